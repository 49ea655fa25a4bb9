"""Points drawn by hand: one sketch on the line, and one in the plane."""

from collections import deque
from typing import Any

import numpy as np
import param

from lcviz.app.plots.board import SPAN
from lcviz.app.state.data import DataState
from lcviz_core.arrays import Floats
from lcviz_core.density.sample import prepare_sample
from lcviz_core.errors import InputError

MOST_POINTS = 500
SPRINKLED = 20
TITLE = "Drawn by hand"
_UNDO_STEPS = 100
_DECIMALS = 3


class SketchSettings(param.Parameterized):
    """What a visitor can set on the Draw tab."""

    dimension: param.Selector[int] = param.Selector(default=2, objects={"On a line": 1, "In a plane": 2})


class Sketch(param.Parameterized):
    """Every finished edit that can be fitted becomes the data of the other tabs."""

    points = param.Array(doc="(n, dimension), which may be too few to fit")
    hint = param.String(doc="What to do before there can be an estimate; empty if there is one")

    def __init__(self, data: DataState, settings: SketchSettings) -> None:
        super().__init__()
        self._data, self._settings = data, settings
        self._random = np.random.default_rng(0)
        self._histories = {dimension: deque([np.empty((0, dimension))], _UNDO_STEPS) for dimension in (1, 2)}
        if data.source == "drawn" and data.has_own_table:  # They came with a link.
            settings.dimension = data.dataset.dimension
            self._history.append(data.dataset.points)
        self._show(self._history[-1])
        settings.param.watch(self._change_board, "dimension")

    @property
    def dimension(self) -> int:
        """Of the sketch on show."""
        return int(self._settings.dimension)

    @property
    def can_undo(self) -> bool:
        """Whether there is an edit to take back."""
        return len(self._history) > 1

    def edit(self, points: Any, finished: bool = True) -> None:
        """Replace the points, which are kept on the board. The moves of one drag are not `finished` until its last."""
        array = np.array(points, dtype=float).reshape(-1, self.dimension)[:MOST_POINTS]
        array = np.clip(array[np.isfinite(array).all(axis=1)], *SPAN).round(_DECIMALS)
        if not finished:
            self._show(array)
            return
        if not np.array_equal(array, self._history[-1]):
            self._history.append(array)
        self._publish()

    def sprinkle(self) -> None:
        """Add some points from a skewed cloud."""
        shares = self._random.beta([3, 5], [5, 5], (SPRINKLED, 2))
        shares[:, 1] += 0.4 * (shares[:, 0] - shares[:, 0].mean())
        self.edit(np.vstack([self.points, np.interp(shares[:, : self.dimension], (0, 1), SPAN)]))

    def clear(self) -> None:
        """Remove every point. It can be undone."""
        self.edit([])

    def undo(self) -> None:
        """Take back the last edit."""
        if self.can_undo:
            self._history.pop()
            self._publish()

    def use(self) -> None:
        """Make these points the data of the other tabs, if they can be fitted."""
        in_use = self._data.source == "drawn" and np.array_equal(self._data.dataset.points, self.points)
        if not self.hint and not in_use:
            self._data.use_points(self.points, TITLE)

    @property
    def _history(self) -> deque[Floats]:
        return self._histories[self.dimension]

    def _change_board(self, *_: object) -> None:
        self._show(self._history[-1])
        if self._data.source == "drawn":
            self.use()

    def _publish(self) -> None:
        self._show(self._history[-1])
        self.use()

    def _show(self, points: Floats) -> None:
        self.param.update(points=points, hint=what_is_missing(points))


def what_is_missing(points: Floats) -> str:
    """What to do before there can be an estimate, or nothing if there is one."""
    count, dimension = points.shape
    if count == 0:
        return "Click anywhere to add a point."
    if count <= dimension:
        return f"{'One more point' if count == dimension else 'Two more points'}, and the estimate appears."
    try:
        prepare_sample(points)
    except InputError:
        return "Add a point somewhere else." if dimension == 1 else "These points lie on one line. Add one beside it."
    return ""
