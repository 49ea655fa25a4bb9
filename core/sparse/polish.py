"""A few exact steps on the heights of the finished tent.

From 3-D up nearly every point is a pole and the exact objective is almost smooth, so twenty such steps gain more
than thousands on the planes would. In 1-D and 2-D most points lie inside flat cells, and they gain nothing.
"""

import itertools
import math
from collections.abc import Iterator

from lcviz_core.arrays import Floats
from lcviz_core.density.tent import Tent
from lcviz_core.exact.r_algorithm import HeightObjective, dot, r_algorithm
from lcviz_core.sample import WeightedSample

_WINDOW = 10


def polish(sample: WeightedSample, tent: Tent, most_steps: int) -> Iterator[tuple[Floats, float]]:
    """After each step, the best heights so far and a lower bound on their log-likelihood."""
    best = tent.whitened_log_density(sample.points)
    best_value, values = -dot(sample.weights, best), []
    stride = min(0.002 * (sample.dimension - 2) * math.sqrt(500 / sample.size), 0.01)
    tolerance = 0.01 * math.sqrt(sample.size / 100) * 30 / most_steps / sample.nominal_size
    steps = r_algorithm(HeightObjective(sample), best, sample.weights, stride, most_steps)
    for heights, value, _ in itertools.islice(steps, most_steps):
        if value < best_value:
            best, best_value = heights, value
        yield best, sample.log_likelihood(-best_value)
        values.append(value)
        if len(values) >= _WINDOW and max(values[-_WINDOW:]) - best_value < tolerance:
            return
