"""Ways to select points of a dataset. Each returns their positions."""

import numpy as np

from lcviz_core.arrays import Floats, Ints

LEAST_CERTAIN = 20


def within_lasso(places: Floats, outline: Floats) -> Ints:
    """The (n, 2) places inside a closed path, by the even-odd rule."""
    near = np.flatnonzero(((places >= outline.min(axis=0)) & (places <= outline.max(axis=0))).all(axis=1))
    x, y = places[near].T
    inside = np.zeros(len(near), dtype=bool)
    for (x0, y0), (x1, y1) in zip(outline, np.roll(outline, 1, axis=0), strict=True):
        level = np.flatnonzero((y0 > y) != (y1 > y))
        inside[level] ^= x[level] < x0 + (x1 - x0) * (y[level] - y0) / (y1 - y0)
    return near[inside]


def within_interval(values: Floats, low: float, high: float) -> Ints:
    """The values from `low` to `high`."""
    return np.flatnonzero((low <= values) & (values <= high))


def least_certain(probabilities: Floats) -> Ints:
    """The points whose likeliest cluster is least likely, the most doubtful first."""
    # Summed over the other clusters, since between clusters far apart the likeliest is 1 to the last digit.
    doubts = np.sort(probabilities, axis=1)[:, :-1].sum(axis=1)
    return np.argsort(-doubts, kind="stable")[:LEAST_CERTAIN]
