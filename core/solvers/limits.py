"""Ending a run at a limit of steps or seconds, with the best density that it has met."""

import bisect
import heapq
import math
import time
from collections.abc import Iterator
from dataclasses import replace

from lcviz_core.arrays import squared_norms
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import tent_on
from lcviz_core.geometry.envelope import Envelope, expected_simplices
from lcviz_core.geometry.moments import tilt_to_mean
from lcviz_core.solvers.forecast import UNNOTICED_SECONDS, forecast
from lcviz_core.solvers.snapshots import FinishedSnapshot, Snapshot

# The exact likelihood of a step needs a hull. This budget of simplices takes about a second, and covers every step
# of a typical run on a few hundred points.
_SIMPLEX_BUDGET = 1_000_000
_TIME_SHARE = 0.25  # Of a time limit, for the tents that are built after it
_MOST_RESERVED = 0.6  # The share of a time limit that may be kept back from the steps for the last tent
_CURVATURES = (0.0, 0.5, 0.75, 1.0)  # From a single plane to the normal density


def limited(
    snapshots: Iterator[Snapshot], sample: WeightedSample, max_iter: int | None, max_seconds: float | None
) -> Iterator[Snapshot]:
    """The same snapshots, but ending at a limit. The clock stops while the caller has control."""
    if max_iter is None and max_seconds is None:
        yield from snapshots
        return
    seconds_left = seconds = math.inf if max_seconds is None else max_seconds
    expected, extra = forecast(sample.size, sample.dimension), max(_TIME_SHARE * seconds, UNNOTICED_SECONDS)
    # With many columns the last tent costs more than the steps, and a tent on fewer points loses more than fewer steps.
    reserve = min(max(expected.tent_seconds - extra, 0), _MOST_RESERVED * seconds)
    if expected.start_seconds > seconds - reserve + _TIME_SHARE * extra:
        yield _without_the_solver(sample, _affordable_poles(sample, seconds + extra))
        return
    shortlist, resumed = _Shortlist(), time.perf_counter()
    for snapshot in snapshots:
        seconds_left -= time.perf_counter() - resumed
        shortlist.add(snapshot)
        is_due = snapshot.phase != "done" and (snapshot.iteration >= (max_iter or math.inf) or seconds_left <= reserve)
        has_only_the_tent_left = snapshot.converged and snapshot.phase != "done"
        if (is_due or has_only_the_tent_left) and expected.tent_seconds > (spare := max(seconds_left, 0) + extra):
            yield _on_some_points(snapshot, spare)
            return
        if is_due:
            yield replace(shortlist.likeliest(_TIME_SHARE * seconds), iteration=snapshot.iteration)
            return
        yield snapshot
        resumed = time.perf_counter()


def _without_the_solver(sample: WeightedSample, count: int) -> Snapshot:
    """A quick density that covers all the points: a paraboloid over `count` of them, tilted to their mean.

    All curvatures share one triangulation. The likelihood is concave in them, so the search ends at its first fall.
    """
    poles = sample.points[sample.coverage_order[:count]]
    normal_heights = -squared_norms(poles) / 2
    triangulation = Envelope(poles).triangulate(normal_heights, with_neighbours=True)
    best = None
    for curvature in _CURVATURES:
        tent = tent_on(triangulation, curvature * normal_heights, sample, tilt=True)
        objective = tent.log_likelihood(sample)
        if best is not None and objective <= best.objective:
            break
        n_pieces = len(tent.simplices) if curvature > 0 else 1
        best = FinishedSnapshot(iteration=0, objective=objective, n_pieces=n_pieces, sample=sample, known_tent=tent)
    assert best is not None
    return best


def _affordable_poles(sample: WeightedSample, seconds: float) -> int:
    """No fewer than the hull's corners and a quarter as many points inside, without which a tent has no peak."""
    sizes = range(sample.size + 1)
    count = bisect.bisect(sizes, seconds, key=lambda size: forecast(size, sample.dimension).tent_seconds) - 1
    return max(count, len(sample.hull_corners) * 5 // 4)


def _on_some_points(snapshot: Snapshot, seconds: float) -> Snapshot:
    sample = snapshot.sample
    tent = snapshot.coarse_tent(_affordable_poles(sample, seconds))
    mean = sample.weights @ sample.points
    tent = replace(tent, heights=tilt_to_mean(tent.poles, tent.heights, tent.simplices, tent.determinants, mean))
    return FinishedSnapshot(
        iteration=snapshot.iteration,
        objective=tent.log_likelihood(sample),
        n_pieces=snapshot.n_pieces,
        sample=sample,
        known_tent=tent,
        whitened_planes=snapshot.own_planes(),
    )


class _Shortlist:
    """The steps that may be the likeliest.

    A solver's objective is smoothed, or only a bound, and it falls when planes are split. So it cannot decide: it
    only ranks the steps, of which as many as the budget allows are compared by their exact likelihood.
    """

    def __init__(self) -> None:
        self._ranked: list[tuple[float, int, Snapshot]] = []
        self._count = 0

    def add(self, snapshot: Snapshot) -> None:
        sample = snapshot.sample
        capacity = max(1, int(_SIMPLEX_BUDGET / expected_simplices(max(sample.size, 500), sample.dimension)))
        self._latest, self._count = snapshot, self._count + 1
        entry = (-math.inf if math.isnan(snapshot.objective) else snapshot.objective, self._count, snapshot)
        (heapq.heappush if len(self._ranked) < capacity else heapq.heappushpop)(self._ranked, entry)

    def likeliest(self, seconds: float) -> Snapshot:
        """As the end of a run. The latest and the top-ranked step are compared however short the time."""
        deadline, best = time.perf_counter() + seconds, self._latest.as_last()
        for _, _, snapshot in sorted(self._ranked, reverse=True):
            if snapshot is not self._latest:
                best = max(best, snapshot.as_last(), key=lambda last: last.objective)
            if time.perf_counter() > deadline:
                break
        return best
