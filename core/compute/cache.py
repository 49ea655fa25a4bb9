"""Compiled kernels on disk. Whatever is wrong with the cache, the kernel is simply compiled again.

numba's own cache has an index that two processes can overwrite for each other, raises on a damaged file or a full
disk, and misses a change in a callee's file. Here each signature has a file of its own, which is named by all that
its code depends on, begins with a checksum, and appears whole or not at all. So no lock is needed. The install folder
is not part of the name: installs with the same source share their code.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, registry, serialize

_CORE = Path(__file__).parents[1]
_FROM_IMPORT = re.compile(r"^ *from (lcviz_core[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_PLAIN_IMPORT = re.compile(r"^ *import (lcviz_core[\w.]*)", re.MULTILINE)
_CHECKSUM_BYTES = 32


class KernelCache(caching.NullCache):
    """The interface that a numba dispatcher expects, for one function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, function.__name__

    @property
    def cache_path(self) -> str | None:
        folder = _machine_folder()
        return None if folder is None else str(folder)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """The compiled function, or None."""
        target_context.refresh()
        if (path := self._path(signature)) is None:
            return None
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != _checksum(path, payload):  # Damaged machine code could crash the process, or give wrong sums.
            return None
        try:
            return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        except Exception:  # Intact, but this process cannot use it.
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if (path := self._path(signature)) is None or result.library.has_dynamic_globals:
            return
        payload = serialize.dumps(result._reduce())
        _write_if_possible(path, _checksum(path, payload) + payload)

    def _path(self, signature: Any) -> Path | None:
        folder = _machine_folder()
        key = _digest([self._module, _fingerprint(self._module), str(signature)])
        return None if folder is None else folder / f"{self._name}-{key}.nbc"


def is_marked_complete(part: str = "all") -> bool:
    """Whether `mark_complete` was called for this source, processor and compiler. True if there can be no cache."""
    marker = _marker(part)
    return marker is None or os.path.exists(marker)


def mark_complete(part: str = "all") -> None:
    """Record that the kernels worth compiling in advance, or a named part of them, are in the cache."""
    if (marker := _marker(part)) is not None:
        _write_if_possible(marker, b"")


def imported_modules(source: str) -> set[str]:
    """The names in a module's imports from the core. Those that are members, and not modules, are harmless."""
    names = set(_PLAIN_IMPORT.findall(source))
    for package, members in _FROM_IMPORT.findall(source):
        names |= {package, *(f"{package}.{member}" for member in re.findall(r"\w+", members))}
    return names


def _marker(part: str) -> Path | None:
    folder = _machine_folder()
    sources = (path.read_text(encoding="utf-8") for path in sorted(_CORE.rglob("*.py")))
    return None if folder is None else folder / f"complete-{part}-{_digest(sources)}"


def _checksum(path: Path, payload: bytes) -> bytes:
    """The name counts too, so that one kernel's file cannot pass for another's."""
    return hashlib.sha256(path.name.encode() + payload).digest()


def _digest(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:24]


def _write_if_possible(path: Path, content: bytes) -> None:
    partial = path.with_name(f"{os.urandom(8).hex()}.partial")
    with contextlib.suppress(OSError):
        path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)  # The user may have deleted it meanwhile.
        path.parent.mkdir(exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    with contextlib.suppress(OSError):
        partial.unlink(missing_ok=True)


@functools.cache
def _machine_folder() -> Path | None:
    """One for each processor and compiler, since computers may share a home folder."""
    root = _cache_root()
    processor = registry.cpu_target.target_context.codegen().magic_tuple()
    compilers = [sys.implementation.cache_tag, numba.__version__, llvmlite.__version__]
    return None if root is None else root / _digest([*processor, *compilers])


def _cache_root() -> Path | None:
    """The first writable cache folder. It is never the install folder, which may be read-only."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    user_id = os.getuid() if hasattr(os, "getuid") else 0
    candidates = [Path(folder) / "lcviz" for folder in (chosen, users) if folder]
    with contextlib.suppress(OSError):  # On a full disk there is no temporary folder.
        candidates.append(Path(tempfile.gettempdir()) / f"lcviz-{user_id}")
    for folder in candidates:
        with contextlib.suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            # The cache is code, so a folder that someone else made is not to be trusted.
            if folder.stat().st_uid == user_id:
                return folder
    return None


@functools.cache
def _fingerprint(module: str) -> str:
    """A hash of a module and of all that it imports from the core."""
    seen, pending = set(), [module]
    while pending:
        if (name := pending.pop()) not in seen:
            seen.add(name)
            pending += imported_modules(_source(name))
    return _digest(_source(name) for name in sorted(seen))


@functools.cache
def _source(module: str) -> str:
    path = _CORE.joinpath(*module.split(".")[1:])
    for file in (path.with_suffix(".py"), path / "__init__.py"):
        if file.is_file():
            return file.read_text(encoding="utf-8")
    return ""
