"""Writing a file whole or not at all."""

import contextlib
import os
import sys
import threading
from itertools import count
from pathlib import Path

from lcviz.data.errors import TableError, quoted

_IN_USE = "it is open in another program, such as Excel, or is read-only"
_checking = threading.Lock()  # Held while the trial file of `check_writable` exists


def check_writable(path: Path) -> None:
    """Try what `write_whole` will need, and change nothing. On Windows, only trying tells."""
    partial = _partial(path.resolve())
    try:
        with _checking:
            partial.touch(exist_ok=False)
            partial.unlink()
    except OSError as error:
        raise TableError(f"Cannot write {quoted(path.name)}: {error.strerror}.") from error
    # Elsewhere a file can be replaced even while it is open or read-only.
    if sys.platform == "win32" and path.is_file():
        try:
            path.open("r+b").close()
        except OSError as error:
            raise TableError(
                f"Cannot write {quoted(path.name)}: {_IN_USE}. Close it, or choose another name."
            ) from error


def finish_checks() -> None:
    """For a process that is about to end abruptly: let another thread remove its trial file, and begin no other."""
    _checking.acquire(timeout=5)


def write_whole(path: Path, content: bytes) -> None:
    """An older file stays until the new one is complete. If it cannot be replaced, the new one is kept beside it."""
    target = path.resolve()
    partial = _partial(target)
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            partial.chmod(target.stat().st_mode)
        try:
            partial.replace(target)
        except PermissionError as error:
            spares = (target.with_stem(f"{target.stem}-{number}") for number in count(2))
            spare = partial.rename(next(spare for spare in spares if not os.path.lexists(spare)))
            raise TableError(
                f"Cannot replace {quoted(path.name)}: {_IN_USE}. The result is in {quoted(spare.name)}."
            ) from error
    except OSError as error:
        raise TableError(f"Cannot write {quoted(path.name)}: {error.strerror}.") from error
    finally:
        with contextlib.suppress(OSError):  # It was renamed, or could not be made.
            partial.unlink()


def _partial(target: Path) -> Path:
    return target.with_name(f".{os.urandom(8).hex()}.partial")
