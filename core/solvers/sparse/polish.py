"""A few subgradient steps on the exact objective J in the heights, from the tent of a finished descent.

From 3-D up nearly every point is a pole and J is almost smooth, so twenty such steps gain more than thousands on the
planes would. In 1-D and 2-D most points lie inside flat cells, and they gain nothing.

The steps are those of Adam (Kingma and Ba, 2015) with a look ahead, normalised to a length that shrinks. On so short
a run they need half as many hulls as the r-algorithm, which is still learning its metric.
"""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from lcviz_core.arrays import Floats, dot
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent
from lcviz_core.solvers.r_algorithm import HeightObjective

# Chosen for the most likelihood in 10 to 150 steps, on the samples of `tests/benchmarks/families.py`.
_LOOK_AHEAD = 0.4  # The share of the velocity by which the gradient is taken ahead
_MEMORY = 0.8  # Of the running squares of the gradient
_FLOOR = 0.02  # Under each running square, as a share of their mean


def polish(sample: WeightedSample, tent: Tent, steps: int) -> Iterator[tuple[Floats, float]]:
    """Yields the best heights so far, and a lower bound on their log-likelihood."""
    best = tent.whitened_log_density(sample.points)
    best_value = -dot(sample.weights, best)
    for heights, value in _trials(sample, best, steps):
        if value < best_value:
            best, best_value = heights, value
        yield best, sample.log_likelihood(-best_value)


def _trials(sample: WeightedSample, heights: Floats, steps: int) -> Iterator[tuple[Floats, float]]:
    """Heights and their J. The last trial is the mean of the last iterates, which zigzag across the kinks."""
    objective, weights = HeightObjective(sample), np.maximum(sample.weights, 1e-3 / sample.size)
    length = min(0.004 * (sample.dimension - 2) * math.sqrt(500 / sample.size), 0.02)
    momentum, shrinkage = min(1 - 3 / steps, 0.95), (2.5 / steps) ** (1 / steps)
    velocity, squares = np.zeros(sample.size), np.zeros(sample.size)
    last_iterates = deque[Floats](maxlen=math.ceil(steps / 4))
    for step in range(steps - 1):
        ahead = heights + _LOOK_AHEAD * velocity
        value, gradient, _ = objective(ahead)
        yield ahead, value
        gradient /= weights
        squares = _MEMORY * squares + gradient**2
        direction = -gradient / np.sqrt(squares + _FLOOR * dot(weights, squares) + 1e-300)
        norm = math.sqrt(dot(weights, direction**2)) + 1e-300
        velocity = momentum * velocity + direction * (length * shrinkage**step / norm)
        heights = heights + velocity
        last_iterates.append(heights)
    mean = np.mean(last_iterates, axis=0)
    yield mean, objective(mean)[0]
