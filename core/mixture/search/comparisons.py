"""The valley and the tests between each two clusters."""

import itertools
from typing import NamedTuple, Self

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.mixture.search.data import Subset
from lcviz_core.mixture.search.profile import profile
from lcviz_core.mixture.search.separation import PEAK_LEVEL, PairTest, Valley, neighbours

DEEP_VALLEY = 0.5  # A reader of the picture would take such a valley for a gap.


class Comparisons(NamedTuple):
    """Symmetric (K, K) arrays. Only neighbours are tested, and the other p-values are NaN."""

    depths: Floats  # Of the valley, from 0 to 1
    one_peak: Floats  # The p-value of there being no valley
    one_cloud: Floats  # The p-value of the two being one log-concave cloud

    @classmethod
    def of(cls, rows: Subset, masses: Floats) -> Self:
        """`masses` (K, n) are the observations of each row in each cluster."""
        count = len(masses)
        depths = np.zeros((count, count))
        one_peak, one_cloud = np.full((2, count, count), np.nan)
        are_neighbours = neighbours(rows, masses)
        for pair in itertools.combinations(range(count), 2):
            checkpoint()
            both = (pair, pair[::-1])
            depths[both] = profile(rows.points, *masses[list(pair)]).valley.depth
            if are_neighbours[pair]:
                test = PairTest(rows, *masses[list(pair)])
                one_peak[both] = test.valley.p_value
                one_cloud[both] = test.one_cloud
                depths[both] = _depth(depths[pair], test.valley)
        return cls(depths, one_peak, one_cloud)

    def reordered(self, order: Ints) -> "Comparisons":
        return Comparisons(*(each[np.ix_(order, order)] for each in self))


def _depth(in_profile: float, held_out: Valley) -> float:
    """The profile's kernel fills a narrow gap, and it flatters a shallow dip that the search chose for its depth."""
    if held_out.p_value < PEAK_LEVEL:
        return max(in_profile, held_out.depth)
    return in_profile if in_profile >= DEEP_VALLEY else min(in_profile, held_out.depth)
