"""Values that are computed only when needed: properties on first use, and generators step by step."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from lcviz_core.compute.checkpoints import checkpoint

Value = TypeVar("Value")


class lazy(Generic[Value]):
    """`functools.cached_property` without its lock.

    Before Python 3.12 all instances of a class share that lock, so one visitor's slow value would delay everyone's.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        return vars(instance).setdefault(self._compute.__name__, self._compute(instance))


def last_of(steps: Iterable[Value]) -> Value:
    """Run a generator to its end. Unlike unpacking, this frees each step as the next arrives."""
    for step in steps:  # noqa: B007
        checkpoint()
    return step
