"""Where a picture is shown. Its drawings are worked out in the background, and never queue up."""

from collections.abc import Iterable
from typing import Any

import param

from lcviz.app.plots.picture import Drawing, FlatPicture, Mark, Options, Picture
from lcviz.app.state.session import Session
from lcviz.app.state.tasks import Painter
from lcviz.app.views.controls import bokeh_pane, filling_column
from lcviz.app.views.scene import Scene
from lcviz.text import as_html


class Canvas(param.Parameterized):
    """Holds one picture at a time, flat or solid."""

    drawing = param.ClassSelector(class_=Drawing, default=Drawing(), doc="The one on show")

    def __init__(self, session: Session, camera_group: str) -> None:
        super().__init__()
        self.picture: Picture | None = None
        self.scene: Scene | None = None
        self.painter = Painter(session)
        self.view = filling_column(overflow="hidden")
        self._camera_group = camera_group

    def use(self, picture: Picture) -> None:
        """Replace the picture. It is empty until something is drawn."""
        self.painter.clear()
        self.picture = picture
        if isinstance(picture, FlatPicture):
            self.scene = None
            self.view.objects = [bokeh_pane(picture.figure)]
        elif self.scene is None:
            self.scene = Scene(group=self._camera_group)
            self.view.objects = [self.scene]

    def clear(self) -> None:
        """Hold no picture."""
        self.painter.clear()
        self.picture = self.scene = None
        self.view.objects = []
        self.drawing = Drawing()

    def draw(self, subject: Any, options: Options) -> None:
        """Ask for a drawing of what the picture shows, usually a moment."""
        if (picture := self.picture) is not None:
            self.painter.paint(lambda: picture.draw(subject, options), self._show)

    def _show(self, drawing: Drawing) -> None:
        if isinstance(self.picture, FlatPicture):
            self.picture.show(drawing)
        elif self.scene is not None:
            self.scene.figure = drawing.data
        self.drawing = drawing


def key_html(marks: Iterable[Mark], notes: Iterable[str] = ()) -> str:
    """The key under a picture, with each entry once."""
    entries = [f'<i class="{mark.shape}" style="background: {mark.paint}"></i>{as_html(mark.text)}' for mark in marks]
    entries += [f"<em>{as_html(note)}</em>" for note in notes]
    return f'<div class="key">{"".join(f"<span>{entry}</span>" for entry in dict.fromkeys(entries))}</div>'
