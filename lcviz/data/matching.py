"""The rows of a new table, as a saved model needs them."""

from dataclasses import replace
from typing import Any

import numpy as np

from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError, counted, listed
from lcviz.data.names import matching_columns
from lcviz.data.projection import Projection
from lcviz.data.reading.columns.angles import with_turns
from lcviz.data.selection import Selection, chosen_columns, chosen_rows, projected
from lcviz.data.table import Table


def dataset_for(model: Any, table: Table, selection: Selection, may_be_empty: bool = False) -> Dataset:
    """With all that the model learned from its own table. Unless columns are selected, they are found by name."""
    projection: Projection | None = model.projection_
    names = fitted_names(model)
    columns = selection.columns
    if projection is not None and (columns is None or len(columns) == len(projection.columns)):
        lacking = projection.unneeded_in(table, columns)
        projection = projection.without_columns(lacking)
        names = projection.columns
        columns = columns and tuple(name for name, lacks in zip(columns, lacking, strict=True) if not lacks)
    columns = columns or matching_columns(table, names)
    plain = Selection(columns, selection.weights, selection.labels, rows=selection.rows)
    found = chosen_columns(table, plain)
    needed = model.n_features_in_ if projection is None else len(projection.columns)
    if len(found) != needed:
        given = f"the table gives {len(found)}: {listed(found)}"
        raise TableError(f"The model needs {counted(needed, 'column')}, and {given}.", option="columns")
    if projection is None:
        table = with_turns(table, dict.fromkeys(found))
        return replace(chosen_rows(table, plain, may_be_empty=may_be_empty), is_new=True)
    may_have_gaps = [name for name, may in zip(found, projection.takes_gaps, strict=True) if may]
    logged = [name for name, is_logged in zip(found, projection.is_logged, strict=True) if is_logged]
    table = _with_gaps(projection.without_codes(table, found), may_have_gaps, logged)
    dataset = chosen_rows(table, replace(plain, columns=found), logged, may_have_gaps, may_be_empty)
    return replace(projected(dataset, projection), is_new=True)


def _with_gaps(table: Table, may_have_gaps: list[str], logged: list[str]) -> Table:
    """Where the model can do without a value: gaps for an empty column, and for values without a logarithm."""
    columns = dict(table.columns)
    for name in columns.keys() & may_have_gaps:
        column = columns[name]
        if column.role == "empty":
            columns[name] = replace(column, numbers=np.full(len(table.frame), np.nan))
        elif name in logged and column.numbers is not None:
            columns[name] = replace(column, numbers=np.where(column.numbers > 0, column.numbers, np.nan))
    return replace(table, columns=columns)


def fitted_names(model: Any) -> tuple[str, ...] | None:
    """The names of the table's columns that the model was fitted to, if they had any."""
    if model.projection_ is not None:
        return tuple(model.projection_.columns)
    names = getattr(model, "feature_names_in_", None)
    return None if names is None else tuple(names)
