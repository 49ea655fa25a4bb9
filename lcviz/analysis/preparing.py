"""Learning the way from a table's chosen columns to the points that are fitted: transforms, gaps and the view."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcviz.analysis.view import search
from lcviz.analysis.view.scales import helpful_transforms
from lcviz.data.gaps import gap_model
from lcviz.data.projection import Projection, transformed
from lcviz.data.selection import Selection, chosen_rows, own_projection, own_transforms
from lcviz.data.table import Table
from lcviz_core.arrays import Floats
from lcviz_core.compute.checkpoints import checkpoint


class Prepared(NamedTuple):
    """What takes a search to find, and so is saved with an analysis."""

    projection: Projection | None
    draws: Floats | None = None  # For the rows with gaps, if they were read from a file


def prepare(table: Table, selection: Selection) -> Prepared:
    dataset = chosen_rows(table, selection)
    values = dataset.points
    columns = dataset.columns
    transforms = own_transforms(dataset, selection)
    is_kept = np.ones(len(columns), np.bool_)
    is_auto = selection.components == "auto"
    if is_auto:
        checkpoint("Finding the view, 1 of 3: the columns")
        rows = search.stand_in_rows(values)
        is_kept = search.telling_columns(transformed(rows, columns, transforms), len(values))
        if not transforms:
            checkpoint("Finding the view, 2 of 3: their scales")
            if helpful := list(helpful_transforms(rows[:, is_kept], values[:, is_kept])):
                transforms = tuple(helpful.pop(0) if kept else None for kept in is_kept)
    values = np.where(is_kept, transformed(values, columns, transforms), 0)
    model = None
    if np.isnan(values).any():
        checkpoint("Filling the gaps")
        model = gap_model(values, np.flatnonzero(is_kept))
        values = model.filled(values, np.random.default_rng(0))
    projection: Projection | None
    if is_auto:
        checkpoint("Finding the view, 3 of 3: the directions")
        projection = search.chosen_projection(values, columns, is_kept)
        projection = replace(projection, transforms=transforms or projection.transforms)
    else:
        projection = own_projection(replace(dataset, points=values), selection, transforms)
    if model is not None:
        projection = replace(projection or Projection.only_transforming(columns), gap_model=model)
    return Prepared(projection)
