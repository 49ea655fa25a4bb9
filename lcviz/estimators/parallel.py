"""Independent fits through joblib, on whichever backend the caller has configured."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from lcviz_core.threads import limit_threads, thread_count

Result = TypeVar("Result")


def map_jobs(function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], n_jobs: int | None) -> Iterator[Result]:
    """In order, and as they finish. The workers share the cores between them, rather than each taking all."""
    from joblib import Parallel, delayed, effective_n_jobs

    workers = min(effective_n_jobs(n_jobs), len(jobs))
    if workers <= 1:
        return (function(*arguments) for arguments in jobs)
    threads = max(1, thread_count() // workers)
    return iter(
        Parallel(n_jobs, return_as="generator")(delayed(_run)(function, arguments, threads) for arguments in jobs)
    )


def _run(function: Callable[..., Result], arguments: tuple[Any, ...], threads: int) -> Result:
    with limit_threads(threads):
        return function(*arguments)
