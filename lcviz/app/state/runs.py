"""A solver's run, recorded for the browser. Visitors who ask for the same generated data and settings share one."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import param

from lcviz.app.plots.packing import Record, changes, pack
from lcviz.app.state import kernels
from lcviz.app.state.runner import SOLVERS, Job
from lcviz.app.state.session import Session

MOST_CACHED_BYTES = 64 * 2**20
_RESULT_BYTES = 200_000  # About what a small run's estimator holds
_RESULT_BYTES_A_POINT = 500
# A frame is recorded if its step is this share past the last recorded one, for each megabyte that that one took.
# Playback speeds up likewise, so a run takes a few megabytes however long it is.
_GAP_A_MEGABYTE = 2.0


class Step(NamedTuple):
    """What a run's generator yields after its scene. `frame` is called only if the step is recorded."""

    frame: Callable[[], Record] | None
    result: Callable[[], Any]  # The best so far
    is_key: bool = False  # Recorded whatever it costs
    number: int | None = None  # The step that the player shows, if not the count of those before


Steps = Iterator[Record | Step | None]


class Run:
    """Written by a solver's thread, and read by the pages'."""

    def __init__(self, steps: Steps, needs: Sequence[kernels.Need]) -> None:
        self.records: list[bytes] = []  # The scene, and then each frame's changes
        self.result: Any = None
        self.size = _RESULT_BYTES
        self.viewers = 0
        self.is_compiling = False
        self.job = Job(self._record(steps, needs))

    def _record(self, steps: Steps, needs: Sequence[kernels.Need]) -> Iterator[None]:
        scene = next(steps)
        if isinstance(scene, dict):
            self.records.append(pack(scene))
            self.size += _RESULT_BYTES_A_POINT * scene["count"]
        self.is_compiling = not kernels.are_ready(needs)
        kernels.make_ready(needs)
        self.is_compiling = False
        before, number, due = Record(), 0, 0.0
        for step in steps:
            if isinstance(step, Step):
                if number >= due or step.is_key:
                    if step.frame is not None:
                        frame = step.frame() | {"step": number if step.number is None else step.number}
                        record, before = pack(changes(frame, before)), frame
                        self.records.append(record)
                        self.size += len(record)
                        due = number * (1 + _GAP_A_MEGABYTE * min(len(record) / 2**20, 0.1))
                    self.result = step.result()
                number += 1
            yield None


_shared: OrderedDict[Hashable, Run] = OrderedDict()  # The least recently asked for comes first.


def _join(key: Hashable, begin: Callable[[], Run]) -> Run:
    run = _shared.pop(key, None)
    if run is None or run.job.cancelled or run.job.error:
        run = begin()
    run.viewers += 1
    if key is not None:
        _shared[key] = run
        _trim()
    return run


def _trim() -> None:
    size = sum(run.size for run in _shared.values())
    while size > MOST_CACHED_BYTES:
        size -= _shared.popitem(last=False)[1].size


class Playback(param.Parameterized):
    """One visitor's hold on a run. The browser plays it; this only says how much there is."""

    status = param.String(default="idle", doc="As for a Task")
    progress = param.String(doc="Of the compiler, while the run waits for it")
    count = param.Integer(doc="Of the records so far")
    result = param.Parameter(doc="The run's last result, once it is done or has been stopped")
    latest = param.Parameter(doc="Its result so far")
    error = param.String(doc="Plain text; it may hold the user's column names")
    number = param.Integer(doc="Counts the runs that were loaded")
    request = param.String(doc='What the player is asked to do: "play" or "finish"')

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._run: Run | None = None
        self.records: list[bytes] = []
        self.step = 0  # Where the browser's player last came to rest, or -1 for the end
        session.on_close(self._leave)

    @property
    def busy(self) -> bool:
        return self._run is not None

    def load(self, steps: Callable[[], Steps], needs: Sequence[kernels.Need] = (), key: Hashable = None) -> None:
        """Drop the run there was, and follow this one. Without a key, it is this visitor's alone.

        `steps` must not refer to the session, which a shared run outlives.
        """

        def begin() -> Run:
            run = Run(steps(), needs)
            SOLVERS.submit(run.job, self._session.name)
            return run

        self._leave()
        self._run = _join(key, begin)
        self.records, self.step = self._run.records, 0
        self.param.update(
            status="running", count=0, result=None, latest=None, error="", request="", number=self.number + 1
        )
        self._session.on_ticks(self._poll)

    def clear(self) -> None:
        self._leave()
        self.records = []
        self.param.update(status="idle", count=0, result=None, latest=None, error="", number=self.number + 1)

    def stop(self) -> None:
        """End the run here, for this visitor, and keep its best result so far."""
        if (run := self._run) is not None and run.result is not None:
            self._leave()
            self.records = list(run.records)
            self.param.update(status="stopped", count=len(self.records), result=run.result, request="finish")

    def _leave(self) -> None:
        run, self._run = self._run, None
        if run is not None:
            run.viewers -= 1
            if not run.viewers and not run.job.ended.is_set():
                run.job.cancel()

    def _poll(self) -> bool:
        if (run := self._run) is None:
            return False
        if not run.job.ended.is_set():
            status = "compiling" if run.is_compiling else "waiting" if run.job.is_kept_waiting else "running"
            progress = kernels.progress() if run.is_compiling else ""
            self.param.update(status=status, progress=progress, count=len(run.records), **self._news(run))
            return True
        self._leave()
        _trim()
        status, result = ("failed", None) if run.job.error else ("done", run.result)
        self.param.update(status=status, count=len(run.records), result=result, error=run.job.error, **self._news(run))
        return self.busy

    def _news(self, run: Run) -> dict[str, Any]:
        """Param compares only simple values: it would announce the same result as new at every tick."""
        return {} if run.result is self.latest else {"latest": run.result}
