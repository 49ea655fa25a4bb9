"""A pandas or polars DataFrame, or an array, as a table."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lcviz.data.errors import TableError
from lcviz.data.limits import check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.assembly import assemble
from lcviz.data.reading.columns.times import duration_cells
from lcviz.data.table import Reading, Role, Table

FRAME_FORMAT = "DataFrame"


def is_frame(rows: Any) -> bool:
    """Of pandas or of polars."""
    return hasattr(rows, "columns") and hasattr(rows, "shape")


def as_pandas(frame: Any) -> pd.DataFrame:
    """A copy, which later changes to the original leave alone. An array's columns get names."""
    if hasattr(frame, "to_dict") and type(frame).__module__.startswith("polars"):
        return pd.DataFrame({column.name: _from_polars(column) for column in frame.get_columns()})
    if isinstance(frame, np.ndarray | pd.Series) and frame.ndim in (1, 2):
        frame = pd.DataFrame(frame).rename(columns=lambda name: f"x{name + 1}" if isinstance(name, int) else name)
    if not isinstance(frame, pd.DataFrame):
        raise TableError(f"Expected a pandas or polars DataFrame, not a {type(frame).__name__}. Make one of it first.")
    return frame.copy(deep=False)


def table_of_frame(frame: Any, title: str, options: ReadOptions = ReadOptions()) -> Table:  # noqa: B008
    """It has every column of the frame, and its rows are numbered by their positions from 0."""
    frame = as_pandas(frame)
    check_shape(*frame.shape)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    cells = [_cells(column) for _, column in frame.items()]
    header = [
        f"x{number}" if _would_be_dropped(name, column) else name
        for number, (name, column) in enumerate(zip(names, cells, strict=True), 1)
    ]
    declared = {place: role for place, kind in enumerate(frame.dtypes) if (role := _declared(kind))}
    reading = Reading(FRAME_FORMAT, given=options)
    return assemble(title, header, cells, options, reading, np.arange(len(frame)), declared)


def _would_be_dropped(name: str, cells: pa.Array) -> bool:
    """The reader drops a column that has neither a name nor a cell."""
    if any(letter.isprintable() and not letter.isspace() for letter in name):
        return False
    return not any(str(cell).strip() for cell in cells.drop_null().to_pylist())


def _from_polars(column: Any) -> Any:
    if str(column.dtype).startswith(("Enum", "Categ")):
        return pd.Categorical(column.to_numpy())
    if column.null_count() and (column.dtype.is_integer() or str(column.dtype) == "Boolean"):
        return pd.array(column.to_list(), dtype=str(column.dtype).replace("Boolean", "boolean"))
    return column.to_arrow().to_pandas() if getattr(column.dtype, "time_zone", None) else column.to_numpy()


def _declared(kind: Any) -> Role | None:
    if isinstance(kind, pd.CategoricalDtype) or str(kind).startswith("dictionary"):
        return "category"
    return "time" if isinstance(kind, pd.PeriodDtype) or kind.kind == "m" else None


def _cells(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if column.dtype.kind == "m":
        return duration_cells(column.dt.total_seconds().to_numpy(float, na_value=np.nan))
    if column.dtype.kind in "iu":
        whole = column.to_numpy(f"{column.dtype.kind}8", na_value=0, copy=True)
        return pa.array(whole, mask=column.isna().to_numpy())
    if column.dtype.kind == "f":
        return pa.array(column.to_numpy(float, na_value=np.nan, copy=True), from_pandas=True)
    if column.dtype == object:  # pandas would try to decode bytes.
        column = pd.Series([repr(cell) if isinstance(cell, bytes) else cell for cell in column], dtype=object)
    return pa.array(column.astype("string").to_numpy(object, na_value=None), pa.large_string())
