"""The estimator of Cule, Samworth and Stewart: minimise the convex J over the heights at all points.

J(y) = log ∫ exp(tent(y)) - Σ w_i y_i is minus a lower bound on the mean log-likelihood, and equal to it at the
minimum. It has a kink wherever the triangulation flips, so it is minimised by Shor's r-algorithm.
"""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.exact.dilation import new_metric
from lcviz_core.geometry.envelope import Envelope, Triangulation
from lcviz_core.geometry.simplex import integrate
from lcviz_core.sample import WeightedSample
from lcviz_core.snapshots import TentSnapshot
from lcviz_core.sparse.sites import pack
from lcviz_core.sparse.start import kernel_estimate

_DILATION = 6.0
_GROW, _SHRINK = 1.2, 0.9  # Of the stride: after every second step along one direction; after a first step too far
_WINDOW = 40
_SIMPLICES_AT_100 = (0, 100, 190, 560, 1900, 6500, 24_000)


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


def solve_triangulated(sample: WeightedSample) -> Iterator[TentSnapshot]:
    """From a kernel estimate, as Cule et al. start. Each snapshot holds the best heights so far."""
    objective = HeightObjective(sample)
    best = kernel_estimate(sample, sample.points, pack(sample.points, sample.weights))
    best_value, _, triangulation = objective(best)
    pieces, iteration = len(triangulation.simplices), 0

    def snapshot(phase: str) -> TentSnapshot:
        bound = sample.log_likelihood(-best_value)
        return TentSnapshot(
            iteration=iteration, phase=phase, objective=bound, n_pieces=pieces, sample=sample, pole_heights=best
        )

    yield snapshot("start")
    # A handful of points are solved to the last digit, since that costs nothing.
    tolerance = min(2e-5, max(2e-5 * (sample.size / 100) ** 8, 1e-13)) / sample.nominal_size
    stride, is_settled = 0.3, False
    while not is_settled:
        first_value, recent = best_value, deque([math.inf], maxlen=_WINDOW)
        for heights, value, triangulation in _r_algorithm(objective, best, sample.weights, stride):
            iteration += 1
            if value < best_value:
                best, best_value, pieces = heights, value, len(triangulation.simplices)
            yield snapshot("descend")
            # The best value rests on long plateaus while the iterates roam. It is they that must come to rest.
            recent.append(value)
            if is_settled := max(recent) - best_value <= tolerance:
                break
        else:  # The metric wore out. Begin again from the best heights, for as long as that gains.
            is_settled, stride = first_value - best_value <= tolerance and sample.size <= 5000, stride / 3 + 1e-4
    yield snapshot("descend").as_last(converged=True)


def expected_seconds(size: int, dimension: int) -> float:
    """The order of magnitude of a run: some 5 n hulls, and as many passes over an n × n matrix."""
    simplices = _SIMPLICES_AT_100[dimension] * (size / 100) ** (1 + 0.06 * max(dimension - 2, 0))
    return (5 * size + 300) * (simplices * 2e-7 * dimension + 3e-10 * min(size, 5000) ** 2 + 5e-5)


def dot(left: Floats, right: Floats) -> float:
    return float(np.einsum("i,i", left, right))


def _r_algorithm(
    objective: HeightObjective, heights: Floats, weights: Floats, stride: float
) -> Iterator[tuple[Floats, float, Triangulation]]:
    """Step along the direction until J rises, then dilate space along the jump in the gradient. Yields every step.

    Ends when rounding has cost the metric its definiteness, or when it has no room left.
    """
    metric = new_metric(1 / np.maximum(weights, 1e-3 / len(weights)))
    gradient = objective(heights)[1]
    scaled = metric.times(gradient)
    while not metric.is_full and (square := dot(scaled, gradient)) > 0:
        direction = scaled / -math.sqrt(square)
        for steps in range(1, 200):
            heights = heights + stride * direction
            value, next_gradient, triangulation = objective(heights)
            yield heights, value, triangulation
            stride *= _GROW if steps % 2 == 0 else 1
            if dot(next_gradient, direction) >= 0:
                break
        stride *= _SHRINK if steps == 1 else 1
        next_scaled = metric.times(next_gradient)
        jump = next_scaled - scaled
        if not (square := dot(jump, next_gradient - gradient)) > 0:
            return
        jump *= math.sqrt((1 - _DILATION**-2) / square)
        metric.shrink(jump)
        gradient, scaled = next_gradient, next_scaled - jump * dot(jump, next_gradient)
