"""One piece of background work and its results. Visitors who ask for the same work on public data share one run."""

from collections import OrderedDict
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from lcviz.app.runtime import kernels
from lcviz.app.runtime.failures import explain
from lcviz.app.runtime.recording import Progress, record
from lcviz.app.runtime.workers import Queue, Worker
from lcviz.app.wire.packing import pack
from lcviz_core.compute.checkpoints import checkpoint

MOST_CACHED_BYTES = 64 * 2**20
_RESULT_BYTES = 200_000  # About what a small run's estimator holds
_RESULT_BYTES_A_POINT = 500


class Key(NamedTuple):
    """Equal keys stand for the same run."""

    inputs: Hashable
    is_shared: bool = True


class Run:
    """Written by its worker's thread, and read by the pages'. It advances only while somebody follows it."""

    def __init__(self, work: Callable[[], Any], needs: Sequence[kernels.Need], queue: Queue, is_recorded: bool) -> None:
        """`work` returns a result, or a generator of ever better ones. If it `is_recorded`, that yields `Steps`."""
        self.records: list[bytes] = []
        self.progress = Progress()
        self.is_compiling = False
        self.is_over = False
        self.error = ""
        self.followers = 0
        self.holders = 0  # Those who follow it, and those who have stopped it and may go on
        self._points = 0
        steps = self._recorded_steps(work, needs) if is_recorded else self._plain_steps(work, needs)
        self.worker: Worker | None = Worker(lambda: self._advance(steps), queue)

    @property
    def size(self) -> int:
        """About how many bytes it keeps."""
        return _RESULT_BYTES + _RESULT_BYTES_A_POINT * self._points + sum(map(len, self.records))

    def follow(self, owner: Hashable) -> None:
        self.followers += 1
        if self.followers == 1 and (worker := self.worker) is not None:
            worker.resume(owner)

    def unfollow(self) -> None:
        self.followers -= 1
        if not self.followers and (worker := self.worker) is not None:
            worker.pause()

    def release(self) -> None:
        self.holders -= 1
        if not self.holders and (worker := self.worker) is not None:
            self.error = "It was abandoned."
            self.worker = None
            worker.cancel()

    def _advance(self, steps: Generator[Progress, None, None]) -> None:
        try:
            for progress in steps:
                self.progress = progress
                checkpoint()
        except Exception as error:
            self.error = explain(error)
        finally:
            steps.close()
        self.worker = None
        self.is_over = True

    def _plain_steps(self, work: Callable[[], Any], needs: Sequence[kernels.Need]) -> Generator[Progress, None, None]:
        self._compile(needs)
        outcome = work()
        for result in outcome if isinstance(outcome, Iterator) else [outcome]:
            yield Progress(result)

    def _recorded_steps(
        self, work: Callable[[], Any], needs: Sequence[kernels.Need]
    ) -> Generator[Progress, None, None]:
        """The scene needs no kernels, so the visitor sees their points while those are compiled."""
        steps = work()
        scene = next(steps)
        self._points = scene["count"]
        self.records.append(pack(scene))
        yield Progress(records=1)
        self._compile(needs)
        yield from record(steps, self.records)

    def _compile(self, needs: Sequence[kernels.Need]) -> None:
        self.is_compiling = not kernels.are_ready(needs)
        kernels.make_ready(needs)
        self.is_compiling = False


_shared: OrderedDict[Hashable, Run] = OrderedDict()  # The least recently asked for comes first.


def shared_run(key: Key | None, begin: Callable[[], Run]) -> Run:
    """Another visitor's run with this key, or else a new one."""
    if key is None or not key.is_shared:
        return begin()
    run = _shared.pop(key, None)
    if run is None or run.error:
        run = begin()
    _shared[key] = run
    trim_shared_runs()
    return run


def trim_shared_runs() -> None:
    size = sum(run.size for run in _shared.values())
    while size > MOST_CACHED_BYTES:
        size -= _shared.popitem(last=False)[1].size
