"""Background work as the page sees it: parameters that change only at a tick."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import param

from lcviz.app.runtime import kernels
from lcviz.app.runtime.runner import QUICK_JOBS, SOLVERS, Job, Runner
from lcviz.app.runtime.scheduler import Scheduler
from lcviz.estimators.running import on_one_thread

_BUSY = ("compiling", "waiting", "running")


def once(compute: Callable[..., Any], *arguments: Any) -> Iterator[Any]:
    """A plain call, as a generator of one step."""
    yield compute(*arguments)


class Task(param.Parameterized):
    """A slot for one generator at a time in the fair queue: starting another cancels the one before."""

    status: param.Selector[str] = param.Selector(default="idle", objects=["idle", *_BUSY, "done", "stopped", "failed"])
    latest = param.Parameter(doc="The newest item that the generator has yielded")
    error = param.String(doc="Plain text; it may hold the user's column names")

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__()
        self._scheduler = scheduler
        self._job: Job | None = None
        self._next_job: Job | None = None

    @property
    def busy(self) -> bool:
        """Whether the work has begun and not ended."""
        return self.status in _BUSY

    def start(self, steps: Iterator[Any], needs: Sequence[kernels.Need] = (), runner: Runner = SOLVERS) -> None:
        """Step through a generator, after compiling the kernels it `needs`."""
        self._cancel()
        job = Job(steps)
        if not kernels.are_ready(needs):
            job, self._next_job = Job(once(kernels.make_ready, needs)), job
        self._job = self._scheduler.submit(job, runner)
        self.param.update(status="compiling" if self._next_job else "running", latest=None, error="")
        self._scheduler.on_ticks(self._poll)

    def stop(self) -> None:
        """End the work, and keep what it has yielded."""
        if self.busy:
            self._cancel()
            self.status = "stopped"

    def clear(self) -> None:
        """End the work, and forget it."""
        self._cancel()
        self.param.update(status="idle", latest=None, error="")

    def _cancel(self) -> None:
        if self._job is not None:
            self._job.cancel()
        self._job = self._next_job = None

    def _poll(self) -> bool:
        job = self._job
        if job is None:
            return False
        ended = job.ended.is_set()
        if ended and self._next_job is not None and not job.error:
            self._job, self._next_job = self._scheduler.submit(self._next_job, SOLVERS), None
            return True
        if ended:
            self._job = self._next_job = None
        status = ("failed" if job.error else "done") if ended else self._busy_status(job)
        # Param compares only simple values: it would announce the same array as new at every tick.
        news = {} if job.latest is self.latest else {"latest": job.latest}
        self.param.update(status=status, error=job.error, **news)
        return self._job is not None

    def _busy_status(self, job: Job) -> str:
        if self._next_job is not None:
            return "compiling"
        return "waiting" if job.is_kept_waiting else "running"


class LatestOnly:
    """Does short pieces of work off the server's thread, one at a time. One that a newer overtakes is skipped."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._wanted: tuple[Callable[[], Any], Callable[[Any], object]] | None = None
        self._current: tuple[Job, Callable[[Any], object]] | None = None

    def request(self, compute: Callable[[], Any], show: Callable[[Any], object]) -> None:
        """Call `compute` in the background, and `show` with its result at a later tick."""
        self._wanted = (compute, show)
        self._begin_if_free()
        self._scheduler.on_ticks(self._poll)

    def clear(self) -> None:
        """Show nothing that has been asked for so far."""
        if self._current is not None:
            self._current[0].cancel()
        self._wanted = self._current = None

    def _begin_if_free(self) -> None:
        if self._current is None and self._wanted is not None:
            (compute, show), self._wanted = self._wanted, None
            self._current = (self._scheduler.submit(Job(on_one_thread(once(compute))), QUICK_JOBS), show)

    def _poll(self) -> bool:
        if self._current is not None and self._current[0].ended.is_set():
            (job, show), self._current = self._current, None
            self._begin_if_free()
            if job.error:
                self._scheduler.message = job.error
            else:
                show(job.latest)
        return self._current is not None
