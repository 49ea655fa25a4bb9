"""Writing a file whole or not at all."""

import os
from pathlib import Path

from lcviz.data.errors import TableError, quoted


def write_whole(path: Path, content: bytes) -> None:
    """An older file stays until the new one is complete."""
    target = path.resolve()
    partial = target.with_name(f".{os.urandom(8).hex()}.partial")
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    except OSError as error:
        raise TableError(f"Cannot write {quoted(path.name)}: {error.strerror}.") from error
    finally:
        partial.unlink(missing_ok=True)
