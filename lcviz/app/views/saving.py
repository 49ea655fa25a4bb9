"""What the panels of downloads are made of."""

import json
from collections.abc import Callable, Mapping
from typing import cast

import panel as pn
from bokeh.embed import json_item
from bokeh.models import LayoutDOM, Plot
from panel.custom import JSComponent

from lcviz.app.plots.picture import FlatPicture, Picture
from lcviz.app.plots.stage import Stage
from lcviz.app.state.tasks import Task
from lcviz.app.state.watching import watch
from lcviz.app.views.canvas import Canvas
from lcviz.app.views.components import BROWSER, LiveHTML
from lcviz.app.views.controls import busy_html, button, hindrance_html
from lcviz.style import Look


class Downloader(JSComponent):
    """Invisible; it must be somewhere on the page."""

    _esm = BROWSER / "downloader.js"

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)

    def send(self, filename: str, content: bytes) -> None:
        """Have the browser save these bytes."""
        self._send_msg({"filename": filename, "content": content})

    def send_figure(self, filename: str, figure: LayoutDOM) -> None:
        """Have the browser draw a Bokeh figure that is on no page, and save it as PNG or SVG, by the name's ending."""
        for plot in figure.select({"type": Plot}):
            plot.update(output_backend="svg" if filename.endswith(".svg") else "canvas", toolbar_location=None)
        self._send_msg({"filename": filename, "figure": json.dumps(json_item(figure))})


def offer(about: str, buttons: Mapping[str, Callable[[], object]]) -> pn.Column:
    """Buttons, above a line of our own HTML on what they save."""
    row = pn.Row(*(button(label, save, icon="download", margin=(0, 8, 2, 0)) for label, save in buttons.items()))
    return pn.Column(row, LiveHTML(f'<p class="help">{about}</p>'), sizing_mode="stretch_width", margin=(2, 0, 10, 0))


class Delivery:
    """Shows the progress of a task whose last item is a file's name and bytes, and hands that file to the browser."""

    def __init__(self, task: Task) -> None:
        self._task, self._downloader, self._status = task, Downloader(), LiveHTML()
        self._cancel = button("Cancel", task.clear, margin=(4, 0))
        self.view = pn.Column(self._status, self._cancel, self._downloader, sizing_mode="stretch_width")
        watch(self._follow, task.param.status)

    def picture_buttons(
        self, canvas: Canvas, new_picture: Callable[[Stage, Look], Picture]
    ) -> dict[str, Callable[[], None]]:
        """For `offer`. `new_picture` makes an empty picture of the kind that the canvas holds."""

        def save(image_format: str) -> None:
            if canvas.scene is not None:
                canvas.scene.save_image("lcviz-figure", image_format)
            elif canvas.picture is not None:
                copy = cast(FlatPicture, new_picture(canvas.picture.stage, Look(large=True)))
                copy.show(canvas.drawing)
                self._downloader.send_figure(f"lcviz-figure.{image_format}", copy.figure)

        return {"PNG": lambda: save("png"), "SVG": lambda: save("svg")}

    def _follow(self) -> None:
        task = self._task
        self._status.html = hindrance_html(task) or (busy_html("Making the file") if task.busy else "")
        self._cancel.visible = task.busy
        if task.status == "done":
            self._downloader.send(*task.latest)
            task.clear()
