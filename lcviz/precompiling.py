"""Fills the cache of compiled kernels after the first start on a computer, before anyone has to wait for them."""

import contextlib
import multiprocessing
import os
import sys
from pathlib import Path

import numba

from lcviz.state import kernels
from lcviz_core import warmup
from lcviz_core.jit import cache_folder

_FIRST_PAGE = [(2, "sparse"), (2, kernels.DRAWING)]
# In the order in which a lecture is likely to want them.
_THE_REST = [
    *((1, method) for method in ("active-set", kernels.DRAWING, "sparse")),
    *((3, method) for method in ("sparse", kernels.DRAWING)),
    *((dimension, method) for method in ("triangulated", kernels.CERTIFICATE, "mixture") for dimension in (2, 1, 3)),
]
_MARKER = f"complete-{sys.implementation.cache_tag}-numba-{numba.__version__}"


def precompile() -> None:
    """Get the first page's kernels ready here. The rest gets a process, since compiling would stall the server."""
    kernels.make_ready(_FIRST_PAGE)
    folder = cache_folder(warmup.__name__)
    if folder is not None and not (marker := folder / _MARKER).exists():
        multiprocessing.get_context("spawn").Process(target=_compile_the_rest, args=(marker,), daemon=True).start()


def _compile_the_rest(marker: Path) -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    server = multiprocessing.parent_process()
    with contextlib.suppress(KeyboardInterrupt):  # That is for the server to report.
        for need in _THE_REST:
            if server is not None and not server.is_alive():
                return
            kernels.make_ready([need])
        marker.parent.mkdir(exist_ok=True)
        marker.touch()
