"""Which planes can go: those that hold no nodes, and those that coincide with another."""

import math

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.jit import inlined, kernel

_LEAST_VARIANCE = 0.01  # A cell of a few nodes says little about how far its plane reaches.


@kernel
def mark_inactive(derivatives: Floats, alive: Bools, threshold: float, size: float, doomed: Bools) -> int:
    """The paper's rule: a plane that holds under `threshold` nodes, and here also as few data points, is inactive."""
    count, largest = 0, 0
    for k in range(len(alive)):
        doomed[k] = alive[k] and derivatives[k, -1] < threshold and derivatives[k, 0] * size < max(threshold, 1e-3)
        count += doomed[k]
        largest = k if derivatives[k, -1] > derivatives[largest, -1] else largest
    count -= doomed[largest]
    doomed[largest] = False
    return count


def merge_planes(planes: Floats, moments: Floats, alive: Bools, gamma: float) -> tuple[Floats, Bools]:
    """Fold together planes that differ by about γ, apart from a constant, over both their cells.

    Such planes share their nodes, so the paper's rule spares them all. Returns the planes, with the survivors
    changed so that the soft maximum stays, and which of them survive.
    """
    merged, alive = planes.copy(), alive.copy()
    _merge(merged, moments, np.argsort(planes[:, 1]), gamma, 2 * min(gamma, 1e-3), alive)
    return merged, alive


@kernel
def _merge(planes: Floats, moments: Floats, order: Ints, gamma: float, tolerance: float, alive: Bools) -> None:
    size = planes.shape[1]
    window = tolerance / math.sqrt(_LEAST_VARIANCE)
    for position in range(len(order)):
        k = order[position]
        for later in range(position + 1, len(order) if alive[k] else 0):
            other = order[later]
            if planes[other, 1] - planes[k, 1] > window:
                break
            distance = 0.0
            for j in range(1, size):
                distance += (planes[other, j] - planes[k, j]) ** 2
            if distance > window**2 or not alive[other]:
                continue
            offset, variance = _difference(planes, moments, k, other)
            if max(variance, _difference(planes, moments, other, k)[1]) + _LEAST_VARIANCE * distance > tolerance**2:
                continue
            # The soft maximum of two planes, and its slope, at the centre of the first one's cell
            share = 1 / (1 + math.exp(min(-offset / gamma, 50.0)))
            rise = max(offset, 0.0) + gamma * math.log1p(math.exp(-abs(offset) / gamma))
            for j in range(size):
                planes[k, j] += share * (planes[other, j] - planes[k, j])
            planes[k, 0] += rise - share * offset
            alive[other] = False


@inlined
def _difference(planes: Floats, moments: Floats, k: int, other: int) -> tuple[float, float]:
    """The mean and the variance of the other plane minus plane k, over the cell of k."""
    mean, square, mass = 0.0, 0.0, moments[k, 0, 0] + 1e-30
    for i in range(planes.shape[1]):
        mean += moments[k, 0, i] * (planes[other, i] - planes[k, i]) / mass
        for j in range(planes.shape[1]):
            square += moments[k, i, j] * (planes[other, i] - planes[k, i]) * (planes[other, j] - planes[k, j]) / mass
    return mean, square - mean * mean
