"""Points drawn by hand, on the line or in the plane. The workspace holds both boards."""

from typing import Any

import numpy as np
import param

from lcviz.app.runtime.changes import use_board
from lcviz.app.runtime.origins import BOARD_SPAN, MOST_DRAWN_POINTS, Drawn
from lcviz.app.runtime.session import Session
from lcviz.app.runtime.watching import watch
from lcviz.app.tabs.draw.settings import DrawDisplay

SPRINKLED = 20
_DECIMALS = 3


class Sketch(param.Parameterized):
    """Every finished edit that can be fitted becomes the data of the other tabs."""

    board: param.Parameter[Any] = param.Parameter(doc="The Drawn on show. During a drag it is ahead of the workspace.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._editor, self._display = session.editor, session.display(DrawDisplay)
        self._random = np.random.default_rng(0)
        self._workspace = self._editor.workspace
        watch(self._follow_workspace, self._editor.param.workspace)
        self._display.param.watch(self._change_board, "dimension")

    @property
    def hint(self) -> str:
        """What to do before there can be an estimate, or nothing if there is one."""
        count, dimension = self.board.points.shape
        if count == 0:
            return "Click anywhere to add a point."
        if count <= dimension:
            return f"{'One more point' if count == dimension else 'Two more points'}, and the estimate appears."
        if self.board.has_estimate:
            return ""
        return "Add a point somewhere else." if dimension == 1 else "These points lie on one line. Add one beside it."

    def edit(self, points: Any, finished: bool = True) -> None:
        """Replace the points, which are kept on the board. The moves of one drag are not `finished` until its last."""
        dimension = self.board.dimension
        array = np.array(points, dtype=float).reshape(-1, dimension)[:MOST_DRAWN_POINTS]
        array = np.clip(array[np.isfinite(array).all(axis=1)], *BOARD_SPAN).round(_DECIMALS)
        self.board = Drawn(tuple(array.ravel().tolist()), dimension)
        if finished:
            self.use()

    def sprinkle(self) -> None:
        """Add some points from a skewed cloud."""
        shares = self._random.beta([3, 5], [5, 5], (SPRINKLED, 2))
        shares[:, 1] += 0.4 * (shares[:, 0] - shares[:, 0].mean())
        self.edit(np.vstack([self.board.points, np.interp(shares[:, : self.board.dimension], (0, 1), BOARD_SPAN)]))

    def use(self) -> None:
        use_board(self._editor, self.board)

    @property
    def _saved(self) -> Drawn:
        return self._editor.workspace.boards[int(self._display.dimension) - 1]

    def _follow_workspace(self) -> None:
        """An Undo on the other board brings that one into view. The history that comes back after a reload does not."""
        before = self._workspace
        self._workspace = self._editor.workspace
        changed = [new for old, new in zip(before.boards, self._workspace.boards, strict=True) if old != new]
        if len(changed) == 1 and any(step is before for step in self._editor.history.steps):
            self._display.dimension = changed[0].dimension
        if self._saved != self.board:
            self.board = self._saved

    def _change_board(self, *_: object) -> None:
        self.board = self._saved

    def choose_board(self, dimension: int) -> None:
        """If drawn points are the data, those of this board take their place."""
        self._display.dimension = dimension
        if isinstance(self._editor.workspace.origin, Drawn) and not self.hint:
            self.use()
