"""How much less time a sample needs than the forecast, which is for normal samples.

The estimate of a skewed or flat sample has far fewer planes. Small trial fits show how many fewer.
"""

import math

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.density.sample import WeightedSample, prepare_sample
from lcviz_core.errors import InputError
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.solvers.inner_fit import inner_fit
from lcviz_core.solvers.sparse.presets import PRESETS

_TRIAL_POINTS = 5000
_DIMENSIONS = (2, 3, 4)  # In more dimensions, the polish and the tent take most of the time, however few the planes.


def share_of_forecast(sample: WeightedSample) -> float:
    """The time grows about as the square root of the number of planes."""
    if sample.dimension not in _DIMENSIONS:
        return 1.0
    own = sample.points[systematic_counts(sample.weights, _TRIAL_POINTS) > 0]
    normal = np.random.default_rng(0).standard_normal(own.shape)
    try:
        return min(math.sqrt(_planes_of(own) / _planes_of(normal)), 1.0)
    except InputError:  # The trial points lie in a subspace, though the whole sample does not.
        return 1.0


def _planes_of(points: Floats) -> int:
    return inner_fit(prepare_sample(points), PRESETS["quick"], np.random.default_rng(0)).n_pieces
