"""The workspaces that Undo and Redo step through."""

from dataclasses import dataclass, replace
from typing import Self

from lcviz.app.runtime.workspace import Workspace

MOST_STEPS = 100
_MOST_FILES = 4  # That the server and the browser keep. A step that needs another asks for it.


@dataclass(frozen=True)
class History:
    steps: tuple[Workspace, ...] = (Workspace(),)
    place: int = 0  # Of the present one

    def __post_init__(self) -> None:
        if not 0 <= self.place < len(self.steps) <= MOST_STEPS:
            raise ValueError("not a history")

    @property
    def present(self) -> Workspace:
        return self.steps[self.place]

    @property
    def digests(self) -> list[str]:
        """Of the files that are worth keeping, the most needed first."""
        nearest = sorted(range(len(self.steps)), key=lambda place: abs(place - self.place))
        found = dict.fromkeys(file.digest for place in nearest for file in self.steps[place].files if file.digest)
        return list(found)[:_MOST_FILES]

    def then(self, workspace: Workspace) -> Self:
        """With one more step, in place of those that were undone."""
        if workspace == self.present:
            return self
        steps = (*self.steps[: self.place + 1], workspace)[-MOST_STEPS:]
        return replace(self, steps=steps, place=len(steps) - 1)

    def at(self, place: int, workspace: Workspace) -> Self:
        return replace(self, steps=(*self.steps[:place], workspace, *self.steps[place + 1 :]), place=place)

    def after(self, earlier: "History") -> Self:
        """Going on from an earlier visit in the same browser tab, whose analyses and boards stay at hand."""
        old = earlier.present

        def merged(step: Workspace) -> Workspace:
            others = tuple((origin, choices) for origin, choices in old.tables if step.last_of(origin.kind) is None)
            line, plane = (new if new.coordinates else kept for new, kept in zip(step.boards, old.boards, strict=True))
            return replace(step, others=step.others + others, boards=(line, plane))

        steps = (*earlier.steps[: earlier.place + 1], *map(merged, self.steps))[-MOST_STEPS:]
        return replace(self, steps=steps, place=len(steps) - len(self.steps) + self.place)
