"""Merging planes that nearly coincide, for the paper's preset."""

import math

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.jit import inlined, lean_kernel

# Added to each cell's variance, since a few nodes say little about its extent.
_MIN_VARIANCE = 0.01


def merge_planes(planes: Floats, moments: Floats, alive: Bools, gamma: float) -> tuple[Floats, Bools]:
    """Merge planes that differ by about γ, apart from a constant, over both their cells.

    Such planes share their nodes, so the paper's rule spares them all. Returns the planes and a mask of those that
    survive. Each survivor is adjusted so that the soft maximum keeps its value.
    """
    merged = planes.copy()
    alive = alive.copy()
    _merge(merged, moments, np.argsort(planes[:, 1]), gamma, 2 * min(gamma, 1e-3), alive)
    return merged, alive


@lean_kernel
def _merge(planes: Floats, moments: Floats, order: Ints, gamma: float, tolerance: float, alive: Bools) -> None:
    """Merge the planes (N, d + 1) in place.

    `order` sorts them by their first slope, so that each plane is compared only with those that follow it closely.
    """
    size = planes.shape[1]
    window = tolerance / math.sqrt(_MIN_VARIANCE)
    for position in range(len(order)):
        k = order[position]
        if not alive[k]:
            continue
        for later in range(position + 1, len(order)):
            other = order[later]
            if planes[other, 1] - planes[k, 1] > window:
                break
            distance = 0.0
            for j in range(1, size):
                distance += (planes[other, j] - planes[k, j]) ** 2
            if distance > window**2 or not alive[other]:
                continue
            offset, variance = _difference(planes, moments, k, other)
            if max(variance, _difference(planes, moments, other, k)[1]) + _MIN_VARIANCE * distance > tolerance**2:
                continue
            # The survivor takes the value and the slope of the two planes' soft maximum at the centre of its cell.
            share = 1 / (1 + math.exp(min(-offset / gamma, 50.0)))
            rise = max(offset, 0.0) + gamma * math.log1p(math.exp(-abs(offset) / gamma))
            for j in range(size):
                planes[k, j] += share * (planes[other, j] - planes[k, j])
            planes[k, 0] += rise - share * offset
            alive[other] = False


@inlined
def _difference(planes: Floats, moments: Floats, k: int, other: int) -> tuple[float, float]:
    """The mean and the variance of the other plane minus plane k, over the cell of k."""
    mean = 0.0
    square = 0.0
    mass = moments[k, 0, 0] + 1e-30
    for i in range(planes.shape[1]):
        mean += moments[k, 0, i] * (planes[other, i] - planes[k, i]) / mass
        for j in range(planes.shape[1]):
            square += moments[k, i, j] * (planes[other, i] - planes[k, i]) * (planes[other, j] - planes[k, j]) / mass
    return mean, square - mean * mean
