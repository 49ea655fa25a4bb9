"""The container of saved models and analyses: a zip of NumPy arrays and one JSON header, with no pickle."""

import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Callable
from tokenize import TokenError
from typing import Any, BinaryIO, NamedTuple, TypeVar

import numpy as np

from lcviz.data.errors import TableError
from lcviz.data.limits import check_unpacked_size
from lcviz_core.errors import InputError

Header = dict[str, Any]
Arrays = dict[str, Any]
Target = str | os.PathLike[str] | BinaryIO
Content = TypeVar("Content")

# What NumPy, zipfile and json raise on bytes that are not what they claim to be.
_SIGNS_OF_DAMAGE = (
    *(ValueError, LookupError, TypeError, AttributeError, OSError, EOFError, RuntimeError, SyntaxError, OverflowError),
    *(zipfile.BadZipFile, zlib.error, TokenError),
)


class Format(NamedTuple):
    name: str  # In the header
    version: int
    noun: str  # In messages
    damaged: str  # The message for a file that cannot be read

    def write(self, header: Header, arrays: Arrays, compress: bool = True, marker: str = "") -> bytes:
        """A `marker` is the name of an empty first member."""
        content, text = io.BytesIO(), json.dumps({"format": self.name, "version": self.version} | header)
        members: Arrays = ({marker: np.empty(0)} if marker else {}) | {"header": np.array(text)} | arrays
        (np.savez_compressed if compress else np.savez)(content, **members)
        return content.getvalue()

    def read(self, source: Target, parse: Callable[[Header, Arrays], Content], is_limited: bool = False) -> Content:
        """`is_limited` holds the file to the size to which a table may unpack."""
        try:
            with np.load(source, allow_pickle=False) as archive:
                if is_limited:
                    check_unpacked_size(sum(member.file_size for member in archive.zip.infolist()))
                _check_shapes(archive.zip)
                header = json.loads(str(archive["header"]))
                if header["format"] != self.name:
                    raise KeyError("format")
                if header["version"] <= self.version:
                    return parse(header, {name: archive[name] for name in archive.files})
        except (FileNotFoundError, PermissionError, IsADirectoryError, TableError):
            raise
        except _SIGNS_OF_DAMAGE as error:
            raise InputError(self.damaged) from error
        raise InputError(
            f"This {self.noun} is in format {header['version']}, and this lcviz reads up to {self.version}. "
            "Upgrade lcviz."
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
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError(f"expected finite values of shape {shape}")
    if indices is not None and array.size and not indices.start <= array.min() <= array.max() < indices.stop:
        raise ValueError("an index is out of range")
    return np.array(array, float if indices is None else np.int32, order="C")


def _check_shapes(archive: zipfile.ZipFile) -> None:
    """NumPy allocates what an array's header claims, so a damaged shape would look like a lack of memory."""
    for member in archive.infolist():
        with archive.open(member) as file:
            is_first_version = np.lib.format.read_magic(file) == (1, 0)
            read_header = (
                np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
            )
            shape, _, dtype = read_header(file)
        if math.prod(shape) * dtype.itemsize > member.file_size:
            raise ValueError(f"{member.filename} is shorter than its shape")
