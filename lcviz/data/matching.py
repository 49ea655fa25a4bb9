"""The rows of a new table, as a saved model needs them."""

import unicodedata
from typing import Any

from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError, counted, listed
from lcviz.data.selection import Selection, chosen_columns, chosen_rows, projected
from lcviz.data.table import Table, coordinate_names


def dataset_for(model: Any, table: Table, selection: Selection) -> Dataset:
    """With the model's own transforms and projection. Unless columns are selected, they are found by name."""
    columns, projection = selection.columns or _matching_columns(table, fitted_names(model)), model.projection_
    plain = Selection(columns, selection.weights, selection.labels)
    needed = model.n_features_in_ if projection is None else len(projection.columns)
    if len(found := chosen_columns(table, plain)) != needed:
        given = f"the table gives {len(found)}: {listed(found)}"
        raise TableError(f"The model needs {counted(needed, 'column')}, and {given}.", option="columns")
    transforms = zip(found, projection.transforms if projection else (), strict=False)
    logged = [name for name, each in transforms if each and each.kind == "log"]
    return projected(chosen_rows(table, plain, logged), projection)


def fitted_names(model: Any) -> tuple[str, ...] | None:
    """The names of the table's columns that the model was fitted to, if they had any."""
    if model.projection_ is not None:
        return tuple(model.projection_.columns)
    names = getattr(model, "feature_names_in_", None)
    return None if names is None else tuple(names)


def find_column(table: Table, typed: str) -> str:
    """The column of this name, in any case if that is unambiguous, or of this number from 1. Else `typed` itself."""
    name = unicodedata.normalize("NFC", " ".join(typed.split()))
    if name in table.columns:
        return name
    # An older model may have a name with the apostrophe that guards it in a CSV file.
    alike = [column for column in table.columns if name.casefold() in (column.casefold(), f"'{column}".casefold())]
    if len(alike) == 1:
        return alike[0]
    return {str(number): column for number, column in enumerate(table.columns, 1)}.get(name, name)


def _matching_columns(table: Table, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """The model's columns, by name. None, for the measurements in order, if either side has no names of its own."""
    if names is None:
        return None
    found = tuple(find_column(table, name) for name in names)
    absent = [name for name in found if name not in table.columns]
    if not absent:
        return found
    if names == coordinate_names(len(names)) or tuple(table.columns) == coordinate_names(len(table.columns)):
        return None
    raise TableError(
        f"The model was fitted to {listed(names)}, and the table lacks {listed(absent)}. "
        "Name the columns that stand for them, in that order.",
        option="columns",
    )
