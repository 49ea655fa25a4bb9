"""Solvers racing on the same data, each against its own clock."""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

from lcviz.analysis.density import iter_density
from lcviz.analysis.value import Analysis
from lcviz.estimators.density import iter_certify
from lcviz.estimators.running import on_one_thread
from lcviz_core.compute.checkpoints import checkpoint, on_checkpoint
from lcviz_core.solvers.snapshots import Snapshot
from lcviz_core.solvers.table import solvers_for

CERTIFIED_GAP = 0.1
CERTIFICATE_SECONDS = 30.0
# The time axis is logarithmic, so there is a lap whenever the clocks have grown by this factor.
_CLOCK_FACTOR = 1.12
_COARSEST_TICK = 1e-3  # Windows' thread clock ticks every 15.6 ms, which is longer than a whole 1-D fit.


class Standing(NamedTuple):
    """Where one solver stands, with its best density so far."""

    snapshot: Snapshot
    log_likelihood: float
    iterations: int
    seconds: float
    is_finished: bool


class Lap(NamedTuple):
    seconds: float
    standings: dict[str, Standing]  # Of the solvers that have a first guess
    bracket: tuple[float, float] | None  # Of the optimum
    is_proved: bool  # Whether the bracket is final


@cache
def solver_clock() -> Callable[[], float]:
    """The thread's processor time, which leaves out other visitors' work; or the wall clock, if that is too coarse."""
    began = time.thread_time()
    while (now := time.thread_time()) == began:
        pass
    return time.thread_time if now - began < _COARSEST_TICK else time.perf_counter


class TimedSteps:
    """A generator with a clock of its own, and what it had yielded by a given time."""

    def __init__(self, steps: Iterator[Any], head_start: float = 0.0) -> None:
        self._steps, self._clock = on_one_thread(steps), head_start
        self._ahead: Any = None  # Yielded, but later than the time on show
        self.latest: Any = None
        self.seconds, self.is_finished = head_start, False

    def run_until(self, seconds: float) -> None:
        clock = solver_clock()
        while not self.is_finished and self._clock <= seconds:
            if self._ahead is not None:
                self.latest, self.seconds = self._ahead, self._clock
            began = clock()
            with on_checkpoint(lambda _: None):  # A wait for a turn must not count as the solver's time.
                self._ahead = next(self._steps, None)
            self._clock += max(clock() - began, 1e-7)
            self.is_finished = self._ahead is None
            checkpoint()


def iter_race(analysis: Analysis) -> Iterator[Lap]:
    """One thread takes each solver in turn up to the same time, so that a lap shows them all after equal work."""
    methods = [solver.name for solver in solvers_for(analysis.dataset.dimension)]
    racers = {method: TimedSteps(iter_density(analysis, method=method, max_seconds=None)) for method in methods}
    sparse, proof, standings = racers["sparse"], None, dict[str, Standing]()
    for seconds in (1e-4 * _CLOCK_FACTOR**tick for tick in itertools.count()):
        for method, racer in racers.items():
            racer.run_until(seconds)
            if racer.latest is not None:
                standings = standings | {method: _standing(racer, standings.get(method))}
        if sparse.is_finished:
            proof = proof or TimedSteps(
                iter_certify(sparse.latest[1], CERTIFIED_GAP, CERTIFICATE_SECONDS), sparse.seconds
            )
            proof.run_until(seconds)
        if standings:
            bracket = proof.latest if proof and proof.latest and math.isfinite(proof.latest[1]) else None
            yield (lap := Lap(seconds, standings, bracket, proof is not None and proof.is_finished))
            if lap.is_proved and all(racer.is_finished for racer in racers.values()):
                return


def _standing(racer: TimedSteps, before: Standing | None) -> Standing:
    """The exact likelihood costs a convex hull, so this is done outside the time that counts."""
    snapshot = racer.latest[0]
    if before and (before.seconds, before.is_finished) == (racer.seconds, racer.is_finished):
        return before
    best = snapshot.with_tent(snapshot.tent())
    value = best.log_likelihood()
    if before and not racer.is_finished and value < before.log_likelihood:
        best, value = before.snapshot, before.log_likelihood
    return Standing(best, value, snapshot.iteration, racer.seconds, racer.is_finished)
