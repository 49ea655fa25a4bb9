"""The estimator of Cule, Samworth and Stewart: the best heights at all the points, with exact integrals."""

import math
from collections import deque
from collections.abc import Iterator

from lcviz_core.exact.r_algorithm import HeightObjective, r_algorithm
from lcviz_core.sample import WeightedSample
from lcviz_core.snapshots import TentSnapshot
from lcviz_core.sparse.sites import pack
from lcviz_core.sparse.start import kernel_estimate

_WINDOW = 40
_SIMPLICES_AT_100 = (0, 100, 190, 560, 1900, 6500, 24_000)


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
        for heights, value, triangulation in r_algorithm(objective, best, sample.weights, stride):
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
