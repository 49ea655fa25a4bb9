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
import sys
import tempfile
import time
from pathlib import Path

import llvmlite
import numba

from lcviz_core.sources import core_fingerprint, digest

_CHECKSUM_BYTES = 32
_MAX_IDLE_SECONDS = 60 * 24 * 3600
_MAX_BYTES = 300 * 2**20
_OWN_FILES = ("*/*.nbc", "*/complete-*", "*/*.partial")


def read(name: str) -> bytes | None:
    """The bytes that `write` stored under this name, if they are intact.

    Damaged machine code could crash, or give wrong sums.
    """
    folder = _machine_folder()
    if folder is None:
        return None
    try:
        content = (folder / name).read_bytes()
    except OSError:
        return None
    with contextlib.suppress(OSError):
        os.utime(folder / name)  # Mark the file as used, since the least recently used files are evicted first.
    payload = content[_CHECKSUM_BYTES:]
    return payload if content[:_CHECKSUM_BYTES] == _checksum(name, payload) else None


def write(name: str, payload: bytes) -> None:
    """Store the payload under this name. Does nothing if the disk is full or there is no cache folder."""
    folder = _machine_folder()
    if folder is None:
        return
    _evict(folder.parent)
    partial = folder / f"{os.urandom(8).hex()}.partial"
    with contextlib.suppress(OSError):
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)  # The user may have deleted it meanwhile.
        folder.mkdir(exist_ok=True)
        partial.write_bytes(_checksum(name, payload) + payload)
        partial.replace(folder / name)
    with contextlib.suppress(OSError):
        partial.unlink(missing_ok=True)


def is_marked_complete(part: str = "all") -> bool:
    """Whether `mark_complete` was called for this source, processor and compiler. True if there can be no cache."""
    folder = _machine_folder()
    return folder is None or os.path.exists(folder / _marker(part))


def mark_complete(part: str = "all") -> None:
    """Record that the kernels worth compiling in advance, or a named part of them, are in the cache."""
    if not is_marked_complete(part):
        write(_marker(part), b"")


def _marker(part: str) -> str:
    return f"complete-{part}-{core_fingerprint()}"


def _checksum(name: str, payload: bytes) -> bytes:
    """The checksum covers the name too, so that one kernel's file cannot pass for another's."""
    return hashlib.sha256(name.encode() + payload).digest()


@functools.cache
def _evict(root: Path) -> None:
    """Delete files that have long been unused, and the least recently used beyond the size limit.

    Runs once a process.
    """
    files = []
    total = 0
    with contextlib.suppress(OSError):  # Another process may be evicting too.
        for pattern in _OWN_FILES:
            files += [(path.stat(), path) for path in root.glob(pattern)]
    for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
        total += status.st_size
        if total > _MAX_BYTES or status.st_mtime < time.time() - _MAX_IDLE_SECONDS:
            with contextlib.suppress(OSError):
                path.unlink()
                path.parent.rmdir()  # Fails unless that was its last file.


@functools.cache
def _machine_folder() -> Path | None:
    """The cache folder for this processor and compiler, since computers may share a home folder."""
    try:
        from numba.core.registry import cpu_target

        processor = cpu_target.target_context.codegen().magic_tuple()
    except Exception:  # This numba does not say what it compiles for, so no code can safely be kept.
        return None
    root = _cache_root()
    compilers = [sys.implementation.cache_tag, numba.__version__, llvmlite.__version__]
    return None if root is None else root / digest(map(str, [*processor, *compilers]))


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
