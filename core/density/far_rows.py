"""Rows that lie so far from the rest that they would decide the mean, the covariance and the hull by themselves."""

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints, squared_norms
from lcviz_core.density.checks import beyond_fences
from lcviz_core.density.sample import WeightedSample

_LEVERAGE = 0.8  # A row is far if it is beyond the fences, or holds this share of the variance in some direction.
_NOTICEABLE_LEVERAGE, _NOTICEABLE_DISTANCE = 0.02, 2.5
_ROWS_PER_COLUMN = 10  # In a smaller sample, any row may look far.


def far_rows(sample: WeightedSample) -> Bools:
    """(n,). It does not depend on the columns' units."""
    if sample.size < _ROWS_PER_COLUMN * sample.dimension:
        return np.zeros(sample.size, np.bool_)
    is_far = beyond_fences(sample.original, sample.weights)
    return is_far | ((leverages(sample) > _LEVERAGE) & (sample.weights < 0.1))


def dominating_rows(sample: WeightedSample) -> Ints:
    """The far rows that hold a noticeable share of the variance. It is quick when no row does."""
    is_influential = (leverages(sample) > _NOTICEABLE_LEVERAGE) & (
        squared_norms(sample.points) > _NOTICEABLE_DISTANCE**2
    )
    return np.flatnonzero(far_rows(sample) & is_influential if is_influential.any() else is_influential)


def leverages(sample: WeightedSample) -> Floats:
    """(n,): each row's share of the variance along its own direction from the mean."""
    return sample.weights * squared_norms(sample.points)
