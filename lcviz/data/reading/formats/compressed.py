"""Unpacking a single compressed file, never beyond a given size."""

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Callable
from typing import IO, Any

import pyarrow as pa

from lcviz.data.errors import TableError
from lcviz.data.limits import MEGABYTE

_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda file: pa.CompressedInputStream(file, "zstd"),
}


def is_compressed(content: bytes) -> bool:
    """Whether this is gzip, bzip2, xz or Zstandard."""
    return any(re.match(magic, content) for magic in _OPENERS)


def open_compressed(content: bytes) -> IO[bytes]:
    """A stream of what `content` holds."""
    return next(opener for magic, opener in _OPENERS.items() if re.match(magic, content))(io.BytesIO(content))


def read_at_most(stream: IO[bytes], most: int) -> bytes:
    """All of the stream. The size that a compressed file declares cannot be trusted, so the bytes are counted."""
    unpacked = io.BytesIO()
    while block := stream.read(MEGABYTE):
        unpacked.write(block)
        if unpacked.tell() > most:
            raise TableError(
                f"The file unpacks to more than the limit of {most // MEGABYTE:,} MB. Save fewer rows or columns."
            )
    return unpacked.getvalue()
