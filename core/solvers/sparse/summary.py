"""Binning a large sample into far fewer weighted points for the descent. The final tent still uses all points.

Points inside one plane's cell enter the objective only through their total weight and their mean. So close neighbours
can be replaced by their mean, which causes an error only if a boundary between cells runs through their bin.
"""

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.compute.packing import Packed, pack
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent
from lcviz_core.solvers.sparse import constants

_HALF_BINS = 1 << 19  # Bins on each side of the centre, so that a bin's number fits in 64 bits


def summary_of(sample: WeightedSample, whole: Packed, pilot: Tent, coarseness: float) -> Packed:
    """The binned sample. It is the whole sample if, for normal data, even the bin at the mode would hold fewer than two
    points.
    """
    side = coarseness * constants.BIN_WIDTHS.get(sample.dimension, 0.0) * (sample.size / 100_000) ** -0.05
    if sample.size * (0.4 * side) ** sample.dimension < 2:
        return whole
    return pack(*merge_neighbours(sample, pilot, side))


def merge_neighbours(sample: WeightedSample, pilot: Tent, side: float) -> tuple[Floats, Floats]:
    """Whitened points and their weights: the mean of each box of a grid, and near the hull the points themselves."""
    scaled = sample.points / (side * sample.deviations)
    for axis in range(sample.dimension):
        scaled[:, axis] += constants.BIN_WARP * np.sin(scaled[:, axis - 1], dtype=np.float32)
    places = np.floor(scaled).clip(-_HALF_BINS, _HALF_BINS - 1).astype(np.int64) + _HALF_BINS
    numbers = np.ravel_multi_index(tuple(places.T), (2 * _HALF_BINS,) * sample.dimension)
    boxes = np.unique(numbers, return_inverse=True)[1]
    weights = np.bincount(boxes, sample.weights)
    means = np.column_stack([np.bincount(boxes, sample.weights * column) / weights for column in sample.points.T])
    is_merged = np.bincount(boxes) > 1
    # The mean is 0, and the hull is about a standard deviation or more from it. So this factor moves a bin's mean
    # outwards by at least the margin, and the bin is merged only if that is still inside the hull.
    is_merged[is_merged] = np.isfinite(pilot.whitened_log_density(means[is_merged] * (1 + constants.BIN_MARGIN * side)))
    # The outermost boxes are unbounded, so their points are not merged.
    is_merged &= (np.abs(means) < (_HALF_BINS - 2) * side * sample.deviations).all(axis=1)
    is_kept = ~is_merged[boxes]
    return np.vstack([means[is_merged], sample.points[is_kept]]), np.r_[weights[is_merged], sample.weights[is_kept]]
