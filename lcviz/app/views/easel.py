"""What the Draw and Learn tabs share: a picture with handles, its key, and a card of its figures."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import panel as pn
import param
from panel.viewable import Viewable

from lcviz.app.plots.diagram import Reading
from lcviz.app.plots.picture import FlatPicture, Options
from lcviz.app.state.kernels import Need, are_ready
from lcviz.app.state.session import Session
from lcviz.app.state.tasks import Task
from lcviz.app.state.watching import watch
from lcviz.app.views.canvas import Canvas, key_html
from lcviz.app.views.components import BROWSER, LiveHTML
from lcviz.app.views.controls import busy_html, choice_buttons, filling_column, hindrance_html
from lcviz.app.views.handles import Handles, Rules
from lcviz_core.arrays import Floats

PROSE_STYLES = (BROWSER / "prose.css").read_text(encoding="utf-8")
_ONE_LINE = "button { white-space: nowrap; flex: none !important; width: auto !important; }"


class Easel:
    """Draws only once the kernels are compiled, and says so meanwhile."""

    def __init__(self, session: Session, on_move: Callable[[Floats, bool], None]) -> None:
        self._session = session
        self._compiler = Task(session)
        self._needs: Sequence[Need] = ()
        self._subject: Callable[[], Any] | None = None
        self.canvas = Canvas(session, camera_group="easel")
        self.handles = Handles(on_move)
        self.figures = LiveHTML(stylesheets=[PROSE_STYLES], styles={"flex": "none"})
        self._key = LiveHTML(margin=(0, 12, 8, 12), styles={"min-height": "1.2rem", "flex": "none"})
        self.view = filling_column(filling_column(self.canvas.view, self.handles, position="relative"), self._key)
        watch(self._paint, self._compiler.param.status)
        watch(self._describe, self.canvas.param.drawing, self.canvas.painter.param.slow, self._compiler.param.status)

    def use(self, picture: FlatPicture, rules: Rules | None, needs: Sequence[Need]) -> None:
        """Replace the picture and its handles. It is empty until something is drawn."""
        self._subject, self._needs = None, needs
        self.canvas.use(picture)
        self.canvas.drawing = Reading()
        self.handles.lay_over(rules, self._session.look)
        if are_ready(needs):
            self._compiler.clear()
        else:
            self._compiler.start(iter(()), needs)

    def draw(self, subject: Callable[[], Any]) -> None:
        """Ask for a drawing of what `subject` returns. It is called in the background, unless overtaken."""
        self._subject = subject
        self._paint()

    def _paint(self) -> None:
        picture, subject = self.canvas.picture, self._subject
        if isinstance(picture, FlatPicture) and subject is not None and are_ready(self._needs):
            self.canvas.painter.paint(lambda: picture.draw(subject(), Options()), partial(self._show, picture))

    def _show(self, picture: FlatPicture, reading: Reading) -> None:
        picture.show(reading)
        self.canvas.drawing = reading

    def _describe(self) -> None:
        reading = self.canvas.drawing
        self._key.html = key_html(reading.key, reading.notes)
        waiting = hindrance_html(self._compiler) or (busy_html("Fitting…") if self.canvas.painter.slow else "")
        card = (_reading_html(reading) if isinstance(reading, Reading) else "") or waiting
        self.figures.html = f'<div class="card">{card}</div>' if card else ""


def _reading_html(reading: Reading) -> str:
    entries = "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in reading.figures.items())
    figures = f'<dl class="figures">{entries}</dl>' if entries else ""
    return figures + (f'<p class="verdict">{reading.verdict}</p>' if reading.verdict else "")


def worded_choices(parameter: param.Parameter) -> Viewable:
    """Choice buttons whose labels of several words stay on one line."""
    return choice_buttons(parameter, stylesheets=[_ONE_LINE])


def beside(picture: Viewable, *side: Viewable, width: str) -> pn.Row:
    """A picture that takes all the room but for a column of this CSS width on its right."""
    styles = {"flex": "none", "width": width, "min-height": "0", "gap": "0.6rem"}
    column = pn.Column(*side, sizing_mode="stretch_both", margin=(12, 18, 12, 10), styles=styles)
    return pn.Row(picture, column, sizing_mode="stretch_both", styles={"min-height": "0"})
