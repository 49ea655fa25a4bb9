"""A mixture of many standard Gaussians, evaluated from only the centres near each point."""

import math

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute.jit import kernel
from lcviz_core.compute.packing import GROUP, pack
from lcviz_core.compute.simd import (
    WIDTH,
    absolute,
    bits_above,
    broadcast,
    exp2,
    load,
    load_broadcast,
    log2,
    maximum,
    store,
    total,
)
from lcviz_core.compute.threads import run_slices

_REACH = 50.0  # Skip centres whose squared distance exceeds the nearest one's by this: they weigh e^-25 as much.
_FARTHEST = 1e15  # Its square is still a float32.


class GaussianSum:
    def __init__(self, centres: Floats, weights: Floats) -> None:
        self._packed = pack(centres, weights)

    def log_density(self, points: Floats) -> Floats:
        """Finite everywhere, and independent of which points are asked for together."""
        singles = np.clip(points, -_FARTHEST, _FARTHEST).astype(np.float32, order="C")
        values, axes, packed = np.empty(len(points)), (0,) * points.shape[1], self._packed
        arguments = (packed.leaves, packed.boxes, packed.leaf_counts)
        run_slices(lambda part: _log_sums(*arguments, singles[part], values[part], axes), len(points), 256)
        return values - len(axes) * math.log(2 * math.pi) / 2


@kernel
def _log_sums(
    leaves: Singles, boxes: Singles, leaf_counts: Ints, points: Singles, values: Floats, axes: tuple[int, ...]
) -> None:
    """values (m,) = log Σ w exp(-|x - centre|² / 2) at points (m, d). The first three arguments are a `Packed`'s."""
    dimension = len(axes)
    groups = (len(leaves) - 1) * WIDTH + (leaf_counts[-1] + WIDTH - 1) // WIDTH
    leaf_count = (len(leaves) - 1) * GROUP + leaf_counts[-1]
    nearest, exponents = np.empty(groups * WIDTH, np.float32), np.empty(leaf_count * WIDTH, np.float32)
    lanes = np.empty(WIDTH, np.float32)
    for row in range(len(points)):
        for group in range(groups):
            offset, square = (group + group // WIDTH) * 2 * dimension * WIDTH, broadcast(0.0)
            for j in range(dimension):
                gap = absolute(load(boxes, offset + j * WIDTH) - load_broadcast(points, row * dimension + j))
                gap = maximum(gap - load(boxes, offset + (dimension + j) * WIDTH), 0.0)
                square = square + gap * gap
            store(nearest, group * WIDTH, square)
        first = 0
        for leaf in range(leaf_count):
            first = leaf if nearest[leaf] < nearest[first] else first
        limit = 0.0  # The first site of the nearest box is no nearer than the nearest site.
        for j in range(dimension):
            limit += (leaves[first // GROUP, first % GROUP, j, 0] - points[row, j]) ** 2
        limit = limit * (1 + 1e-5) + _REACH

        count, top = 0, broadcast(-np.inf)
        for group in range(groups):
            if not bits_above(limit, load(nearest, group * WIDTH)):
                continue
            for leaf in range(group * WIDTH, min(group * WIDTH + WIDTH, leaf_count)):
                if nearest[leaf] < limit:
                    offset, square = leaf * (dimension + 1) * WIDTH, broadcast(0.0)
                    for j in range(dimension):
                        gap = load(leaves, offset + j * WIDTH) - load_broadcast(points, row * dimension + j)
                        square = square + gap * gap
                    exponent = log2(maximum(load(leaves, offset + dimension * WIDTH), 1e-30)) - square * (
                        0.5 / math.log(2)
                    )
                    store(exponents, count * WIDTH, exponent)
                    count, top = count + 1, maximum(top, exponent)
        store(lanes, 0, top)
        highest = lanes[0]
        for lane in range(WIDTH):
            highest = max(highest, lanes[lane])
        terms = broadcast(0.0)
        for index in range(count):
            terms = terms + exp2(load(exponents, index * WIDTH) - highest)
        values[row] = highest * math.log(2) + math.log(total(terms))
