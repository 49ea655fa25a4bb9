"""The exact objective in the heights of the poles, and Shor's r-algorithm to minimise it.

J(y) = log ∫ exp(tent(y)) - Σ w_i y_i is minus a lower bound on the mean log-likelihood, and equal to it at the
minimum. It is convex, with a kink wherever the triangulation flips.
"""

import math
from collections.abc import Iterator

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.exact.dilation import new_metric
from lcviz_core.geometry.envelope import Envelope, Triangulation
from lcviz_core.geometry.simplex import integrate
from lcviz_core.sample import WeightedSample

_DILATION = 6.0
_GROW, _SHRINK = 1.2, 0.9  # Of the stride: after every second step along one direction; after a first step too far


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


def dot(left: Floats, right: Floats) -> float:
    return float(np.einsum("i,i", left, right))


def r_algorithm(
    objective: HeightObjective, heights: Floats, weights: Floats, stride: float, most_steps: int | None = None
) -> Iterator[tuple[Floats, float, Triangulation]]:
    """Step along the direction until J rises, then dilate space along the jump in the gradient. Yields every step.

    Ends when rounding has cost the metric its definiteness, or when it has no room left.
    """
    metric = new_metric(1 / np.maximum(weights, 1e-3 / len(weights)), most_steps)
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
