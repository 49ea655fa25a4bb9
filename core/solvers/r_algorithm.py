"""The exact objective in the heights of the poles, and Shor's r-algorithm to minimise it.

J(y) = log ∫ exp(tent(y)) - Σ w_i y_i is the paper's (1.11), with the normalising constant solved for. -J is a lower
bound on the mean log-likelihood, and equal to it at the minimum. J is convex, with a kink wherever the triangulation
flips.
"""

import math
from collections.abc import Iterator

import numpy as np

from lcviz_core.arrays import Floats, dot
from lcviz_core.compute.jit import lean_kernel
from lcviz_core.compute.threads import run_slices
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.envelope import Envelope, Triangulation
from lcviz_core.geometry.simplex import integrate

_DILATION = 6.0  # Shor's space dilation. A larger one learns the metric sooner, with more rounding error.
# Factors on the step length: after every second step along one direction, and after a first step that overshot.
_GROW, _SHRINK = 1.2, 0.9
_MAX_ITEMS = 25_000_000  # In the metric: 200 MB
_ITEMS_PER_TASK = 500_000


class HeightObjective:
    def __init__(self, sample: WeightedSample) -> None:
        self._weights = sample.weights
        self._envelope = Envelope(sample.points)

    def __call__(self, heights: Floats) -> tuple[float, Floats, Triangulation]:
        """J, a subgradient, and the triangulation that they come from."""
        triangulation = self._envelope.triangulate(heights)
        heights = heights - heights.max()
        shares = integrate(heights, triangulation.simplices, triangulation.determinants)[1]
        mass = max(float(shares.sum()), 1e-300)
        return math.log(mass) - dot(self._weights, heights), shares / mass - self._weights, triangulation


def r_algorithm(
    objective: HeightObjective, heights: Floats, weights: Floats, step_length: float
) -> Iterator[tuple[Floats, float, Triangulation]]:
    """Step along the direction until J rises, then dilate space along the jump in the gradient. Yields every step.

    Ends when rounding has made the metric indefinite, or when a factored metric is full.
    """
    metric = new_metric(1 / np.maximum(weights, 1e-3 / len(weights)))
    gradient = objective(heights)[1]
    scaled = metric.times(gradient)
    while not metric.is_full and (square := dot(scaled, gradient)) > 0:
        direction = scaled / -math.sqrt(square)
        for steps in range(1, 200):
            heights = heights + step_length * direction
            value, next_gradient, triangulation = objective(heights)
            yield heights, value, triangulation
            step_length *= _GROW if steps % 2 == 0 else 1
            if dot(next_gradient, direction) >= 0:
                break
        step_length *= _SHRINK if steps == 1 else 1
        next_scaled = metric.times(next_gradient)
        jump = next_scaled - scaled
        if not (square := dot(jump, next_gradient - gradient)) > 0:
            return
        jump *= math.sqrt((1 - _DILATION**-2) / square)
        metric.shrink(jump)
        gradient, scaled = next_gradient, next_scaled - jump * dot(jump, next_gradient)


class DenseMetric:
    """The metric H as a matrix. It starts diagonal, and shrinks along each jump of the gradient."""

    is_full = False

    def __init__(self, diagonal: Floats) -> None:
        self._matrix = np.diag(diagonal)
        self._pending = np.zeros(len(diagonal))

    def shrink(self, vector: Floats) -> None:
        """H -= v vᵀ, put off until the next product so that the matrix is read only once."""
        self._pending = vector

    def times(self, vector: Floats) -> Floats:
        product, matrix, pending = np.empty(len(vector)), self._matrix, self._pending
        run_slices(
            lambda rows: _update_and_multiply(matrix[rows], pending[rows], pending, vector, product[rows]),
            len(vector),
            _ITEMS_PER_TASK // len(vector),
        )
        return product


class FactoredMetric:
    """For samples whose matrix would not fit: keeps the vectors, up to a fixed number."""

    def __init__(self, diagonal: Floats, capacity: int) -> None:
        self._diagonal = diagonal
        self._vectors = np.empty((capacity, len(diagonal)))
        self._count = 0

    @property
    def is_full(self) -> bool:
        return self._count == len(self._vectors)

    def shrink(self, vector: Floats) -> None:
        self._vectors[self._count] = vector
        self._count += 1

    def times(self, vector: Floats) -> Floats:
        vectors = self._vectors[: self._count]
        return self._diagonal * vector - np.einsum("k,ki->i", np.einsum("ki,i->k", vectors, vector), vectors)


def new_metric(diagonal: Floats) -> DenseMetric | FactoredMetric:
    """`times` and `shrink` must alternate."""
    if len(diagonal) ** 2 <= _MAX_ITEMS:
        return DenseMetric(diagonal)
    return FactoredMetric(diagonal, max(_MAX_ITEMS // len(diagonal), 20))


@lean_kernel
def _update_and_multiply(rows: Floats, left: Floats, right: Floats, vector: Floats, product: Floats) -> None:
    """For some rows (m, n) of H: rows -= left (m,) ⊗ right (n,), and then product (m,) = rows @ vector (n,)."""
    for i in range(len(rows)):
        total, factor, row = 0.0, left[i], rows[i]
        for j in range(len(vector)):
            row[j] -= factor * right[j]
            total += row[j] * vector[j]
        product[i] = total
