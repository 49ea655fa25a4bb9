"""The estimator of Cule, Samworth and Stewart: the best heights at all the points, with exact integrals."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from lcviz_core.compute.packing import pack
from lcviz_core.density.max_affine.heights import kernel_estimate
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.envelope import expected_simplices
from lcviz_core.solvers.r_algorithm import HeightObjective, r_algorithm
from lcviz_core.solvers.snapshots import TentSnapshot

_WINDOW = 40  # Iterates that must all lie within the tolerance of the best value


def solve(sample: WeightedSample, _random: np.random.Generator | None = None) -> Iterator[TentSnapshot]:
    """From a kernel estimate, as Cule et al. start. Each snapshot holds the best heights so far."""
    objective = HeightObjective(sample)
    best = kernel_estimate(sample, sample.points, pack(sample.points, sample.weights))
    best_value, _, triangulation = objective(best)
    pieces, iteration = len(triangulation.simplices), 0

    def snapshot(phase: str) -> TentSnapshot:
        bound = sample.log_likelihood(-best_value)
        return TentSnapshot(
            iteration=iteration, phase=phase, objective=bound, n_pieces=pieces, sample=sample, heights=best
        )

    yield snapshot("start")
    # A handful of points are solved to the last digit, since that costs nothing.
    tolerance = min(2e-5, max(2e-5 * (sample.size / 100) ** 8, 1e-13)) / sample.nominal_size
    step_length, is_settled = 0.3, False
    while not is_settled:
        first_value, recent = best_value, deque([math.inf], maxlen=_WINDOW)
        for heights, value, triangulation in r_algorithm(objective, best, sample.weights, step_length):
            iteration += 1
            if value < best_value:
                best, best_value, pieces = heights, value, len(triangulation.simplices)
            yield snapshot("descend")
            # The best value can stand still for long while the iterates move, so the test is on the iterates.
            recent.append(value)
            if is_settled := max(recent) - best_value <= tolerance:
                break
        else:  # Rounding has made the metric indefinite. Restart from the best heights, for as long as that gains.
            is_settled, step_length = (
                first_value - best_value <= tolerance and sample.size <= 5000,
                step_length / 3 + 1e-4,
            )
    yield snapshot("descend").as_last(converged=True)


def expected_seconds(size: int, dimension: int) -> float:
    """The order of magnitude of a run: some 5 n hulls, and as many passes over an n × n matrix."""
    hull_seconds = expected_simplices(size, dimension) * 2e-7 * dimension
    return (5 * size + 300) * (hull_seconds + 3e-10 * min(size, 5000) ** 2 + 5e-5)
