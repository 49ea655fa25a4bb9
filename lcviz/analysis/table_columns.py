"""The columns behind a dataset's points, which the mixture needs to see their ties and to test its clusters."""

import numpy as np

from lcviz.analysis.view.oddities import wild_rows
from lcviz.data.dataset import Dataset
from lcviz_core.mixture.canonical import column_order
from lcviz_core.mixture.intervals import intervals_of
from lcviz_core.mixture.search.data import TableColumns


def table_columns(dataset: Dataset) -> TableColumns | None:
    """None if the points are columns without gaps, whose ties the mixture can see for itself."""
    projection = dataset.projection
    if projection is None or not (projection.is_linear or projection.gap_model):
        return None
    numbers = [np.asarray(dataset.table.columns[name].numbers) for name in dataset.columns]
    prepared = projection.prepared(np.column_stack(numbers)[dataset.rows])
    used = np.flatnonzero(projection.components.any(axis=0))
    ordinary = np.where(wild_rows(prepared[:, used])[:, None], np.nan, prepared)
    used = used[column_order(ordinary[:, used])]
    centre, scale = projection.centre[used], projection.scale[used]
    weights = dataset.weights
    counts = weights if weights is not None and (weights % 1 == 0).all() else np.ones(len(prepared))
    return TableColumns(
        values=(projection.filled(prepared)[:, used] - centre) / scale,
        intervals=intervals_of((ordinary[:, used] - centre) / scale, counts),
        to_points=projection.components[:, used].T,
        to_space=None if projection.space is None else projection.space[:, used].T,
        rows=np.arange(len(prepared)),
    )
