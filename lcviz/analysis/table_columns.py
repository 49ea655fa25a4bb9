"""The columns behind a dataset's points, which the mixture needs to see their ties and to test its clusters."""

import numpy as np

from lcviz.analysis.view.oddities import wild_rows
from lcviz.data.dataset import Dataset
from lcviz.data.projection import Projection
from lcviz_core.arrays import Floats, Ints
from lcviz_core.mixture.canonical import column_order
from lcviz_core.mixture.intervals import intervals_of
from lcviz_core.mixture.search.data import TableColumns


def table_columns(dataset: Dataset) -> TableColumns | None:
    """None if the points are columns without gaps, whose ties the mixture can see for itself."""
    projection = dataset.projection
    if projection is None or not (projection.is_linear or projection.gap_model):
        return None
    numbers = [np.asarray(dataset.table.columns[name].numbers)[dataset.rows] for name in dataset.columns]
    prepared = projection.prepared(np.column_stack(numbers))
    del numbers  # Each copy of a long table is a large part of the memory.
    used = np.flatnonzero(projection.components.any(axis=0))
    ordinary = prepared[:, used]
    ordinary[wild_rows(ordinary)] = np.nan
    order = column_order(ordinary)
    used = used[order]
    weights = dataset.weights
    counts = weights if weights is not None and (weights % 1 == 0).all() else np.ones(len(prepared))
    intervals = intervals_of(_standardised(ordinary[:, order], projection, used), counts)
    del ordinary
    return TableColumns(
        values=_standardised(projection.filled(prepared)[:, used], projection, used),
        intervals=intervals,
        to_points=projection.components[:, used].T,
        to_space=None if projection.space is None else projection.space[:, used].T,
        rows=np.arange(len(prepared)),
    )


def _standardised(columns: Floats, projection: Projection, used: Ints) -> Floats:
    """In place."""
    columns -= projection.centre[used]
    columns /= projection.scale[used]
    return columns
