"""Points that lie over a picture, to be moved with the pointer or the keyboard."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
import param
from panel.custom import JSComponent

from lcviz.app.plots.diagram import Borders, Span
from lcviz.app.views.components import BROWSER, STYLES
from lcviz.style import Look
from lcviz_core.arrays import Floats


class Rules(NamedTuple):
    """How handles behave. Their spans are those of the picture's frame."""

    noun: str
    moves: Literal["x", "y", "xy"]
    x_span: Span
    y_span: Span = (0.0, 1.0)
    panels: int = 1  # of the picture; the handles lie on the lowest
    most: int = 0  # Up to this many can be added by clicking. With 0, none can be added or deleted.


class Handles(JSComponent):
    """They follow the pointer at once, in the browser; the picture beneath catches up.

    Put them beside the picture, in a column that holds nothing else.
    """

    rules = param.Dict(default={})
    points = param.List(doc="Pairs (x, y) in the picture's coordinates")
    revision = param.Integer(doc="Counts the placings, since the browser may have moved on from equal `points`")
    hint = param.String(doc="Plain text, shown on the picture")

    _esm = BROWSER / "handles.js"
    _stylesheets: ClassVar = [STYLES, (BROWSER / "handles.css").read_text(encoding="utf-8")]

    def __init__(self, on_move: Callable[[Floats, bool], None]) -> None:
        """`on_move` gets all (n, 2) points, and whether the move is finished."""
        super().__init__(margin=0, styles={"position": "absolute", "inset": "0", "width": "100%", "height": "100%"})
        self._on_move = on_move
        self._hearing = False

    def lay_over(self, rules: Rules | None, look: Look) -> None:
        """Fit a new picture. With no rules there are no handles."""
        self.rules = {**rules._asdict(), "borders": list(Borders.of(look))} if rules else {}
        self.visible = rules is not None

    def place(self, points: Sequence[Sequence[float]]) -> None:
        """Put the handles somewhere. What the browser itself has just reported is not sent back to it."""
        if not self._hearing:
            self.param.update(points=[list(point) for point in points], revision=self.revision + 1)

    def _handle_msg(self, data: Any) -> None:
        # A move can still be on its way when its picture has been replaced.
        if data["noun"] != self.rules.get("noun") or data["moves"] != self.rules.get("moves"):
            return
        self._hearing = True
        try:
            self._on_move(np.array(data["points"], dtype=float).reshape(-1, 2), bool(data["finished"]))
        finally:
            self._hearing = False
