"""The Compare tab's model: solvers racing on the same data, each against its own clock."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from lcviz.app.plots.packing import Record
from lcviz.app.plots.race import COLOURS, Standing, certificate_html, distances, sentence, table_html
from lcviz.app.plots.scene import Coordinates, scene_of
from lcviz.app.plots.surfaces import surface_of
from lcviz.app.state.clock import solver_clock
from lcviz.app.state.fit_settings import SolverSettings
from lcviz.app.state.runs import Playback, Step, Steps
from lcviz.app.state.session import Session
from lcviz.app.state.tasks import on_one_thread
from lcviz.data.dataset import Dataset
from lcviz.estimators.density import LogConcaveDensity, iter_certify
from lcviz_core.solvers.table import solvers_for
from lcviz_core.warmup import CERTIFICATE

CERTIFIED_GAP = 0.1
CERTIFICATE_SECONDS = 30.0
# The time axis is logarithmic, so there is a frame whenever the clocks have grown by this factor.
_CLOCK_FACTOR = 1.12
_PACE = (9.0, 0.01)


class _Timed:
    """A generator with a clock of its own, and what it had yielded by a given time."""

    def __init__(self, steps: Iterator[Any], head_start: float = 0.0) -> None:
        self._steps, self._clock = on_one_thread(steps), head_start
        self._ahead: Any = None  # Yielded, but later than the time on show
        self.latest: Any = None
        self.seconds, self.is_finished = head_start, False

    def run_until(self, seconds: float) -> Iterator[None]:
        clock = solver_clock()
        while not self.is_finished and self._clock <= seconds:
            if self._ahead is not None:
                self.latest, self.seconds = self._ahead, self._clock
            began = clock()
            self._ahead = next(self._steps, None)
            self._clock += max(clock() - began, 1e-7)
            self.is_finished = self._ahead is None
            yield None


class _Racer(_Timed):
    def __init__(self, dataset: Dataset, method: str, arguments: dict[str, Any]) -> None:
        self.estimator = LogConcaveDensity(method, **arguments)
        super().__init__(self.estimator.iter_fit(dataset.named_points(), sample_weight=dataset.weights))
        self.standing: Standing | None = None
        self.surface: Record | None = None

    def take_stock(self, coordinates: Coordinates) -> None:
        """The exact likelihood costs a convex hull, so this is done outside the time that counts."""
        before, snapshot = self.standing, self.latest
        if snapshot is None or (before and (before.seconds, before.is_finished) == (self.seconds, self.is_finished)):
            return
        best = snapshot.with_tent(snapshot.tent())
        value = best.log_likelihood()
        if before and not self.is_finished and value < before.log_likelihood:
            best, value = before.snapshot, before.log_likelihood
        else:
            self.surface = surface_of(best, coordinates, with_tent=True)
        self.standing = Standing(best, value, snapshot.iteration, self.seconds, self.is_finished)


def race_scene(dataset: Dataset) -> Steps:
    methods = [solver.name for solver in solvers_for(dataset.dimension)]
    colours = [COLOURS[place % len(COLOURS)] for place in range(len(methods))]
    yield scene_of(dataset, Coordinates.of(dataset)) | {"methods": methods, "colours": colours, "pace": _PACE}


def race_steps(dataset: Dataset, arguments: dict[str, Any]) -> Steps:
    """One thread takes each solver in turn up to the same time, so that a frame shows them all after equal work."""
    yield from race_scene(dataset)
    coordinates, solvers = Coordinates.of(dataset), solvers_for(dataset.dimension)
    racers = {solver.name: _Racer(dataset, solver.name, arguments) for solver in solvers}
    sparse, proof, measured, finishers = racers["sparse"], None, {}, 0
    for seconds in (1e-4 * _CLOCK_FACTOR**tick for tick in itertools.count()):
        for racer in racers.values():
            yield from racer.run_until(seconds)
            racer.take_stock(coordinates)
        if sparse.is_finished:
            proof = proof or _Timed(iter_certify(sparse.estimator, CERTIFIED_GAP, CERTIFICATE_SECONDS), sparse.seconds)
            yield from proof.run_until(seconds)
        table = {method: racer.standing for method, racer in racers.items() if racer.standing}
        if not table:
            continue
        finished = [method for method, racer in racers.items() if racer.is_finished]
        # The distances take longer than a short race, so there they are measured only when somebody finishes.
        if len(finished) > finishers or (seconds > 3 and len(finished) < len(racers)):
            measured, finishers = distances(table, dataset.true_log_density), len(finished)
        bracket = proof.latest if proof and proof.latest and math.isfinite(proof.latest[1]) else None
        is_proved = proof is not None and proof.is_finished
        frame = {method: racer.surface for method, racer in racers.items()} | {
            "seconds": seconds,
            "clock": f"after {1000 * seconds:.3g} ms" if seconds < 0.999 else f"after {seconds:,.1f} s",
            "finished": finished,
            "laps": {method: (row.seconds, row.log_likelihood) for method, row in table.items()},
            "bracket": bracket,
            "sentence": sentence(table, dataset.dimension, bool(arguments)),
            "table": table_html(list(racers), table, measured) + certificate_html(table, bracket, is_proved),
        }
        yield Step(frame.copy, table.copy, is_key=True)
        if is_proved and len(finished) == len(racers):
            return


class Race:
    """Nothing runs until it is started. New data or settings call it off."""

    def __init__(self, session: Session) -> None:
        self.session, self.dataset = session, session.data.dataset
        self.playback, self.has_started = Playback(session), False
        self._solver = session.settings(SolverSettings)
        session.while_shown("compare", self._reset, session.data.param.dataset, *self._solver.parameters)

    @property
    def expected_seconds(self) -> float:
        """A rough forecast for the slowest solver."""
        return max(
            solver.expected_seconds(*self.dataset.points.shape) for solver in solvers_for(self.dataset.dimension)
        )

    def start(self) -> None:
        """With the Fit tab's settings."""
        arguments, dimension = self._solver.arguments(), self.dataset.dimension
        needs = [(dimension, job) for job in (*(solver.name for solver in solvers_for(dimension)), CERTIFICATE)]
        self.has_started = True
        self.playback.load(
            partial(race_steps, self.dataset, arguments), needs, self.session.data.key("race", arguments)
        )
        self.playback.request = "play"

    def _reset(self) -> None:
        self.dataset, self.has_started = self.session.data.dataset, False
        self.playback.load(partial(race_scene, self.dataset))
