"""All that a visitor has decided, as one plain value. Undo steps through a list of them, and a reload restores that."""

from dataclasses import dataclass, replace
from typing import Self

from lcviz.analysis.choices import Choices
from lcviz.app.runtime.origins import Drawn, Generated, Origin, Uploaded


@dataclass(frozen=True)
class Entry:
    """An analysis, without the table itself."""

    origin: Origin
    choices: Choices


@dataclass(frozen=True)
class Workspace:
    # The last analysis from each kind of origin, so that a look at an example costs nothing. The first is in use.
    entries: tuple[Entry, ...] = (Entry(Generated(), Choices()),)
    boards: tuple[Drawn, Drawn] = (Drawn((), 1), Drawn((), 2))
    model: Uploaded | None = None  # A saved mixture, which assigns the rows of every table while it is open

    def __post_init__(self) -> None:
        if not self.entries or [board.dimension for board in self.boards] != [1, 2]:
            raise ValueError("not a workspace")

    @property
    def entry(self) -> Entry:
        return self.entries[0]

    @property
    def files(self) -> list[Uploaded]:
        origins = (*(entry.origin for entry in self.entries), self.model)
        return [origin for origin in origins if isinstance(origin, Uploaded)]

    def last_of(self, kind: str) -> Entry | None:
        return next((entry for entry in self.entries if entry.origin.kind == kind), None)

    def using(self, entry: Entry) -> Self:
        """In place of the last of its kind. Drawn points go on their board too."""
        origin, others = entry.origin, (each for each in self.entries if each.origin.kind != entry.origin.kind)
        workspace = self.with_board(origin) if isinstance(origin, Drawn) else self
        return replace(workspace, entries=(entry, *others))

    def with_choices(self, choices: Choices) -> Self:
        return self.using(Entry(self.entry.origin, choices))

    def with_board(self, board: Drawn) -> Self:
        return replace(self, boards=(board, self.boards[1]) if board.dimension == 1 else (self.boards[0], board))

    def without(self, kind: str) -> Self:
        others = tuple(entry for entry in self.entries if entry.origin.kind != kind)
        return replace(self, entries=others or Workspace.entries)


def change_in_words(before: Workspace, after: Workspace) -> str:
    """To follow "Undo" or "Redo"."""
    old, new = before.entry.choices, after.entry.choices
    differences = {
        "the drawing": before.boards != after.boards,
        "the change of model": before.model != after.model,
        "the change of data": before.entry.origin != after.entry.origin,
        "the move to other rows": old.selection.rows != new.selection.rows,
        "the change of columns": old.selection != new.selection or old.stand_ins != new.stand_ins,
        "the change of pins": old.partition.pins != new.partition.pins,
        "the change of clusters": old.partition != new.partition,
        "the name": old.names != new.names,
    }
    return next((words for words, differs in differences.items() if differs), "the setting")
