"""How kernels are compiled, and where the machine code is kept."""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Not `fastmath=True`: that assumes there are no infinities, and a log density is full of them.
FASTMATH = {"contract", "reassoc", "arcp", "nsz"}

_CORE = Path(__file__).parent
_CORE_IMPORT = re.compile(r"^from (lcviz_core[\w.]*) import (\w+)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. Kernels release the GIL, so a server keeps answering."""
    return _compile(function, fastmath=FASTMATH)


def strict_kernel(function: Function) -> Function:
    """A kernel whose arithmetic is done in the order written, for results that must not depend on the batch."""
    return _compile(function, fastmath=False)


def inlined(function: Function) -> Function:
    """A helper that becomes part of the kernels that call it, and cannot be called from Python."""
    options = {"fastmath": FASTMATH, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    # Without the runtime it cannot allocate, and so pays for no reference counting either.
    return cast(Function, numba.njit(function, forceinline=True, _nrt=False, **options))


def _compile(function: Function, fastmath: set[str] | bool) -> Function:
    folder = cache_folder(function.__module__)
    users_setting = numba.config.CACHE_DIR
    if folder is not None:
        numba.config.CACHE_DIR = str(folder)
    try:
        options = {"fastmath": fastmath, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(function, nogil=True, cache=folder is not None, **options))
    finally:
        numba.config.CACHE_DIR = users_setting


def cache_folder(module: str) -> Path | None:
    """Where what is compiled from a module of the core is kept, until it or anything that it imports changes."""
    root = _cache_root()
    return None if root is None else root / _fingerprint(module)


@functools.cache
def _cache_root() -> Path | None:
    """The first writable cache folder. It is never the install folder, which may be read-only."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    user_id = os.getuid() if hasattr(os, "getuid") else 0
    candidates = [Path(folder) / "lcviz" for folder in (chosen, users) if folder]
    for folder in (*candidates, Path(tempfile.gettempdir()) / f"lcviz-{user_id}"):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # The cache is code, so a folder that someone else made is not to be trusted.
        if folder.stat().st_uid == user_id:
            return folder
    return None


@functools.cache
def _fingerprint(module: str) -> str:
    """A hash of a module and all it imports from the core: numba alone misses a change in a callee's file."""
    sources: dict[str, str] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        path = _CORE.joinpath(*name.split(".")[1:]).with_suffix(".py")
        if name not in sources and path.is_file():
            sources[name] = path.read_text(encoding="utf-8")
            for package, member in _CORE_IMPORT.findall(sources[name]):
                pending += [package, f"{package}.{member}"]
    return hashlib.sha256("".join(sources.values()).encode()).hexdigest()[:16]
