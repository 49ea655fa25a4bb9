"""From a table and a selection to the points: transforms, gaps and the projection."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from lcviz.analysis.gaps import gap_model
from lcviz.analysis.view import search
from lcviz.analysis.view.scales import helpful_transforms
from lcviz.data.dataset import Dataset
from lcviz.data.projection import Projection, transformed
from lcviz.data.selection import Selection, chosen_rows, own_projection, own_transforms, projected
from lcviz.data.table import Table
from lcviz_core.arrays import Floats

DRAWS = 16  # Of each gap

Result = TypeVar("Result")


class Prepared(NamedTuple):
    """What takes a search to find, and so is saved with an analysis."""

    projection: Projection | None
    draws: Floats | None = None  # (DRAWS, rows with gaps, d). The first are the points that are fitted.


def iter_prepared(table: Table, selection: Selection) -> Generator[str, None, Prepared]:
    """Yields what it is doing, in words."""
    dataset = chosen_rows(table, selection)
    values, columns, is_auto = dataset.points, dataset.columns, selection.components == "auto"
    transforms, is_kept = own_transforms(dataset, selection), np.ones(len(columns), np.bool_)
    if is_auto:
        yield (words := "Finding the view, 1 of 3: the columns")
        rows = search.stand_in_rows(values)
        is_kept = yield from _saying(words, search.telling_columns(transformed(rows, columns, transforms), len(values)))
        if not transforms:
            yield "Finding the view, 2 of 3: their scales"
            if helpful := list(helpful_transforms(rows[:, is_kept], values[:, is_kept])):
                transforms = tuple(helpful.pop(0) if kept else None for kept in is_kept)
    values = np.where(is_kept, transformed(values, columns, transforms), 0)
    has_gaps, random, model = np.isnan(dataset.points).any(axis=1), np.random.default_rng(0), None
    observed = values[has_gaps][:, is_kept]
    if np.isnan(observed).any():
        model = yield from _saying("Filling the gaps", gap_model(values[:, is_kept]))
        for places, filled in model.draws(observed, 1, random):
            values[np.ix_(np.flatnonzero(has_gaps)[places], is_kept)] = filled[0]
    projection: Projection | None
    if is_auto:
        yield "Finding the view, 3 of 3: the directions"
        projection = search.chosen_projection(values, columns, is_kept)
        projection = replace(projection, transforms=transforms or projection.transforms)
    else:
        projection = own_projection(replace(dataset, points=values), selection, transforms)
    if not has_gaps.any():
        return Prepared(projection)
    linear = projection or Projection.only_transforming(columns, ())
    draws = np.repeat(linear.project(values[has_gaps])[None], DRAWS, axis=0)
    for places, filled in model.draws(observed, DRAWS - 1, random) if model else ():
        draws[1:, places] = (filled - linear.centre[is_kept]) / linear.scale[is_kept] @ linear.components[:, is_kept].T
        yield "Filling the gaps"
    return Prepared(projection, draws)


def prepared_dataset(table: Table, selection: Selection, prepared: Prepared) -> Dataset:
    raw = chosen_rows(table, selection)
    dataset, gaps = projected(raw, prepared.projection), np.isnan(raw.points).sum(axis=1)
    if prepared.draws is None:
        return dataset
    dataset.points[gaps > 0] = prepared.draws[0]
    return replace(dataset, gaps=gaps, draws=prepared.draws)


def _saying(words: str, steps: Generator[None, None, Result]) -> Generator[str, None, Result]:
    iterator: Iterator[None] = steps
    while True:
        try:
            next(iterator)
        except StopIteration as end:
            return end.value
        yield words
