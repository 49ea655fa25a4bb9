"""Telling formats apart, and reading them where they can do no harm."""

import contextlib
import io
import os
import pickle
import re
import subprocess
import sys
import threading
import zipfile
from collections.abc import Callable
from typing import Any

import pyarrow as pa

from lcviz.data.errors import TableError
from lcviz.data.limits import MEGABYTE, MOST_FILE_BYTES, MOST_UNPACKED_BYTES
from lcviz.data.options import ReadOptions
from lcviz.data.reading.formats.arrays import read_mat, read_npy, read_npz
from lcviz.data.reading.formats.compressed import is_compressed, open_compressed, read_at_most
from lcviz.data.reading.formats.fcs import is_fcs, read_fcs
from lcviz.data.reading.formats.labelled import is_labelled, read_labelled
from lcviz.data.reading.formats.markup import is_markup, read_markup
from lcviz.data.reading.formats.parquet import read_parquet
from lcviz.data.reading.formats.r_objects import is_r_file, read_r
from lcviz.data.reading.formats.workbook import read_workbook
from lcviz.data.reading.text.delimited import read_delimited
from lcviz.data.table import Table

Reader = Callable[[bytes, str, ReadOptions], Table]

_MOST_SECONDS = 300
_MOST_MEMORY = 4000 * MEGABYTE
_BYTES_PEEKED = 100_000
_READING_SLOTS = threading.BoundedSemaphore(2)
# Not `multiprocessing`, whose child would run the user's script again.
_CHILD = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as m; m.answer_request()"
_ANSWER_MARK = b"\0answer\0"  # Whatever was printed while Python started comes before it.
_REMEDY = "Save the table again as CSV."
_UNSUPPORTED = {
    b"%PDF-": "a PDF document. Copy the table into a spreadsheet, and save that",
    b"\x89HDF": "an HDF5 file. Save the table as CSV, .npy or Parquet",
    b"MATLAB 7.3": "a MATLAB 7.3 file. Save it again with save(..., '-v7')",
    b"\x80\x04\x95": "a Python pickle, which is never opened because it can run code. Save it as CSV or Parquet",
    b"\x80\x05\x95": "a Python pickle, which is never opened because it can run code. Save it as CSV or Parquet",
}


def binary_reader(content: bytes, name: str) -> Reader | None:
    """The reader of the format that the bytes are in, or None for text."""
    for magic, what in _UNSUPPORTED.items():
        if content.startswith(magic):
            raise TableError(f"This file is {what}.")
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read_archive
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_workbook
    if is_compressed(content):
        return _read_compressed
    if is_fcs(content):
        return read_fcs
    if is_r_file(content):
        return read_r
    if is_labelled(content):
        return read_labelled
    if content.startswith(b"\x93NUMPY"):
        return read_npy
    if content.startswith(b"PAR1\x15") or (content.startswith(b"PAR1") and content.endswith(b"PAR1")):
        return read_parquet
    if is_markup(content):
        return read_markup
    # Version 4 of the MATLAB format has no signature.
    if content.startswith(b"MATLAB 5.0 MAT") or (name.lower().endswith(".mat") and b"\0" in content[:4]):
        return read_mat
    if name.lower().endswith(".fcs") and b"\0" in content[:_BYTES_PEEKED]:  # It has lost its start.
        return read_fcs
    return None


def read_isolated(reader: Reader, content: bytes, name: str, options: ReadOptions) -> Table:
    """Read in a process of its own, with limited time and memory.

    The readers check every size that a file declares. But a file can lie, and a damaged one can crash the compiled
    code that parses it, which must not take a server down.
    """
    request = pickle.dumps(sys.path) + pickle.dumps((reader, content, name, options))
    pipes: dict[str, Any] = {"input": request, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    try:
        with _READING_SLOTS:
            child = subprocess.run([sys.executable, "-P", "-c", _CHILD], timeout=_MOST_SECONDS, check=True, **pipes)
    except subprocess.TimeoutExpired as error:
        raise TableError(f"Reading the file took more than the limit of {_MOST_SECONDS} seconds. {_REMEDY}") from error
    except (subprocess.CalledProcessError, OSError) as error:
        raise TableError(f"The file is damaged, or needs too much memory to read. {_REMEDY}") from error
    answer: Table | TableError = pickle.loads(child.stdout.partition(_ANSWER_MARK)[2])
    if isinstance(answer, TableError):
        raise answer
    return answer


def read_or_explain(reader: Reader, content: bytes, name: str, options: ReadOptions) -> Table:
    """Read in this process, and turn whatever goes wrong into a TableError."""
    try:
        return reader(content, name, options)
    except (TableError, KeyboardInterrupt):
        raise
    except MemoryError as error:
        raise TableError("The file needs too much memory to read. Save fewer rows or columns.") from error
    except BaseException as error:  # These libraries raise errors of every kind, and a Rust panic is no Exception.
        raise TableError(f"The file is damaged or cut short, and cannot be read. {_REMEDY}") from error


def answer_request() -> None:
    """The child process of `read_isolated`."""
    sys.stdout.flush()
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What the libraries print must not get into the answer.
    pa.set_memory_pool(pa.system_memory_pool())  # Arrow's own pool reserves far more than it uses.
    with contextlib.suppress(ImportError, ValueError, OSError):  # Windows has no such limit, or a lower one holds.
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    with output:
        output.write(_ANSWER_MARK)
        try:
            pickle.dump(read_or_explain(*pickle.load(sys.stdin.buffer)), output)
        except TableError as error:
            pickle.dump(error, output)
    os._exit(0)  # A damaged file may have left the libraries in no state to tidy up.


def _read_archive(content: bytes, name: str, options: ReadOptions) -> Table:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.namelist()
        if "content.xml" in members or any(member.lower().startswith(("xl/", "xl\\")) for member in members):
            return read_workbook(content, name, options)
        if any(member.endswith(".npy") for member in members):
            return read_npz(content, name, options)
        # macOS adds hidden files of its own to an archive.
        files = [member for member in members if not re.search(r"/$|^__MACOSX/|(^|/)\.DS_Store$", member)]
        if len(files) != 1:
            raise TableError("This archive is not a workbook, an .npz file or one packed table. Unpack it first.")
        return _read_unpacked(read_at_most(archive.open(files[0]), MOST_FILE_BYTES), name, options)


def _read_compressed(content: bytes, name: str, options: ReadOptions) -> Table:
    most = MOST_UNPACKED_BYTES if is_r_file(open_compressed(content).read(64)) else MOST_FILE_BYTES
    return _read_unpacked(read_at_most(open_compressed(content), most), name, options)


def _read_unpacked(content: bytes, name: str, options: ReadOptions) -> Table:
    if content[257:262] == b"ustar":
        raise TableError("This is a tar archive. Unpack it first.")
    return (binary_reader(content, name) or read_delimited)(content, name, options)
