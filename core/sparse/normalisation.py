"""From planes to the reported density: the tent through their values at the data, which is at least as likely."""

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.density.tent import Tent, tent_over
from lcviz_core.sample import WeightedSample
from lcviz_core.sparse.objective import log_heights
from lcviz_core.sparse.sites import Packed, pack

_HARD = 1e-7  # A γ at which the soft maximum is the maximum, to float32
_SAG = 2e-5


def tent_through_planes(sample: WeightedSample, planes: Floats, data: Packed | None = None) -> Tent:
    return tent_over(sample, heights_under_planes(sample, planes, data), tilt=True)


def heights_under_planes(sample: WeightedSample, planes: Floats, data: Packed | None = None) -> Floats:
    heights = log_heights(data or pack(sample.points, sample.weights), planes, _HARD)
    # Let each cell sag by more than float32 rounding, so that the points inside it do not all become vertices.
    return heights + _SAG * np.sqrt(1 + np.einsum("ij,ij->i", sample.points, sample.points))
