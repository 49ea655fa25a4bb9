"""Finding a table's columns by name."""

import unicodedata

from lcviz.data.errors import TableError, listed
from lcviz.data.table import Table, coordinate_names


def find_column(table: Table, typed: str) -> str:
    """The column of this name, in any case if that is unambiguous, or of this number from 1. Else `typed` itself."""
    name = column_named(table, typed)
    if name in table.columns:
        return name
    return {str(number): column for number, column in enumerate(table.columns, 1)}.get(name, name)


def matching_columns(table: Table, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """A model's columns, by name. None, for the measurements in order, if either side has no names of its own."""
    if names is None:
        return None
    found = tuple(column_named(table, name) for name in names)
    absent = [name for name in found if name not in table.columns]
    if not absent:
        return found
    if names == coordinate_names(len(names)) or tuple(table.columns) == coordinate_names(len(table.columns)):
        return None
    raise TableError(
        f"The model was fitted to {listed(names)}, and the table lacks {listed(absent)}. "
        "Give the table's columns those names, or name the ones that stand for them, in that order.",
        option="columns",
    )


def column_named(table: Table, typed: str) -> str:
    name = unicodedata.normalize("NFC", " ".join(typed.split()))
    if name in table.columns:
        return name
    alike = [column for column in table.columns if name.casefold() == column.casefold()]
    return alike[0] if len(alike) == 1 else name
