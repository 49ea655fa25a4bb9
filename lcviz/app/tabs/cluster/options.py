"""What the picture draws beside the run's own frames: the rows' marks, and any axes other than the fit's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lcviz.analysis.axes import axis_values, chosen_axes, plane_of
from lcviz.analysis.pinning import held_clusters
from lcviz.app.tabs.cluster.frames import MOST_DRAWN_ROWS
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.tabs.cluster.tables import score_html
from lcviz.app.wire.records import Options, RowMarks, Scatter, Tint
from lcviz.data.dataset import Dataset
from lcviz.data.selection import labels_in
from lcviz.style import subsample
from lcviz.text import shortened, signed
from lcviz_core.arrays import Floats, Ints
from lcviz_core.mixture.settings import MAX_COUNT

_MOST_PAIRED = 4
_NO_VALUE = 255


class Categories(NamedTuple):
    names: list[str]
    places: Floats  # Of each row's category among `names`, or NaN


def scatter_axes(state: ClusterState) -> tuple[str, ...]:
    """Those of a scatter or pairs plot; none if the mixture itself is drawn."""
    dataset = state.analysis.dataset
    axes = chosen_axes(state.analysis, state.result)
    if state.display.pairs:
        is_fitted = set(axes) <= set(dataset.names) and dataset.dimension > 2
        paired = tuple(dict.fromkeys((*axes, *(dataset.names if is_fitted else state.telling_columns))))
        if len(paired) > 1:
            return paired[:_MOST_PAIRED]
    return () if plane_of(dataset, axes) else axes


def picture_options(state: ClusterState) -> Options:
    analysis = state.analysis
    shown = state.comparison.latest
    dataset = analysis.dataset
    choices = analysis.choices
    drawn = subsample(len(dataset.points), MOST_DRAWN_ROWS)
    marks: RowMarks = {
        "selected": np.isin(drawn, state.selected) if len(state.selected) else None,
        "selectedCount": len(state.selected),
        "tint": tint(dataset, choices.colour, drawn) if choices.colour in dataset.table.columns else None,
        "names": state.names,
    }
    if choices.partition.pins and not state.is_applied:
        marks["pinned"] = held_clusters(choices.partition, len(analysis.table.frame))[dataset.rows[drawn]] >= 0
    options = state.display.options(dataset.dimension) | {"marks": marks}
    if names := scatter_axes(state):
        return options | {"picture": "scatter", "scatter": scatter(dataset, names, drawn)}
    options["plane"] = plane_of(dataset, chosen_axes(analysis, state.result)) or []
    if state.is_applied:
        return options | {"gaussian": False}
    return options | {"rival": shown and shown.record, "scores": score_html(shown and shown.rival.held_out)}


def scatter(dataset: Dataset, names: Sequence[str], drawn: Ints) -> Scatter:
    values = pd.DataFrame({name: axis_values(dataset, name)[drawn] for name in names})
    values = values.where(np.isfinite(values))
    low = values.min().fillna(0)
    extent = (values.max() - values.min()).replace(0, 1).fillna(1)
    shares = ((values - low) / extent).to_numpy(np.float32)
    return {
        "names": list(dataset.table.axis_labels(names)),
        "origin": low.tolist(),
        "scale": extent.tolist(),
        "values": shares,
    }


def coloured_categories(dataset: Dataset, name: str, rows: Ints) -> Categories | None:
    """The commonest values of a column, at these rows of the table. None if it is coloured as numbers."""
    column = dataset.table.columns[name]
    if column.role != "category" and column.numbers is not None:
        return None
    labels = pd.Series(labels_in(dataset.table, name)[rows])
    names = sorted(labels[labels != ""].value_counts().index[:MAX_COUNT])
    places = labels.map({label: place for place, label in enumerate(names)})
    return Categories([shortened(label, 30) for label in names], places.to_numpy(float))


def tint(dataset: Dataset, name: str, drawn: Ints) -> Tint:
    """The place of each row's category, or of its number between the 2nd and 98th percentile."""
    rows = dataset.rows[drawn]
    if (found := coloured_categories(dataset, name, rows)) is not None:
        return {"names": found.names, "values": np.nan_to_num(found.places, nan=_NO_VALUE).astype(np.uint8)}
    numbers = np.asarray(dataset.table.columns[name].numbers)[rows]
    numbers = np.where(np.isfinite(numbers), numbers, np.nan)
    low, high = (0, 0) if np.isnan(numbers).all() else np.nanpercentile(numbers, [2, 98])
    values = np.nan_to_num(254 * np.clip((numbers - low) / (high - low or 1), 0, 1), nan=_NO_VALUE)
    return {"title": f"{name}, {signed(low, '.3g')} to {signed(high, '.3g')}", "values": values.astype(np.uint8)}
