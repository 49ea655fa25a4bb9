"""The planes of a descent, and which of them can go: those without a cell, and those that repeat another."""

import math

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.jit import inlined, kernel

# Every cell counts as having this variance besides its own, since a few nodes say little about its extent.
_MIN_VARIANCE = 0.01


class PlaneSet:
    """θ of (2.1), with an id for each plane.

    The candidate lists refer to planes by position. So a pruned plane stays in the arrays, with an intercept of -inf
    and not `alive`, until `compact`. Snapshots share these arrays, so they are replaced and never written to.
    """

    def __init__(self, coefficients: Floats) -> None:
        self.coefficients, self.ids = coefficients[:0], np.arange(0)  # (N, d + 1) rows (b, a), and (N,)
        self._next_id = 0
        self.extend(coefficients)

    def extend(self, coefficients: Floats) -> None:
        """Add planes to a compact set."""
        self.coefficients = np.vstack([self.coefficients, coefficients])
        self.ids = np.concatenate([self.ids, self._next_id + np.arange(len(coefficients))])
        self._next_id += len(coefficients)
        self.alive_count, self._marked_count = len(self.ids), 0
        self.alive, self._marked = np.ones(self.alive_count, np.bool_), np.zeros(self.alive_count, np.bool_)
        self._merged: Floats | None = None

    def living(self) -> tuple[Floats, Ints, Bools]:
        """The coefficients and ids of the planes that are alive, and which of them are marked for removal."""
        if self.alive_count == len(self.ids):
            return self.coefficients, self.ids, self._marked
        return self.coefficients.compress(self.alive, axis=0), self.ids[self.alive], self._marked[self.alive]

    def mark_inactive(self, derivatives: Floats, threshold: float, size: float) -> None:
        self._marked = np.empty(len(self.ids), np.bool_)
        self._marked_count = _mark_inactive(derivatives, self.alive, threshold, size, self._marked)

    def mark_coincident(self, cell_moments: Floats, gamma: float) -> None:
        self._merged, kept = merge_planes(self.coefficients, cell_moments, self.alive & ~self._marked, gamma)
        self._marked = self.alive & ~kept
        self._marked_count = int(np.count_nonzero(self._marked))

    def remove_marked(self) -> Bools | None:
        """Returns which planes went, or None if none did."""
        if self._merged is not None:
            self.coefficients, self._merged = self._merged, None
        if not self._marked_count:
            return None
        removed, self._marked = self._marked, np.zeros(len(self.ids), np.bool_)
        self.coefficients = self.coefficients.copy()
        self.coefficients[removed, 0] = -np.inf
        self.alive, self.alive_count, self._marked_count = (
            self.alive & ~removed,
            self.alive_count - self._marked_count,
            0,
        )
        return removed

    def compact(self) -> Bools | None:
        """Drop the pruned planes from the arrays. Returns which were kept, or None if all were."""
        if self.alive_count == len(self.ids):
            return None
        kept = self.alive
        self.coefficients, self.ids, self._marked = self.living()
        self.alive = kept[kept]
        return kept


@kernel
def _mark_inactive(derivatives: Floats, alive: Bools, threshold: float, size: float, marked: Bools) -> int:
    """Criterion (2.18): a plane that holds under `threshold` nodes is inactive. Fills marked (N,), and returns its sum.

    Unlike the paper, it spares a plane that still holds data: the gradient in its intercept, times the sample's
    `size`, must be as small. The plane with most nodes always stays. derivatives (N, d + 2) is an `Evaluation`'s.
    """
    count, largest = 0, 0
    for k in range(len(alive)):
        marked[k] = alive[k] and derivatives[k, -1] < threshold and derivatives[k, 0] * size < max(threshold, 1e-3)
        count += marked[k]
        largest = k if derivatives[k, -1] > derivatives[largest, -1] else largest
    count -= marked[largest]
    marked[largest] = False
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
    """In place. `order` sorts the planes (N, d + 1) by their first slope, and only near ones in it are compared."""
    size = planes.shape[1]
    window = tolerance / math.sqrt(_MIN_VARIANCE)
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
            if max(variance, _difference(planes, moments, other, k)[1]) + _MIN_VARIANCE * distance > tolerance**2:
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
