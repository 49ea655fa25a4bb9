"""One pool for the whole process, on which kernels that have released the GIL share out their work.

numba's own `parallel=True` may abort the process when two threads enter it, as two browser tabs would.
"""

import contextlib
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba

_pool = ThreadPoolExecutor(thread_name_prefix="lcviz-kernel")
_limits = threading.local()


def thread_count() -> int:
    """The cores this process may use, or NUMBA_NUM_THREADS, which joblib and Dask set in their workers."""
    return int(getattr(_limits, "count", numba.config.NUMBA_NUM_THREADS))


@contextlib.contextmanager
def limit_threads(count: int) -> Iterator[None]:
    """For the calling thread alone. Results never depend on the count."""
    before = thread_count()
    _limits.count = max(1, min(count, before))
    try:
        yield
    finally:
        _limits.count = before


def run_tasks(task: Callable[[int], Any], count: int) -> None:
    """Call task(0), ..., task(count - 1). The caller works too, so a busy pool can slow it but never block it."""
    if count == 1:
        task(0)
        return
    indices = iter(range(count))

    def work() -> None:
        for index in indices:
            task(index)

    helpers = [_pool.submit(work) for _ in range(min(count, thread_count()) - 1)]
    try:
        work()
    finally:
        for helper in helpers:
            if not helper.cancel():
                helper.result()


def run_together(calls: Sequence[Callable[[], Any]]) -> list[Any]:
    """Their results, in order."""
    results: list[Any] = [None] * len(calls)

    def task(index: int) -> None:
        results[index] = calls[index]()

    run_tasks(task, len(calls))
    return results


def run_slices(task: Callable[[slice], Any], length: int, step: int) -> None:
    """Call `task` on consecutive slices of `step` items."""
    run_tasks(lambda index: task(slice(index * step, (index + 1) * step)), -(-length // step))


def _renew_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(thread_name_prefix="lcviz-kernel")


if hasattr(os, "register_at_fork"):  # A forked child inherits the pool without its threads.
    os.register_at_fork(after_in_child=_renew_pool)
