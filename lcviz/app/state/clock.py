"""The clock by which solvers are compared."""

import time
from collections.abc import Callable
from functools import cache

_COARSEST_TICK = 1e-3  # Windows' thread clock ticks every 15.6 ms, which is longer than a whole 1-D fit.


@cache
def solver_clock() -> Callable[[], float]:
    """The thread's processor time, which leaves out other visitors' work; or the wall clock, if that is too coarse."""
    began = time.thread_time()
    while (now := time.thread_time()) == began:
        pass
    return time.thread_time if now - began < _COARSEST_TICK else time.perf_counter
