"""Running long work: in parallel through joblib, and with a progress bar."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from lcviz_core.compute.lazy import last_of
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

        with _repeated(lambda: advance(0), max(1.0, pause)):  # The start, or one step, can take minutes.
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
    while True:
        try:
            # Set anew at each step, since the next may be taken by another thread.
            with limit_threads(1):
                item = next(steps)
        except StopIteration:
            return
        yield item


Result = TypeVar("Result")


def map_jobs(function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], n_jobs: int | None) -> Iterator[Result]:
    """In order, and as they finish. The workers share the cores between them, rather than each taking all."""
    from joblib import Parallel, delayed, effective_n_jobs
    from joblib.parallel import get_active_backend

    workers = min(effective_n_jobs(n_jobs), len(jobs))
    if workers <= 1:
        return (function(*arguments) for arguments in jobs)
    threads = max(1, thread_count() // workers)
    # The multiprocessing backend, and some of other packages, can only hand back all the results at once.
    streams = getattr(get_active_backend()[0], "supports_return_generator", False)
    parallel = Parallel(n_jobs, return_as="generator" if streams else "list")
    return iter(parallel(delayed(_run)(function, arguments, threads) for arguments in jobs))


def _run(function: Callable[..., Result], arguments: tuple[Any, ...], threads: int) -> Result:
    with limit_threads(threads):
        return function(*arguments)
