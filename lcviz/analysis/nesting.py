"""Parts of a table that are opened as analyses of their own. The choices in use are those of the part that is open."""

from collections.abc import Iterator
from dataclasses import replace

from lcviz.analysis.choices import Choices, Partition
from lcviz.analysis.selecting import MOST_DRAWN_DIMENSIONS
from lcviz.data.rows import Rows


def opened(choices: Choices, rows: Rows, title: str) -> Choices:
    """A part with these rows: as it was left, or else with a fresh view and as many clusters as it has."""
    for place, part in enumerate(choices.parts):
        if part.selection.rows == rows:
            return replace(entered(choices, place), title=title)
    selection = choices.selection
    is_wide = selection.components is not None or len(selection.columns or ()) > MOST_DRAWN_DIMENSIONS
    selection = replace(selection, rows=rows, components="auto" if is_wide else None)
    return Choices(selection, choices.solver, Partition(), choices.seed, title=title, parent=choices)


def entered(choices: Choices, place: int) -> Choices:
    return replace(choices.parts[place], parent=without_part(choices, place))


def without_part(choices: Choices, place: int) -> Choices:
    return replace(choices, parts=choices.parts[:place] + choices.parts[place + 1 :])


def trail(choices: Choices) -> list[Choices]:
    """From the whole table down to this part. Each holds the next as its last part, so going back loses nothing."""
    if choices.parent is None:
        return [choices]
    parent = replace(choices.parent, parts=(*choices.parent.parts, replace(choices, parent=None)))
    return [*trail(parent), choices]


def whole(choices: Choices) -> Choices:
    return trail(choices)[0]


def all_parts(choices: Choices, titles: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Choices]]:
    """These choices and then all within them, each with the titles that lead to it."""
    yield titles, choices
    for part in choices.parts:
        yield from all_parts(part, (*titles, part.title))
