"""Which compiled kernels this process has ready, so that the page can say when it is waiting for the compiler."""

from collections.abc import Iterable

from lcviz_core import warmup
from lcviz_core.solvers.table import automatic_solver

Need = tuple[int, str]  # a dimension, and a job of `warm_up`

_ready: set[Need] = set()


def are_ready(needs: Iterable[Need]) -> bool:
    """Whether work with these needs would start without compiling."""
    return _ready.issuperset(map(_resolved, needs))


def make_ready(needs: Iterable[Need]) -> None:
    """Compile, or load from the cache on disk."""
    for dimension, method in map(_resolved, needs):
        if (dimension, method) not in _ready:
            warmup.warm_up(dimension, method)
            _ready.add((dimension, method))


def _resolved(need: Need) -> Need:
    dimension, job = need
    return (dimension, automatic_solver(dimension).name) if job == "auto" else need
