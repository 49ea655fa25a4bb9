"""Which compiled kernels this process has ready, so that the page can say when it is waiting for the compiler."""

from collections.abc import Iterable

from lcviz_core import warmup

Need = tuple[int, str]  # a dimension and a method

_ready: set[Need] = set()


def are_ready(needs: Iterable[Need]) -> bool:
    """Whether work with these needs would start without compiling."""
    return _ready.issuperset(needs)


def make_ready(needs: Iterable[Need]) -> None:
    """Compile, or load from the cache on disk."""
    for need in needs:
        if need not in _ready:
            warmup.warm_up(*need)
            _ready.add(need)
