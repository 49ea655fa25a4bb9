"""The rows that the automatic density is fitted to: draws from the intervals that rounded values stand for."""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.density.log_scale import LogScale
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.mixture.intervals import Intervals, intervals_of, is_on_a_grid

MOST_ROWS = 9000  # More would gain about 0.01 nats a row.
_MOST_COPIES = 8  # A bootstrap sample hardly ever has more copies of a row.


class DrawnRows(NamedTuple):
    points: Floats
    weights: Floats
    groups: Ints  # Copies of one row are in one group. They are held out together, or they would vouch for each other.
    log_scale: LogScale | None  # For the columns without a negative value


def drawn_rows(sample: WeightedSample) -> DrawnRows:
    points = sample.original
    counts = np.round(sample.weights * sample.total_weight) if sample.has_counts else np.ones(sample.size)
    intervals = intervals_of(points, counts, opens_ends=False)
    # Heaps on round numbers are spread. A pile at an end, such as the zeros among incomes, is part of the data's shape.
    intervals.pile_widths[(points == points.min(axis=0)) | (points == points.max(axis=0))] = 0

    # Equal rows are separate observations if rounding or a pile explains them, and else copies of one.
    are_separate = (counts > _MOST_COPIES) | all(is_on_a_grid(np.unique(column)) for column in points.T)
    draws = np.where(are_separate, counts, 1)
    if draws.sum() > MOST_ROWS:
        rows = np.repeat(np.arange(sample.size), systematic_counts(sample.weights, MOST_ROWS, 0.5))
        weights = np.ones(len(rows))
    else:
        rows = np.repeat(np.arange(sample.size), draws.astype(np.int64))
        weights = (sample.weights / draws)[rows] * len(rows)
    groups = np.where(are_separate[rows], sample.size + np.arange(len(rows)), rows)

    drawn = points[rows] + intervals.offsets(rows)
    scale = _log_scale(points, intervals)
    drawn = np.where(scale.is_logged, scale.floors + np.abs(drawn - scale.floors), drawn)
    return DrawnRows(
        drawn, weights, np.unique(groups, return_inverse=True)[1], scale if scale.is_logged.any() else None
    )


def _log_scale(points: Floats, intervals: Intervals) -> LogScale:
    """A zero stands for an interval too, so the floor of a column with zeros lies just below that interval."""
    lowest = points.min(axis=0)
    is_logged: Bools = lowest >= 0
    steps = np.array([np.diff(np.unique(column)).min() for column in points.T])
    below = intervals.below[points.argmin(axis=0), np.arange(len(lowest))]
    floors = np.where(lowest == 0, -np.maximum(steps, 2 * below), 0.0)
    return LogScale(is_logged, floors, np.where(is_logged, points.max(axis=0) - floors, 1.0))
