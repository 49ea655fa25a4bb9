"""A few subgradient steps on the exact objective J in the heights, from the planes of a finished descent.

From 3-D up nearly every point is a pole and J is almost smooth, so twenty such steps gain more than thousands on the
planes would. In 1-D and 2-D most points lie inside flat cells, and such steps gain nothing.

The steps are those of Adam (Kingma and Ba, 2015) with Nesterov's look-ahead, scaled to a length that shrinks at each
step. The result is the mean of the last iterates, which zigzag across the kinks.
"""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from lcviz_core.arrays import Floats, dot
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.sampled_objective import SampledObjective
from lcviz_core.geometry.envelope import expected_simplices
from lcviz_core.solvers.r_algorithm import HeightObjective
from lcviz_core.solvers.sparse import constants
from lcviz_core.solvers.sparse.presets import SparseSettings
from lcviz_core.solvers.sparse.start import choose_poles

PolishSteps = Iterator[
    tuple[Floats, float | None]
]  # Heights, and a lower bound on their log-likelihood if one is known


def polish(
    sample: WeightedSample, heights: Floats, settings: SparseSettings, random: np.random.Generator
) -> PolishSteps:
    if sample.size > settings.effort[sample.dimension].exact_points:
        return _on_nodes(sample, heights, settings, random)
    is_large = sample.size > constants.FULLY_POLISHED_POINTS
    return _on_hulls(sample, heights, settings.polish_steps // 2 if is_large else settings.polish_steps)


def _on_hulls(sample: WeightedSample, heights: Floats, steps: int) -> PolishSteps:
    """Polish with exact subgradients, each of which needs a convex hull. Yields the best heights so far."""
    objective = HeightObjective(sample)
    adam = _Adam(sample, heights, steps, 1 / 3)
    best = heights
    best_value = math.inf
    for step in range(steps):
        trial = adam.ahead if step < steps - 1 else adam.mean
        value, gradient, _ = objective(trial)
        if value < best_value:
            best = trial
            best_value = value
        yield best, sample.log_likelihood(-best_value)
        adam.step(gradient)


def _on_nodes(
    sample: WeightedSample, heights: Floats, settings: SparseSettings, random: np.random.Generator
) -> PolishSteps:
    """Polish with subgradients that are estimated on fresh random nodes, in twice as many steps.

    On a flat sample their noise can make the fit worse, so the result is compared with the unpolished heights at the
    end.
    """
    steps = 2 * settings.polish_steps
    poles = choose_poles(sample, settings)
    simplices = expected_simplices(sample.size, sample.dimension)
    node_count = math.ceil(constants.POLISH_NODES * settings.grid_density * math.sqrt(simplices))
    objective = SampledObjective(sample, heights, poles)
    adam = _Adam(sample, heights, steps, 1 / 2)
    for _ in range(steps):
        adam.step(objective.gradient(adam.ahead, objective.draw(node_count, random)))
        yield adam.mean, None
    nodes = objective.draw(2 * node_count, random)
    yield min(heights, adam.mean, key=lambda trial: objective.value(trial, nodes)), None


class _Adam:
    """Adam's method for a number of steps that is known in advance. The more steps, the greater the momentum."""

    def __init__(self, sample: WeightedSample, heights: Floats, steps: int, averaged_share: float) -> None:
        self._heights = heights
        self._weights = np.maximum(sample.weights, 1e-3 / sample.size)
        size = max(sample.size, constants.SMALLEST_POLISH_SIZE)
        self._length = constants.POLISH_LENGTH * (sample.dimension - 2) * math.sqrt(500 / size)
        self._shrinkage = constants.LAST_POLISH_STEP ** (1 / steps)
        self._momentum = min(max(1 - constants.MOMENTUM_SPANS / steps, 0), constants.MOST_MOMENTUM)
        self._velocity = np.zeros(sample.size)
        self._squares = np.zeros(sample.size)
        self._last_iterates = deque([heights], maxlen=math.ceil(steps * averaged_share))

    @property
    def ahead(self) -> Floats:
        """Where the next gradient is to be taken."""
        return self._heights + constants.LOOK_AHEAD * self._velocity

    @property
    def mean(self) -> Floats:
        return np.mean(self._last_iterates, axis=0)

    def step(self, gradient: Floats) -> None:
        weights = self._weights
        gradient = gradient / self._weights
        self._squares = constants.SQUARES_DECAY * self._squares + gradient**2
        direction = -gradient / np.sqrt(self._squares + 1e-300)
        norm = math.sqrt(dot(weights, direction**2)) + 1e-300
        self._velocity = self._momentum * self._velocity + direction * (self._length / norm)
        self._heights = self._heights + self._velocity
        self._length = self._length * self._shrinkage
        self._last_iterates.append(self._heights)
