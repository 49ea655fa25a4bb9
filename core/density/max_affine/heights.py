"""From planes to heights at the data, over which the exactly normalised tent is stretched (Section 2.7)."""

import math

import numpy as np

from lcviz_core.arrays import Floats, squared_norms
from lcviz_core.compute.packing import Packed, pack
from lcviz_core.density.max_affine.kernel import LN2
from lcviz_core.density.max_affine.objective import HARD_GAMMA, PlaneObjective, pack_planes
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.moments import systematic_counts

_CONVEXITY = 2e-5  # The size of the convex term below: just above the float32 rounding of the heights
_KERNEL_CENTRES = 500  # The kernel estimate subsamples the data to this many centres, which is enough for a start.


def log_heights(sites: Packed, planes: Floats, gamma: float) -> Floats:
    """-φ_γ of (2.6) at packed points, in their given order.

    The kernel works with logarithms to base 2.
    """
    objective = PlaneObjective(sites, None, 1 / LN2)
    objective.evaluate(pack_planes(planes * (1 / (gamma * LN2))))
    heights = np.empty(len(sites.order))
    heights[sites.order] = -objective.phi.ravel()[: len(heights)] * np.float32(gamma) * np.float32(LN2)
    return heights


def heights_under_planes(sample: WeightedSample, planes: Floats, data: Packed | None = None) -> Floats:
    heights = log_heights(data or pack(sample.points, sample.weights), planes, HARD_GAMMA)
    # A slightly convex term puts the points inside a cell under the tent, so that they do not all become vertices.
    return heights + _CONVEXITY * np.sqrt(1 + squared_norms(sample.points))


def kernel_estimate(sample: WeightedSample, points: Floats, packed: Packed) -> Floats:
    """The logarithm of the Gaussian kernel density estimate of Section 2.4, up to a constant.

    Apart from a term in |x|², it is a soft maximum of planes, so the objective's compiled code can compute it.
    """
    variance = float(1 / np.square(sample.weights).sum()) ** (-2 / (sample.dimension + 4))
    shares = sample.weights
    if sample.size > _KERNEL_CENTRES:
        shares = systematic_counts(shares, _KERNEL_CENTRES) / _KERNEL_CENTRES
    centres = sample.points[shares > 0]
    shares = shares[shares > 0]
    planes = np.column_stack([variance * np.log(shares) - squared_norms(centres) / 2, centres])
    heights = -(log_heights(packed, planes, variance) + squared_norms(points) / 2) / variance
    return np.maximum(heights, math.log(0.1 / sample.size) - np.sqrt(squared_norms(points)))
