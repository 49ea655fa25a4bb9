"""NumPy and MATLAB arrays. Shapes are checked from the headers, before any data is unpacked."""

import contextlib
import io
import math
import zipfile
from typing import IO

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy
from numpy.typing import NDArray

from lcviz.data.errors import TableError
from lcviz.data.limits import check_shape, check_unpacked_size
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.assembly import assemble
from lcviz.data.reading.formats.sheets import choose_sheet, offering
from lcviz.data.table import Reading, Table

_MATLAB_NUMBERS = ("double", "single", "int", "uint", "logical", "sparse")


def read_npy(content: bytes, name: str, options: ReadOptions) -> Table:
    """One array: a vector, a matrix with a row for each observation, or records with named fields."""
    return _table(_load(io.BytesIO(content)), name, options, Reading("NumPy array"))


def read_npz(content: bytes, name: str, options: ReadOptions) -> Table:
    """One of the arrays in an .npz file."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = (member for member in archive.namelist() if member.endswith(".npy"))
        shapes = {member.removesuffix(".npy"): _header(archive.open(member))[0] for member in members}
        reading = _choose_array("NumPy archive", shapes, options)
        with offering(reading.sheets):
            return _table(_load(archive.open(f"{reading.options.sheet}.npy")), name, options, reading)


def read_mat(content: bytes, name: str, options: ReadOptions) -> Table:
    """One of the numeric variables in a MATLAB file of version 4 to 7."""
    from scipy import io as matlab  # Slow to import, and most files are text.
    from scipy import sparse

    shapes = {
        variable: shape
        for variable, shape, kind in _matlab_variables(content)
        if kind.startswith(_MATLAB_NUMBERS) and variable and not variable.startswith("__")
    }
    if not shapes:
        raise TableError(
            "The file has no matrix of numbers. For a MATLAB table or struct, save table2array(T) or the field "
            "itself, or use writetable."
        )
    reading = _choose_array("MATLAB file", shapes, options)
    chosen = str(reading.options.sheet)
    shape = shapes[chosen]
    is_row_vector = len(shape) == 2 and shape[0] == 1  # MATLAB has no 1-D arrays, and saves vectors as rows.
    with offering(reading.sheets):
        _check(shape[1:] if is_row_vector else shape)
        array = matlab.loadmat(io.BytesIO(content), variable_names=[chosen])[chosen]
        array = array.toarray() if sparse.issparse(array) else array
        return _table(array[0] if is_row_vector else array, name, options, reading)


def _matlab_variables(content: bytes) -> list[tuple[str, tuple[int, ...], str]]:
    """The name, shape and class of each variable. SciPy cannot list a file with an object, such as a string, in it."""
    from scipy.io import matlab

    try:
        return matlab.whosmat(io.BytesIO(content))
    except TypeError:
        variables = []
        for _, alone in matlab.varmats_from_mat(io.BytesIO(content)):
            with contextlib.suppress(TypeError):
                variables += matlab.whosmat(alone)
        return variables


def _choose_array(format_: str, shapes: dict[str, tuple[int, ...]], options: ReadOptions) -> Reading:
    """Unless told otherwise, the largest array that has the shape of a table."""
    names = sorted(shapes, key=lambda name: (len(shapes[name]) > 2, -math.prod(shapes[name])))
    chosen, warnings = choose_sheet(names, options.sheet, "array")
    return Reading(format_, ReadOptions(sheet=chosen), tuple(names), warnings)


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, kind = read(file)
    return shape, kind


def _load(file: IO[bytes]) -> NDArray:
    shape, kind = _header(file)
    if kind.hasobject:
        raise TableError(
            "The array holds pickled Python objects, which are never opened because they can run code. "
            "Save it again as numbers, with array.astype(float)."
        )
    _check((*shape, len(kind.names)) if kind.names else shape)
    check_unpacked_size(math.prod(shape) * kind.itemsize)
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def _check(shape: tuple[int, ...]) -> None:
    if len(shape) not in (1, 2):
        raise TableError(
            f"The array has shape {shape}. A table needs one or two axes: reshape it to a row for each observation."
        )
    check_shape(shape[0], math.prod(shape[1:]))


def _table(array: NDArray, name: str, options: ReadOptions, reading: Reading) -> Table:
    if array.size == 0:
        raise TableError("The array is empty.")
    fields = array.dtype.names
    columns = [array[field] for field in fields] if fields else list(array.reshape(len(array), -1).T)
    return assemble(name, fields, [_arrow(column) for column in columns], options, reading)


def _arrow(column: NDArray) -> pa.Array:
    if column.ndim > 1 or column.dtype.kind in "cV":
        raise TableError("The array holds complex or nested values. Save real numbers, one to a column.")
    if column.dtype.kind == "f":
        return pa.array(column.astype(float))
    if column.dtype.kind in "iub":
        return pa.array(column.astype(column.dtype.newbyteorder("=") if column.dtype.kind != "b" else np.int8))
    return pa.array(column.astype(str).tolist(), pa.large_string())
