"""The Compare tab's model: solvers racing on the same data, each against its own clock."""

import math
import time
from typing import Any, NamedTuple

import param

from lcviz.app.plots.moment import Moment
from lcviz.app.state.fit_settings import SolverSettings
from lcviz.app.state.kernels import DRAWING
from lcviz.app.state.session import Session
from lcviz.app.state.staging import Fitting, Staged
from lcviz.app.state.tasks import Task, on_one_thread
from lcviz.data.dataset import Dataset
from lcviz.estimators.density import LogConcaveDensity, iter_certify
from lcviz_core.solvers.table import SOLVERS, solvers_for
from lcviz_core.warmup import CERTIFICATE

CERTIFIED_GAP = 0.1
CERTIFICATE_SECONDS = 30.0
# The time axis is logarithmic, so the exact likelihood is worked out only when the clock has grown by this factor.
_CLOCK_FACTOR = 1.1
# Oftener, and drawing would take the processor from the racers.
_SECONDS_A_NEWS = 0.25


class Lap(NamedTuple):
    """A solver's best exact log-likelihood after so many seconds of its own work."""

    seconds: float
    log_likelihood: float


class Bracket(NamedTuple):
    """The certificate after so many seconds, those of the sparse fit included."""

    seconds: float
    lower: float
    upper: float


class Racer:
    """One method. Its record is written by the solver's thread, outside the time that counts."""

    def __init__(self, session: Session, method: str) -> None:
        self.method = method
        self.task = Task(session)
        self.reset()

    def reset(self) -> None:
        """Forget the last race."""
        self.task.clear()
        self.fitting: Fitting[LogConcaveDensity] | None = None
        self.record = _Record()

    def start(self, dataset: Dataset, **arguments: Any) -> None:
        """Begin, once the kernels are compiled."""
        self.reset()
        self.fitting = Fitting(dataset, LogConcaveDensity, method=self.method, **arguments)
        needs = [(dataset.dimension, self.method), (dataset.dimension, DRAWING)]
        self.task.start(on_one_thread(self.fitting.steps()), needs, self.record.note)


class _Record:
    """One race's laps. A new race gets a new record, so a step that outlives its race writes into the old one."""

    def __init__(self) -> None:
        self.laps: list[Lap] = []
        self.best: Moment | None = None
        self.seconds = 0.0
        self.iterations = 0

    def note(self, snapshot: Any, seconds: float) -> None:
        self.seconds, self.iterations = seconds, snapshot.iteration
        finished = snapshot.phase == "done"
        if (
            not self.laps
            or finished
            or seconds >= min(self.laps[-1].seconds * _CLOCK_FACTOR, self.laps[-1].seconds + 0.5)
        ):
            value = snapshot.log_likelihood()
            if not self.laps or finished or value >= self.laps[-1].log_likelihood:
                self.best = Moment(snapshot)
            else:
                value = self.laps[-1].log_likelihood
            self.laps.append(Lap(seconds, value))


class Race(Staged):
    """Nothing runs until it is started. New data or settings call it off."""

    news = param.Event(doc="The racers or the certificate have moved on")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.everyone = {method: Racer(session, method) for method in SOLVERS}
        self.certificate = Task(session)
        self.brackets: list[Bracket] = []
        self._solver = session.settings(SolverSettings)
        self._last_news = -math.inf
        for task in self._tasks:
            task.param.watch(self._pass_on_news, ["latest", "status"])
        self.everyone["sparse"].task.param.watch(self._certify_when_ready, "status")
        session.while_shown("compare", self._load, session.data.param.dataset, *self._solver.parameters)

    @property
    def racers(self) -> list[Racer]:
        """Those that can run on this data."""
        return [self.everyone[solver.name] for solver in solvers_for(self.dataset.dimension)]

    @property
    def busy(self) -> bool:
        """Whether anything is still at work."""
        return any(task.busy for task in self._tasks)

    @property
    def expected_seconds(self) -> float:
        """A rough forecast for the slowest solver."""
        return max(SOLVERS[racer.method].expected_seconds(*self.dataset.points.shape) for racer in self.racers)

    def start(self) -> None:
        """Start all the solvers, with the Fit tab's settings."""
        self._reset()
        for racer in self.racers:
            racer.start(self.dataset, **self._solver.arguments())

    def stop(self) -> None:
        """Stop everything where it is."""
        for task in self._tasks:
            task.stop()

    @property
    def _tasks(self) -> list[Task]:
        return [*(racer.task for racer in self.everyone.values()), self.certificate]

    def _load(self) -> None:
        self._reset()
        self.take_over_data()
        self.news = True

    def _reset(self) -> None:
        self.brackets = []
        self.certificate.clear()
        for racer in self.everyone.values():
            racer.reset()

    def _certify_when_ready(self, event: param.parameterized.Event) -> None:
        sparse = self.everyone["sparse"]
        if event.new == "done" and sparse.fitting is not None and sparse.fitting.fitted is not None:
            brackets, head_start = self.brackets, sparse.record.seconds
            self.certificate.start(
                on_one_thread(iter_certify(sparse.fitting.fitted, CERTIFIED_GAP, CERTIFICATE_SECONDS)),
                [(self.dataset.dimension, CERTIFICATE)],
                lambda bounds, seconds: brackets.append(Bracket(head_start + seconds, *bounds)),
            )

    def _pass_on_news(self, *events: param.parameterized.Event) -> None:
        now = time.monotonic()
        if now - self._last_news > _SECONDS_A_NEWS or any(event.name == "status" for event in events):
            self._last_news = now
            self.news = True
