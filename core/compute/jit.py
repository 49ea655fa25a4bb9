"""How kernels are compiled.

Many kernels take a last argument `axes`, a tuple of d zeros. Only its length is used: a tuple's length is part of its
type, so numba compiles the kernel once for each dimension, with the loops over coordinates unrolled.
"""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

try:
    from lcviz_core.compute.pipeline import HELPER_OPTIONS, KERNEL_OPTIONS
except Exception:  # numba's private modules have changed. Plain `njit` gives the same kernels, and is slower to start.
    HELPER_OPTIONS = {}
    KERNEL_OPTIONS = {}

Function = TypeVar("Function", bound=Callable[..., Any])

# Not `fastmath=True`: that assumes there are no infinities, and a log density is full of them.
FASTMATH = {"contract", "reassoc", "arcp", "nsz"}


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. Kernels release the GIL, so a server keeps answering."""
    return _compile(function, fastmath=FASTMATH)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates arrays only with `on_stack`.

    It needs no reference counting, so it compiles much faster.
    """
    return _compile(function, fastmath=FASTMATH, **KERNEL_OPTIONS)


def strict_kernel(function: Function) -> Function:
    """A lean kernel whose arithmetic is done in the order written, for results that must not depend on the batch."""
    return _compile(function, fastmath=False, **KERNEL_OPTIONS)


def inlined(function: Function) -> Function:
    """A lean helper that becomes part of the kernels that call it, and cannot be called from Python."""
    options = {"fastmath": FASTMATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(function, forceinline=True, **options, **HELPER_OPTIONS))


def _compile(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    with contextlib.suppress(Exception):  # numba has no public way to replace its cache, and kernels work without one.
        from lcviz_core.compute.dispatcher_cache import KernelCache

        dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)
