"""Fills the cache of compiled kernels after the first start on a computer, before anyone has to wait for them."""

import multiprocessing
import os
import time

from lcviz.state import kernels

_FIRST_PAGE = [(2, "sparse"), (2, kernels.DRAWING)]
# In the order in which a lecture is likely to want them.
_THE_REST = [
    *((1, method) for method in ("active-set", kernels.DRAWING, "sparse")),
    *((3, method) for method in ("sparse", kernels.DRAWING)),
    *((dimension, method) for method in ("triangulated", kernels.CERTIFICATE, "mixture") for dimension in (2, 1, 3)),
]
_SECONDS_TO_LOAD = 5  # Any longer, and the kernels were not in the cache.


def precompile() -> None:
    """Get the first page's kernels ready here. The rest gets a process, since compiling would stall the server."""
    started = time.thread_time()
    kernels.make_ready(_FIRST_PAGE)
    if time.thread_time() - started > _SECONDS_TO_LOAD:
        multiprocessing.get_context("spawn").Process(target=_compile_the_rest, daemon=True).start()


def _compile_the_rest() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    server = multiprocessing.parent_process()
    try:
        for need in _THE_REST:
            if server is not None and server.is_alive():
                kernels.make_ready([need])
    except KeyboardInterrupt:  # It is the server's to report.
        return
