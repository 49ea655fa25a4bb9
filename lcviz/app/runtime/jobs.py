"""Background work as the page sees it: parameters that change only at a tick, on the server's own thread."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal

import param

from lcviz.app.runtime import kernels
from lcviz.app.runtime.recording import Steps
from lcviz.app.runtime.runs import Key, Run, shared_run, trim_shared_runs
from lcviz.app.runtime.scheduler import Scheduler
from lcviz.app.runtime.workers import QUICK, SOLVERS, Queue
from lcviz.app.wire.components import Status
from lcviz_core.compute.threads import limit_threads

Needs = Sequence[kernels.Need]


class Job(param.Parameterized):
    """One visitor's place for one run at a time. Starting another drops the one before."""

    status: param.Parameter[Status] = param.Parameter(default="idle")
    activity = param.String(doc="What the work says that it is doing, or how far the compiler is")
    latest = param.Parameter(doc="The result so far")
    result = param.Parameter(doc="The last result, once the work is done or has been stopped")
    error = param.String(doc="Plain text; it may hold the user's column names")
    number = param.Integer(doc="Counts the runs that it has had")
    waiting = param.List(item_type=str, doc="What waits for the result, in words for the user")
    # The rest is for a run that the browser plays.
    count = param.Integer(doc="Of the records so far")
    step = param.Integer(doc="Where the browser's player last came to rest, or -1 for the end")
    request: param.Parameter[Literal["", "play", "finish"]] = param.Parameter(default="", doc="To the player")

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__()
        self._scheduler = scheduler
        self._run: Run | None = None
        self._next: Callable[[], None] | None = None
        self._waiting: dict[str, Callable[[Any], object]] = {}
        self.busy = False
        self.key: Key | None = None
        self.records: list[bytes] = []
        self.last_step = 0  # The number of the step that `latest` belongs to

    def start(self, work: Callable[[], Any], needs: Needs = (), key: Key | None = None, queue: Queue = SOLVERS) -> None:
        """Call `work` in the background, once the kernels that it `needs` are compiled.

        It returns its result, or a generator of ever better ones. With a `key`, other visitors may share the run, so
        `work` must not hold this session.
        """
        self._take(shared_run(key, partial(Run, work, needs, queue, is_recorded=False)), key)

    def play(self, steps: Callable[[], Steps], needs: Needs = (), key: Key | None = None) -> None:
        """The same for steps that are recorded, for the browser to play."""
        self._take(shared_run(key, partial(Run, steps, needs, SOLVERS, is_recorded=True)), key)

    def start_next(self, work: Callable[[], Any], needs: Needs = ()) -> None:
        """For short work that follows a drag. It starts when the present run ends, unless newer work overtakes it."""

        def on_one_thread() -> Any:
            with limit_threads(1):
                return work()

        start = partial(self.start, on_one_thread, needs, queue=QUICK)
        if self.busy:
            self._next = start
        else:
            start()

    def stop(self) -> None:
        """Halt the run for this visitor, and keep its best result so far."""
        if (run := self._run) is not None and self.busy:
            result, count, self.last_step = run.progress
            self.busy = False
            self.records = run.records[:count]
            run.unfollow()
            self.param.update(status="stopped", count=count, result=result, latest=result, request="finish")
            self._serve_waiting()

    def resume(self) -> None:
        if self._run is not None and self.status == "stopped":
            self._follow(self._run, request="finish")

    def clear(self) -> None:
        """End the work, and forget it."""
        self._drop()
        self.param.update(status="idle", count=0, result=None, latest=None, error="", number=self.number + 1)

    def with_result(self, purpose: str, use: Callable[[Any], object]) -> None:
        """Show the result, and call `use` with it as soon as there is one. `purpose` names what waits, for the user."""
        self._waiting[purpose] = use
        if self.result is None:
            self.resume()
        self.request = "finish"
        self._serve_waiting()

    def withdraw(self, purpose: str) -> None:
        self._waiting.pop(purpose, None)
        self._serve_waiting()

    def _take(self, run: Run, key: Key | None) -> None:
        run.holders += 1
        self._drop()
        self._run = run
        self.key = key
        self._scheduler.on_close(self._leave)
        self._follow(run, count=0, latest=None, error="", activity="", request="", number=self.number + 1)

    def _follow(self, run: Run, **changes: Any) -> None:
        run.follow(self._scheduler.name)
        self.busy = True
        self.records = run.records
        self.param.update(status="running", result=None, **changes)
        self._scheduler.on_ticks(self._poll)

    def _serve_waiting(self) -> None:
        while self._waiting and self.result is not None:
            self._waiting.pop(next(iter(self._waiting)))(self.result)
        if self.waiting != list(self._waiting):
            self.waiting = list(self._waiting)

    def _drop(self) -> None:
        if self._waiting:
            self._scheduler.message = f"Not saved, since the fit changed before it ended: {', '.join(self._waiting)}."
        self._leave()
        self.key = None
        self.records = []
        self.step = 0
        self._next = None
        self._waiting = {}
        self._serve_waiting()

    def _leave(self) -> None:
        if self._run is not None:
            if self.busy:
                self._run.unfollow()
            self._run.release()
            self._scheduler.not_on_close(self._leave)
        self._run = None
        self.busy = False

    def _poll(self) -> bool:
        """Take over the run's progress. Returns whether to be called again."""
        run = self._run
        if run is None or not self.busy:
            return False
        is_over = run.is_over  # Read first, so that the progress is the last if this is True.
        latest, count, self.last_step = run.progress
        # Param compares only simple values: it would announce the same result as new at every tick.
        news = {"count": count} if latest is self.latest else {"count": count, "latest": latest}
        if not is_over:
            self.param.update(_doing(run) | news)
            return self.busy
        self._leave()
        trim_shared_runs()
        start_next = self._next
        self._next = None
        if run.error:
            self._waiting = {}
            self.param.update(status="failed", error=run.error, **news)
        else:
            self.param.update(status="done", result=latest, **news)
        self._serve_waiting()
        if start_next is not None:
            start_next()
        return self.busy


def _doing(run: Run) -> dict[str, Any]:
    if run.is_compiling:
        return {"status": "compiling", "activity": kernels.progress()}
    worker = run.worker
    status = "waiting" if worker is not None and worker.is_kept_waiting else "running"
    return {"status": status, "activity": "" if worker is None else worker.activity}
