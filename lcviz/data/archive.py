"""The container of saved models and analyses: a zip of NumPy arrays and one JSON header, with no pickle."""

import io
import json
import math
import os
import struct
import zipfile
import zlib
from collections.abc import Callable, Mapping
from tokenize import TokenError
from typing import Any, BinaryIO, NamedTuple, TypeVar

import numpy as np

from lcviz.data.errors import TableError
from lcviz.data.limits import MEGABYTE, MOST_UNPACKED_BYTES
from lcviz_core.errors import InputError

Header = dict[str, Any]
Arrays = dict[str, Any]
Shapes = Mapping[str, tuple[int, ...]]  # Of the arrays, as the file declares them
Target = str | os.PathLike[str] | BinaryIO
Content = TypeVar("Content")

# A file of s bytes may unpack to no more than a + b s, for both of these (a, b). Fitted values pack two to ten times.
_UNPACKED_LIMITS = ((64 * MEGABYTE, 50), (MOST_UNPACKED_BYTES, 4))
_MOST_HEADER_BYTES = 24 * MEGABYTE  # Four for each letter
# What NumPy, Arrow, zipfile and json raise on bytes that are not what they claim to be.
_SIGNS_OF_DAMAGE = (
    *(ValueError, LookupError, TypeError, AttributeError, OSError, EOFError, RuntimeError, SyntaxError),
    *(ArithmeticError, zipfile.BadZipFile, zlib.error, struct.error, TokenError),
)


class Format(NamedTuple):
    name: str  # In the header
    version: int
    noun: str  # In messages
    damaged: str  # The message for a file that cannot be read

    def write(self, header: Header, arrays: Arrays, compress: bool = True, marker: str = "") -> bytes:
        """A `marker` is the name of an empty first member."""
        text = np.array(json.dumps({"format": self.name, "version": self.version} | header))
        members: Arrays = ({marker: np.empty(0)} if marker else {}) | {"header": text} | arrays
        file = io.BytesIO()
        (np.savez_compressed if compress else np.savez)(file, **members)
        _pad(file)
        return file.getvalue()

    def read(
        self,
        source: Target,
        parse: Callable[[Header, Arrays], Content],
        exempt_bytes: Callable[[Header, Shapes], int] = lambda header, shapes: 0,
    ) -> Content:
        """No array is unpacked until the sizes that the file declares have been checked.

        `exempt_bytes` says how many of them have passed a check of their own.
        """
        try:
            with np.load(source, allow_pickle=False) as archive:
                shapes = _declared_shapes(archive.zip)
                self._check_size(archive.zip.getinfo("header.npy").file_size, _MOST_HEADER_BYTES)
                header = json.loads(archive["header"].item())
                if header["format"] != self.name:
                    raise KeyError("format")
                if header["version"] <= self.version:
                    size = archive.zip.fp.seek(0, os.SEEK_END)
                    allowance = min(base + ratio * size for base, ratio in _UNPACKED_LIMITS)
                    self._check_size(_unpacked_bytes(archive.zip), allowance + exempt_bytes(header, shapes))
                    return parse(header, {name: archive[name] for name in archive.files})
        except (FileNotFoundError, PermissionError, IsADirectoryError, TableError):
            raise
        except _SIGNS_OF_DAMAGE as error:
            raise InputError(self.damaged) from error
        raise InputError(
            f"This {self.noun} is in format {header['version']}, and this lcviz reads up to {self.version}. "
            "Upgrade lcviz."
        )

    def _check_size(self, size: int, most: int) -> None:
        if size > most:
            raise TableError(
                f"This {self.noun} is damaged: it unpacks to {size // MEGABYTE:,} MB, far more than any {self.noun} "
                "of its size. Get the file again, or save it again."
            )


def member_names(source: Target) -> list[str]:
    """Those of a zip archive; none for any other file."""
    try:
        with zipfile.ZipFile(source) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return []


def checked(array: Any, shape: tuple[int, ...], indices: range | None = None) -> Any:
    """Finite floats of this shape, or integers within `indices`."""
    if array.shape != shape or array.dtype.kind not in ("f" if indices is None else "iu"):
        raise ValueError(f"expected numbers of shape {shape}")
    if not np.isfinite(array).all():
        raise ValueError("a value is not finite")
    if indices is not None and array.size and not indices.start <= array.min() <= array.max() < indices.stop:
        raise ValueError("an index is out of range")
    return np.require(array, float if indices is None else np.int32, ["C", "W"])


def checked_mask(array: Any, size: int) -> Any:
    if array.shape != (size,) or array.dtype != bool:
        raise ValueError(f"expected {size} booleans")
    return array


def _unpacked_bytes(archive: zipfile.ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def _pad(file: io.BytesIO) -> None:
    """A table of nearly all zeros packs so well that it would be refused. Stored zeros make its file large enough."""
    size = file.seek(0, os.SEEK_END)
    with zipfile.ZipFile(file, "a") as archive:
        unpacked = _unpacked_bytes(archive)
        padding = max((unpacked - base - ratio * size) // (ratio - 1) for base, ratio in _UNPACKED_LIMITS)
        if padding >= 0:
            with archive.open("padding.npy", "w") as member:
                np.save(member, np.zeros(padding + 1, np.uint8))


def _declared_shapes(archive: zipfile.ZipFile) -> Shapes:
    """NumPy allocates what an array's header claims, so a damaged shape would look like a lack of memory."""
    shapes = {}
    for member in archive.infolist():
        with archive.open(member) as file:
            if np.lib.format.read_magic(file) != (1, 0):
                raise ValueError(f"{member.filename} is not as NumPy writes it")
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        if math.prod(shape) * dtype.itemsize > member.file_size:
            raise ValueError(f"{member.filename} is shorter than its shape")
        shapes[member.filename.removesuffix(".npy")] = shape
    return shapes
