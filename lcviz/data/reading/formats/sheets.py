"""Choosing among the sheets of a workbook, or the arrays of an archive."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from lcviz.data.errors import TableError, listed, quoted


def choose_sheet(names: Sequence[str], wanted: str | None, noun: str) -> tuple[str, tuple[str, ...]]:
    """The one that is wanted, by name or by number from 1, or else the first; and a warning if that was a guess."""
    if not names:
        raise TableError(f"The file has no {noun} that holds a table.")
    if wanted is None:
        others = f"Read the {noun} {quoted(names[0])}. The file also has {listed(names[1:])}."
        return names[0], (others,) if len(names) > 1 else ()
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    if wanted not in names and wanted not in numbered:
        raise TableError(f"There is no {noun} {quoted(wanted)}. The file has {listed(names)}.", option="sheet")
    return wanted if wanted in names else numbered[wanted], ()


@contextmanager
def offering(names: Sequence[str]) -> Iterator[None]:
    """If the chosen one cannot be read, let the error say that there are others."""
    try:
        yield
    except TableError as error:
        if len(names) > 1:
            error.option, error.sheets = "sheet", tuple(names)
            error.args = (f"{error} The file holds {listed(names)}.",)
        raise
