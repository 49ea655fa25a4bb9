"""A large sample as far fewer weighted points, for the descent alone. The final tent is built on all of them.

Points inside one plane's cell enter the objective only through their total weight and their mean. So close neighbours
can stand as one, and only a group that a crease runs through is misjudged.
"""

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.compute.packing import Packed, pack
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent

# Bin width in standard deviations for n = 100,000, by dimension. Wider bins start to cost likelihood. Above
# 3-D a plane's cell holds too few points for any to be merged.
_SIDES = {2: 0.014, 3: 0.04}
_SHRINKAGE = 0.05  # The bin width falls as n^-0.05.
_LEAST_POINTS = 2.0  # Do not bin if the bin at the mode of a normal sample would hold fewer points.
# Points within this many bin widths of the hull stay unbinned, or steep planes would cut off the strip they leave.
_DEPTH = 4.0
_BEND = 0.38  # Amplitude of the sine warp of the bins, in bin widths. Creases would settle on a straight grid.
_REACH = 1 << 19  # Bins on each side of the centre, so that a bin's number fits in 64 bits


def summary_of(sample: WeightedSample, whole: Packed, pilot: Tent, coarseness: float) -> Packed:
    """It is the whole sample, unless that is large."""
    if not is_summarised(sample, coarseness):
        return whole
    return pack(*merge_neighbours(sample, pilot, _side(sample, coarseness)))


def is_summarised(sample: WeightedSample, coarseness: float) -> bool:
    return sample.size * (0.4 * _side(sample, coarseness)) ** sample.dimension >= _LEAST_POINTS


def _side(sample: WeightedSample, coarseness: float) -> float:
    return coarseness * _SIDES.get(sample.dimension, 0.0) * (sample.size / 100_000) ** -_SHRINKAGE


def merge_neighbours(sample: WeightedSample, pilot: Tent, side: float) -> tuple[Floats, Floats]:
    """Whitened points and their weights: the mean of each box of a grid, and near the hull the points themselves."""
    scaled = sample.points / (side * sample.deviations)
    for axis in range(sample.dimension):
        scaled[:, axis] += _BEND * np.sin(scaled[:, axis - 1], dtype=np.float32)
    places = np.floor(scaled).clip(-_REACH, _REACH - 1).astype(np.int64) + _REACH
    numbers = np.ravel_multi_index(tuple(places.T), (2 * _REACH,) * sample.dimension)
    boxes = np.unique(numbers, return_inverse=True)[1]
    weights = np.bincount(boxes, sample.weights)
    means = np.column_stack([np.bincount(boxes, sample.weights * column) / weights for column in sample.points.T])
    is_merged = np.bincount(boxes) > 1
    # The hull reaches about a deviation or more from the mean, which is 0. So this factor moves a point by the depth.
    is_merged[is_merged] = np.isfinite(pilot.whitened_log_density(means[is_merged] * (1 + _DEPTH * side)))
    is_merged &= (np.abs(means) < (_REACH - 2) * side * sample.deviations).all(axis=1)  # The last boxes are open.
    is_kept = ~is_merged[boxes]
    return np.vstack([means[is_merged], sample.points[is_kept]]), np.r_[weights[is_merged], sample.weights[is_kept]]
