"""Thinning the starting planes, where many of them nearly coincide.

A skewed or heavy-tailed sample has a log density that is almost flat over most of its points, and a start with
thousands of planes there. Each of those planes would have to be evaluated at every such point until it was pruned.
Splitting cells later brings back the few that are needed.
"""

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.solvers.sparse import constants

_PROBES = 64  # Data points at which the planes near the maximum are counted


def thin_planes(planes: Floats, sample: WeightedSample, spacing: float, most_ties: float) -> Floats:
    """Keep one plane in each box of a grid over the slopes.

    The grid is made coarser until a typical point has at most `most_ties` planes near the maximum.
    """
    kept = _one_per_box(planes, sample, spacing) if spacing else planes
    while len(kept) > most_ties and count_ties(kept, sample) > most_ties:
        spacing = 1.3 * max(spacing, 0.02)
        kept = _one_per_box(planes, sample, spacing)
    return kept


def count_ties(planes: Floats, sample: WeightedSample) -> float:
    """The mean number of planes near the maximum, at points drawn by weight."""
    probes = np.repeat(sample.points, systematic_counts(sample.weights, _PROBES), axis=0)
    values = planes[:, 0] + np.einsum("ij,jk->ik", probes, planes[:, 1:].T.copy())
    return np.count_nonzero(values > values.max(axis=1, keepdims=True) - constants.FIRST_SLACK) / len(probes)


def _one_per_box(planes: Floats, sample: WeightedSample, spacing: float) -> Floats:
    side = spacing * (max(sample.size, 500) / 500) ** (-sample.dimension / 4)
    boxes = np.rint(planes[:, 1:] * (sample.deviations / side))
    order = np.lexsort(boxes.T)
    return planes[np.sort(order[np.r_[True, np.diff(boxes[order], axis=0).any(axis=1)]])]
