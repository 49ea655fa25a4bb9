"""A solver's run, recorded for the browser. Visitors who ask for the same generated data and settings share one."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import param

from lcviz.app.runtime import kernels
from lcviz.app.runtime.runner import SOLVERS, Job, explain
from lcviz.app.runtime.scheduler import Scheduler
from lcviz.app.wire.components import Status
from lcviz.app.wire.packing import changes, pack
from lcviz.app.wire.records import Frame, Scene

MOST_CACHED_BYTES = 64 * 2**20
_RESULT_BYTES = 200_000  # About what a small run's estimator holds
_RESULT_BYTES_A_POINT = 500
# After a frame of m megabytes at step t, the next is recorded at step t (1 + 2 min(m, 0.1)). Playback speeds up
# likewise, so a run takes a few megabytes however long it is.
_GAP_A_MEGABYTE = 2.0


class Key(NamedTuple):
    """Equal keys stand for the same run."""

    inputs: Hashable
    is_shared: bool = True


class Step(NamedTuple):
    """What a run's generator yields after its scene."""

    frame: Callable[[int], Frame] | None  # From the count of the steps before. Called only if the step is recorded
    result: Any  # The best so far
    is_key: bool = False  # Recorded whatever it costs


Steps = Iterator[Scene | Step | None]


class _Recorded(NamedTuple):
    """Replaced whole, so that a page never sees one step's records with another's result."""

    records: int = 0
    step: int = 0
    result: Any = None


class Run:
    """Written by a solver's thread, and read by the pages'. It advances only while somebody follows it."""

    def __init__(self, steps: Steps, needs: Sequence[kernels.Need]) -> None:
        self.records: list[bytes] = []  # The scene, and then each frame's changes
        self.recorded = _Recorded()
        self.size = _RESULT_BYTES
        self.viewers = 0  # Who follow it
        self.holders = 0  # Who follow it, or have stopped it and may go on
        self.is_compiling = self.is_over = False
        self.error = ""
        self.job: Job | None = None
        self._steps = self._record(steps, needs)
        self._stepping = threading.Lock()  # A cancelled job may still be in a step when the next one begins.

    def follow(self, owner: Hashable) -> None:
        self.viewers += 1
        if self.job is None and not self.is_over:
            self.job = SOLVERS.submit(Job(self._advance()), owner)

    def pause(self) -> None:
        self.viewers -= 1
        if not self.viewers and self.job is not None:
            self.job.cancel()
            self.job = None

    def release(self) -> None:
        self.holders -= 1
        if not self.holders and not self.is_over:
            self._steps, self.error = iter(()), "It was abandoned."  # That frees the solver's arrays.

    def _advance(self) -> Iterator[None]:
        while not self.is_over:
            with self._stepping:
                try:
                    next(self._steps)
                except StopIteration:
                    self.is_over = True
                except Exception as error:
                    self.error, self.is_over = explain(error), True
            yield None

    def _record(self, steps: Steps, needs: Sequence[kernels.Need]) -> Iterator[None]:
        scene = next(steps)
        if isinstance(scene, dict):
            self.records.append(pack(scene))
            self.recorded = _Recorded(1)
            self.size += _RESULT_BYTES_A_POINT * scene["count"]
        self.is_compiling = not kernels.are_ready(needs)
        kernels.make_ready(needs)
        self.is_compiling = False
        before: Any = {}
        number, due = 0, 0.0
        for step in steps:
            if isinstance(step, Step):
                if number >= due or step.is_key:
                    if step.frame is not None:
                        frame = step.frame(number)
                        record, before = pack(changes(frame, before) | {"step": frame["step"]}), frame
                        self.records.append(record)
                        self.size += len(record)
                        due = number * (1 + _GAP_A_MEGABYTE * min(len(record) / 2**20, 0.1))
                    self.recorded = _Recorded(len(self.records), number, step.result)
                number += 1
            yield None


def recorded_whole(steps: Steps) -> tuple[list[bytes], int]:
    """At once, on this thread: the records, and the number of the last step."""
    run = Run(steps, ())
    for _ in run._steps:
        pass
    return run.records, run.recorded.step


_shared: OrderedDict[Hashable, Run] = OrderedDict()  # The least recently asked for comes first.


def _join(key: Key | None, begin: Callable[[], Run]) -> Run:
    if key is None or not key.is_shared:
        return begin()
    run = _shared.pop(key, None)
    _shared[key] = run = begin() if run is None or run.error else run
    _trim()
    return run


def _trim() -> None:
    size = sum(run.size for run in _shared.values())
    while size > MOST_CACHED_BYTES:
        size -= _shared.popitem(last=False)[1].size


class Playback(param.Parameterized):
    """One visitor's hold on a run. The browser plays it; this only says how much there is."""

    status: param.Parameter[Status] = param.Parameter(default="idle")
    progress = param.String(doc="Of the compiler, while the run waits for it")
    count = param.Integer(doc="Of the records so far")
    result = param.Parameter(doc="The run's last result, once it is done or has been stopped")
    latest = param.Parameter(doc="Its result so far")
    error = param.String(doc="Plain text; it may hold the user's column names")
    number = param.Integer(doc="Counts the runs that were loaded")
    step = param.Integer(doc="Where the browser's player last came to rest, or -1 for the end")
    waiting = param.List(item_type=str, doc="What waits for the result, in words for the user")
    request: param.Parameter[Literal["", "play", "finish"]] = param.Parameter(default="", doc="To the player")

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__()
        self._scheduler = scheduler
        self._run: Run | None = None
        self._waiting: dict[str, Callable[[Any], object]] = {}
        self.busy = False
        self.key: Key | None = None
        self.records: list[bytes] = []
        self.last_step = 0  # That of `latest`
        self.param.watch(self._serve_waiting, "result", precedence=1)
        scheduler.on_close(self._leave)

    def load(self, steps: Callable[[], Steps], needs: Sequence[kernels.Need] = (), key: Key | None = None) -> None:
        """Drop the run there was, and follow this one. `steps` must not hold the session, which a run may outlive."""
        self._drop()
        self._run, self.key = _join(key, lambda: Run(steps(), needs)), key
        self._run.holders += 1
        self._follow(self._run, count=0, latest=None, error="", request="", number=self.number + 1)

    def clear(self) -> None:
        self._drop()
        self.param.update(status="idle", count=0, result=None, latest=None, error="", number=self.number + 1)

    def stop(self) -> None:
        """Halt the run for this visitor, and keep its best result so far."""
        if (run := self._run) is not None and self.busy:
            count, self.last_step, result = run.recorded
            self.busy, self.records = False, run.records[:count]
            run.pause()
            self.param.update(status="stopped", count=count, result=result, latest=result, request="finish")

    def resume(self) -> None:
        if self._run is not None and self.status == "stopped":
            self._follow(self._run, request="finish")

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

    def _follow(self, run: Run, **changes: Any) -> None:
        run.follow(self._scheduler.name)
        self.busy, self.records = True, run.records
        self.param.update(status="running", result=None, **changes)
        self._scheduler.on_ticks(self._poll)

    def _serve_waiting(self, *_: object) -> None:
        while self._waiting and self.result is not None:
            self._waiting.pop(next(iter(self._waiting)))(self.result)
        self.waiting = list(self._waiting)

    def _drop(self) -> None:
        if self._waiting:
            self._scheduler.message = f"Not saved, since the fit changed before it ended: {', '.join(self._waiting)}."
        self._leave()
        self.key, self.records, self.step, self._waiting = None, [], 0, {}
        self.waiting = []

    def _leave(self) -> None:
        run, self._run = self._run, None
        if run is not None:
            if self.busy:
                run.pause()
            run.release()
        self.busy = False

    def _poll(self) -> bool:
        if (run := self._run) is None or not self.busy:
            return False
        is_over, (count, self.last_step, latest) = run.is_over, run.recorded
        # Param compares only simple values: it would announce the same result as new at every tick.
        news = {"count": count} if latest is self.latest else {"count": count, "latest": latest}
        if not is_over:
            is_kept_waiting = run.job is not None and run.job.is_kept_waiting
            status = "compiling" if run.is_compiling else "waiting" if is_kept_waiting else "running"
            self.param.update(status=status, progress=kernels.progress() if run.is_compiling else "", **news)
            return True
        self._leave()
        _trim()
        if run.error:
            self._waiting, self.waiting = {}, []
        status, result = ("failed", None) if run.error else ("done", latest)
        self.param.update(status=status, result=result, error=run.error, **news)
        return self.busy
