"""The rows of a new table, as a saved model needs them."""

from typing import Any

from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError, counted, listed
from lcviz.data.names import matching_columns
from lcviz.data.projection import Projection
from lcviz.data.reading.columns.angles import with_turns
from lcviz.data.selection import Selection, chosen_columns, chosen_rows, projected
from lcviz.data.table import Table


def dataset_for(model: Any, table: Table, selection: Selection) -> Dataset:
    """With all that the model learned from its own table. Unless columns are selected, they are found by name."""
    projection: Projection | None = model.projection_
    plain = Selection(
        selection.columns or matching_columns(table, fitted_names(model)), selection.weights, selection.labels
    )
    found = chosen_columns(table, plain)
    needed = model.n_features_in_ if projection is None else len(projection.columns)
    if len(found) != needed:
        given = f"the table gives {len(found)}: {listed(found)}"
        raise TableError(f"The model needs {counted(needed, 'column')}, and {given}.", option="columns")
    if projection is None:
        return chosen_rows(with_turns(table, dict.fromkeys(found)), plain)
    transforms = zip(found, projection.transforms, strict=False)
    logged = [name for name, transform in transforms if transform and transform.kind == "log"]
    may_have_gaps = [name for name, may in zip(found, projection.takes_gaps, strict=True) if may]
    return projected(chosen_rows(projection.without_codes(table, found), plain, logged, may_have_gaps), projection)


def fitted_names(model: Any) -> tuple[str, ...] | None:
    """The names of the table's columns that the model was fitted to, if they had any."""
    if model.projection_ is not None:
        return tuple(model.projection_.columns)
    names = getattr(model, "feature_names_in_", None)
    return None if names is None else tuple(names)
