"""Which compiled kernels this process has ready, so that the page can say when it is waiting for the compiler."""

import threading
from collections.abc import Iterable

from lcviz_core import first_start, warmup
from lcviz_core.solvers.table import automatic_solver

Need = tuple[int, str]  # a dimension, and a job of `warm_up`

_ready: set[Need] = set()
_parts_done: dict[int, int] = {}  # By dimension, while other processes compile it
_compiling = threading.Lock()


def are_ready(needs: Iterable[Need]) -> bool:
    """Whether work with these needs would start without compiling."""
    return _ready.issuperset(map(_resolved, needs))


def make_ready(needs: Iterable[Need]) -> None:
    """Compile, or load from the cache on disk."""
    for dimension, method in map(_resolved, needs):
        if (dimension, method) not in _ready:
            _compile_elsewhere(dimension)
            warmup.warm_up(dimension, method)
            _ready.add((dimension, method))


def progress() -> str:
    """How far the compiler is, such as "2 of 6", or nothing if that is not known."""
    return "".join(f"{done} of {len(first_start.PARTS)}" for done in list(_parts_done.values()))


def _compile_elsewhere(dimension: int) -> None:
    def count() -> None:
        _parts_done[dimension] += 1

    with _compiling:
        _parts_done[dimension] = 0
        try:
            first_start.compile_on_all_cores(dimension, works_too=False, on_part=count)
        finally:
            del _parts_done[dimension]


def _resolved(need: Need) -> Need:
    dimension, job = need
    return (dimension, automatic_solver(dimension).name) if job == "auto" else need
