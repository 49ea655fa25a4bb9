"""Fills the cache of compiled kernels after the first start on a computer, before anyone has to wait for them."""

import contextlib
import multiprocessing
import os

from lcviz.app.runtime import kernels
from lcviz_core.compute import cache
from lcviz_core.solvers.table import solvers_for
from lcviz_core.warmup import CERTIFICATE, MIXTURE, warm_up

_FIRST_PAGE = [(2, "auto")]


def precompile() -> None:
    """Get the first page's kernels ready here. The rest gets a process, since compiling would stall the server."""
    kernels.make_ready(_FIRST_PAGE)
    if not cache.is_marked_complete():
        multiprocessing.get_context("spawn").Process(target=_compile_the_rest, daemon=True).start()


def _all_needs() -> list[kernels.Need]:
    """In the order in which a lecture is likely to want them: every first picture, and then the rest."""
    dimensions = (2, 1, 3)
    first = [(dimension, "auto") for dimension in dimensions]
    solvers = [(dimension, solver.name) for dimension in dimensions for solver in solvers_for(dimension)]
    return first + solvers + [(dimension, job) for job in (CERTIFICATE, MIXTURE) for dimension in dimensions]


def _compile_the_rest() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    server = multiprocessing.parent_process()
    with contextlib.suppress(KeyboardInterrupt):  # That is for the server to report.
        for dimension, job in _all_needs():
            if server is not None and not server.is_alive():
                return
            warm_up(dimension, job)
        cache.mark_complete()
