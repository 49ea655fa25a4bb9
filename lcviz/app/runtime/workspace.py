"""All that a visitor has decided, as one plain value. Undo steps through a list of them, and a reload restores that."""

from dataclasses import dataclass, field, replace
from typing import Self

from lcviz.analysis.choices import Choices
from lcviz.app.runtime.origins import Drawn, Generated, Origin, Uploaded


@dataclass(frozen=True)
class Workspace:
    origin: Origin = Generated()  # noqa: RUF009 - Of the table in use
    choices: Choices = field(default_factory=Choices)
    # The last table from each other kind of origin, with its choices, so that a look at an example costs nothing.
    others: tuple[tuple[Origin, Choices], ...] = ()
    boards: tuple[Drawn, Drawn] = (Drawn((), 1), Drawn((), 2))
    model: Uploaded | None = None  # A saved mixture, which assigns the rows of every table while it is open

    def __post_init__(self) -> None:
        if [board.dimension for board in self.boards] != [1, 2]:
            raise ValueError("not a workspace")

    @property
    def tables(self) -> tuple[tuple[Origin, Choices], ...]:
        """The one in use comes first."""
        return ((self.origin, self.choices), *self.others)

    @property
    def files(self) -> list[Uploaded]:
        origins = (*(origin for origin, _ in self.tables), self.model)
        return [origin for origin in origins if isinstance(origin, Uploaded)]

    def last_of(self, kind: str) -> tuple[Origin, Choices] | None:
        return next(((origin, choices) for origin, choices in self.tables if origin.kind == kind), None)

    def using(self, origin: Origin, choices: Choices) -> Self:
        """In place of the last table of its kind. Drawn points go on their board too."""
        others = tuple((other, own) for other, own in self.tables if other.kind != origin.kind)
        workspace = self.with_board(origin) if isinstance(origin, Drawn) else self
        return replace(workspace, origin=origin, choices=choices, others=others)

    def with_choices(self, choices: Choices) -> Self:
        return replace(self, choices=choices)

    def with_board(self, board: Drawn) -> Self:
        return replace(self, boards=(board, self.boards[1]) if board.dimension == 1 else (self.boards[0], board))

    def without(self, kind: str) -> Self:
        kept = [(origin, choices) for origin, choices in self.tables if origin.kind != kind] or Workspace().tables
        (origin, choices), *others = kept
        return replace(self, origin=origin, choices=choices, others=tuple(others))


def change_in_words(before: Workspace, after: Workspace) -> str:
    """To follow "Undo" or "Redo"."""
    old, new = before.choices, after.choices
    differences = {
        "the drawing": before.boards != after.boards,
        "the change of model": before.model != after.model,
        "the change of data": before.origin != after.origin,
        "the move to other rows": old.selection.rows != new.selection.rows,
        "the change of columns": old.selection != new.selection or old.stand_ins != new.stand_ins,
        "the change of pins": old.partition.pins != new.partition.pins,
        "the change of clusters": old.partition != new.partition,
        "the name": old.names != new.names,
    }
    return next((words for words, differs in differences.items() if differs), "the setting")
