"""Learning the way from a table's chosen columns to the points that are fitted: transforms, gaps and the view."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcviz.analysis.defaults import with_channel_transforms
from lcviz.analysis.view import search
from lcviz.analysis.view.oddities import distant_piles, wild_rows
from lcviz.analysis.view.scales import helpful_transforms
from lcviz.data.dataset import Dataset
from lcviz.data.gaps import GapModel, gap_model
from lcviz.data.projection import Projection, transformed, without_piles
from lcviz.data.selection import Selection, chosen_rows, own_projection, own_transforms
from lcviz.data.table import Table
from lcviz.style import subsample
from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.mixture.canonical import column_order, row_order
from lcviz_core.mixture.intervals import intervals_of

_MOST_ROWS = 1500  # That choose the view and the model of the gaps
_MOST_SORTED_ROWS = 20_000


class Prepared(NamedTuple):
    """What takes a search to find, and so is saved with an analysis."""

    projection: Projection | None
    draws: Floats | None = None  # For the rows with gaps, if they were read from a file


def prepare(table: Table, selection: Selection) -> Prepared:
    return Prepared(learned_projection(chosen_rows(table, selection), selection))


def learned_projection(dataset: Dataset, selection: Selection) -> Projection | None:
    """From a dataset in the table's own columns. None if those are fitted as they are."""
    if selection.components == "auto":
        return _automatic_projection(dataset, selection)
    transforms = own_transforms(dataset, selection)
    values = transformed(dataset.points, dataset.columns, transforms)
    if not np.isnan(values).any():
        return own_projection(replace(dataset, points=values), selection, transforms)
    order = column_order(values)
    model = _gap_model(_some_rows(values, order), order)
    projection = own_projection(replace(dataset, points=model.filled(values)), selection, transforms)
    return replace(projection or Projection.only_transforming(dataset.columns), gap_model=model)


def with_gap_model(dataset: Dataset) -> Projection:
    """The projection of a fitted dataset, able to place new rows with gaps even if the dataset had none."""
    projection = dataset.projection or Projection.only_transforming(dataset.columns)
    if projection.gap_model is not None:
        return projection
    numbers = [np.asarray(dataset.table.columns[name].numbers)[dataset.rows] for name in dataset.columns]
    values = projection.prepared(np.column_stack(numbers))[subsample(len(dataset.rows), _MOST_SORTED_ROWS)]
    used = np.flatnonzero(projection.is_used)
    ordinary = values[~wild_rows(values[:, used])]
    used = used[column_order(ordinary[:, used])]
    return replace(projection, gap_model=_gap_model(_some_rows(ordinary, used), used))


def _automatic_projection(dataset: Dataset, selection: Selection) -> Projection:
    """Each step takes the columns and the rows in canonical order, so that their order in the file cannot matter."""
    columns = dataset.columns
    checkpoint("Finding the view, 1 of 3: the columns")
    piles = tuple(map(distant_piles, dataset.points.T)) if selection.keeps_gaps else ()
    values = without_piles(dataset.points, piles)
    ordinary = values[~wild_rows(values)]
    size = len(ordinary)
    order = column_order(ordinary)
    distinct = search.distinct_columns(_some_rows(ordinary, order), order)
    rows = _some_rows(ordinary, distinct)
    kept = search.telling_columns(rows, distinct, size)

    checkpoint("Finding the view, 2 of 3: their scales")
    transforms = with_channel_transforms(dataset.table, columns, own_transforms(dataset, selection))
    transforms = transforms or helpful_transforms(rows, values, kept)
    rows = transformed(rows, columns, transforms)
    model = None
    if np.isnan(values[:, kept]).any():
        model = _gap_model(rows, kept)
        rows = model.filled(rows)

    checkpoint("Finding the view, 3 of 3: the directions")
    projection = search.chosen_projection(rows, columns, kept, size)
    transforms = transforms or projection.transforms
    return replace(projection, transforms=transforms, gap_model=model, piles=piles if any(piles) else ())


def _some_rows(values: Floats, order: Ints) -> Floats:
    """Spread evenly over all rows, when those are sorted by the columns in this order. Every column has a value."""
    rows = values[row_order(values[:, order])]
    is_taken = np.zeros(len(rows), np.bool_)
    is_taken[np.linspace(0, len(rows), min(len(rows), _MOST_ROWS), endpoint=False).astype(np.int64)] = True
    is_blank = np.isnan(rows[is_taken]).all(axis=0)
    is_taken[np.isnan(rows[:, is_blank]).argmin(axis=0)] = True
    return rows[is_taken]


def _gap_model(rows: Floats, columns: Ints) -> GapModel:
    """From draws within the intervals, or its components would settle on the answers to one question."""
    checkpoint("Filling the gaps")
    own = rows[:, columns]
    offsets = intervals_of(own, np.ones(len(own))).offsets(np.arange(len(own)), spreads_piles=False)
    return gap_model(own + offsets, columns)
