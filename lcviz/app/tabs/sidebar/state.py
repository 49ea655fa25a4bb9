"""The sidebar's own state: which source is on show, and what was typed and refused."""

from dataclasses import replace
from typing import Any

import param

from lcviz.app.runtime import changes
from lcviz.app.runtime.origins import BOUNDS, Drawn, Generated
from lcviz.app.runtime.session import Session
from lcviz.app.runtime.watching import watch
from lcviz.data.reading.columns.numbers import typed_number


class SidebarState(param.Parameterized):
    source = param.String(doc="A kind of origin. File is on show before there is one.")
    typed: param.Parameter[Any] = param.Parameter(doc="A field's name and its text, while that is refused")
    complaint = param.String(doc="About what was typed or sent, and so never became a draft")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.editor = session, session.editor
        watch(self._follow, self.editor.param.workspace, self.editor.param.draft)

    @property
    def error(self) -> str:
        return self.complaint or self.editor.error

    @property
    def has_table(self) -> bool:
        """Whether an example or a file is on show."""
        return self.source in ("example", "file") and self.source == self.editor.offered.origin.kind

    def choose_source(self, kind: str) -> None:
        if changes.use_kind(self.editor, kind):
            return
        if kind == Drawn.kind:
            self.session.tab = "draw"
            if boards := [board for board in self.editor.workspace.boards if board.has_estimate]:
                changes.use_board(self.editor, boards[-1])
                return
        self.param.update(source=kind, typed=None, complaint="")

    def generate(self, **fields: Any) -> None:
        if isinstance(origin := self.editor.offered.origin, Generated):
            changes.use_origin(self.editor, replace(origin, **fields))

    def type_number(self, name: str, label: str, typed: str) -> None:
        """It is a text field, so that "1,200" can be typed."""
        least, most = BOUNDS[name]
        number = typed_number(typed)
        if number is not None and number.is_integer() and least <= number <= most:
            self.generate(**{name: int(number)})
        else:
            self.param.update(
                typed=(name, typed), complaint=f"{label} must be a whole number from {least} to {most:,}."
            )

    def _follow(self) -> None:
        self.param.update(source=self.editor.offered.origin.kind, typed=None, complaint="")
