"""Running long work: in parallel through joblib, and with a progress bar."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, TypeVar

from lcviz_core.compute.checkpoints import checkpoint, on_checkpoint
from lcviz_core.compute.lazy import last_of, lazy
from lcviz_core.compute.threads import limit_threads, thread_count

Item = TypeVar("Item")


def run_to_end(items: Iterable[Item], show: bool, describe: Callable[[Item], str], total: int | None = None) -> Item:
    """Run to the end and return the last item. The bar appears on standard error, once a second has passed."""
    if not show:
        return last_of(items)
    from tqdm import tqdm

    # In a log file each redraw is a new line, so there they are rare.
    pause = 0.2 if sys.stderr.isatty() else 5.0
    with tqdm(total=total, unit=" steps", delay=max(1.0, pause), mininterval=pause, miniters=0, leave=False) as bar:
        bar.set_postfix_str("starting", refresh=False)

        def advance(steps: int) -> None:
            with bar.get_lock():
                bar.update(steps)

        def note(activity: str) -> None:
            if activity:
                bar.set_postfix_str(activity, refresh=False)

        # The bar is also redrawn between steps, since one step can take minutes.
        with _repeated(lambda: advance(0), max(1.0, pause)), on_checkpoint(note):
            for item in items:
                bar.set_postfix_str(describe(item), refresh=False)
                advance(1)
        # A file keeps the bar, so its line must be ended.
        if bar.last_print_t > bar.start_t and not sys.stderr.isatty():
            print(file=sys.stderr)
    return item


@contextmanager
def _repeated(call: Callable[[], object], seconds: float) -> Iterator[None]:
    """On another thread, which gets its turn because kernels release the interpreter lock."""
    has_ended = threading.Event()

    def repeat() -> None:
        while not has_ended.wait(seconds):
            call()

    thread = threading.Thread(target=repeat, name="lcviz-progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        has_ended.set()
        thread.join()


def on_one_thread(steps: Iterator[Item]) -> Iterator[Item]:
    """The same steps, with no work handed to other threads. So all of it shows on this thread's clock."""
    return _each_within(partial(limit_threads, 1), steps)


def on_one_blas_thread(steps: Iterator[Item]) -> Iterator[Item]:
    """The search's matrices are tiny. On a busy machine, BLAS threads that wait for each other slow it sixfold."""
    return _each_within(_BLAS_LIMIT.held, steps)


def _each_within(context: Callable[[], AbstractContextManager[None]], steps: Iterator[Item]) -> Iterator[Item]:
    """The context holds while a step is worked out, and not while the caller has it."""
    while True:
        try:
            with context():
                item = next(steps)
        except StopIteration:
            return
        yield item


class _BlasLimit:
    """The limit is the whole process's, so the first thread to want it sets it, and the last to finish lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._limiter: Any = None

    @lazy
    def _libraries(self) -> Any:
        from threadpoolctl import ThreadpoolController

        return ThreadpoolController()

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._holders:
                self._limiter = self._libraries.limit(limits=1, user_api="blas")
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._limiter.restore_original_limits()


_BLAS_LIMIT = _BlasLimit()

Result = TypeVar("Result")


def map_jobs(function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], n_jobs: int | None) -> Iterator[Result]:
    """In order, and as they finish. The workers share the cores between them, rather than each taking all."""
    from joblib import Parallel, delayed, effective_n_jobs
    from joblib.parallel import get_active_backend

    workers = min(effective_n_jobs(n_jobs), len(jobs))
    if workers <= 1:
        return _in_turn(function, jobs)
    threads = max(1, thread_count() // workers)
    # The multiprocessing backend, and some of other packages, can only hand back all the results at once.
    streams = getattr(get_active_backend()[0], "supports_return_generator", False)
    parallel = Parallel(n_jobs, return_as="generator" if streams else "list")
    return iter(parallel(delayed(_run)(function, arguments, threads) for arguments in jobs))


def _in_turn(function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]]) -> Iterator[Result]:
    for arguments in jobs:
        checkpoint()
        yield function(*arguments)


def _run(function: Callable[..., Result], arguments: tuple[Any, ...], threads: int) -> Result:
    with limit_threads(threads):
        return function(*arguments)
