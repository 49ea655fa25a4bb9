"""Between pandas or polars tables and ours."""

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lcviz.data.errors import TableError
from lcviz.data.limits import check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading import read_file
from lcviz.data.reading.columns.assembly import assemble
from lcviz.data.reading.columns.times import duration_cells
from lcviz.data.selection import labels_in
from lcviz.data.table import Reading, Role, Table

FRAME_FORMAT = "DataFrame"


def table_of_frame(frame: Any, title: str) -> Table:
    """A copy, with its rows numbered by their positions from 0. An array's columns get names."""
    if hasattr(frame, "to_dict") and type(frame).__module__.startswith("polars"):
        columns = frame.get_columns()
        frame = pd.DataFrame({column.name: column.to_numpy() for column in columns})
        frame = frame.astype(
            {each.name: "category" for each in columns if str(each.dtype).startswith(("Enum", "Categ"))}
        )
    elif isinstance(frame, np.ndarray | pd.Series) and frame.ndim in (1, 2):
        frame = pd.DataFrame(frame).rename(columns=lambda name: f"x{name + 1}" if isinstance(name, int) else name)
    if not isinstance(frame, pd.DataFrame):
        raise TableError(f"Expected a pandas or polars DataFrame, not a {type(frame).__name__}. Make one of it first.")
    check_shape(*frame.shape)
    header = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    cells = [_cells(frame.iloc[:, place]) for place in range(frame.shape[1])]
    declared = {place: role for place, kind in enumerate(frame.dtypes) if (role := _declared(kind))}
    return assemble(title, header, cells, ReadOptions(), Reading(FRAME_FORMAT), np.arange(len(frame)), declared)


def _declared(kind: Any) -> Role | None:
    if isinstance(kind, pd.CategoricalDtype) or str(kind).startswith("dictionary"):
        return "category"
    return "time" if isinstance(kind, pd.PeriodDtype) or kind.kind == "m" else None


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype.kind == "m":
        return duration_cells(column.dt.total_seconds().to_numpy(float, na_value=np.nan))
    if column.dtype.kind in "iu" and not column.hasnans:
        return pa.array(column.to_numpy(copy=True))
    if column.dtype.kind in "iuf":
        return pa.array(column.to_numpy(float, na_value=np.nan, copy=True), from_pandas=True)
    return pa.array(column.astype("string").to_numpy(object, na_value=None), pa.large_string())


def read_table(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read a file exactly as the app and the command line do.

    Parameters
    ----------
    path : str or path
    **options
        Any of `encoding`, `delimiter`, `decimal`, `header`, `skip_rows`, `skip_footer`, `sheet` and `missing`. Those
        that are left out are worked out from the file, with a warning if the guess could be wrong.

    Returns
    -------
    DataFrame
        Indexed by the rows' numbers in the file. A column of measurements holds floats, and NaN for any other cell.

    Examples
    --------
    >>> import pathlib, tempfile, lcviz
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "a.csv")).write_text("mass;wing\\n1,5;2,5\\n2,5;4,25\\n")
    ...     lcviz.read_table(path)["wing"].tolist()
    [2.5, 4.25]
    """
    table = read_file(Path(path), ReadOptions(**options))
    for guess in table.reading.warnings if table.reading else ():
        warnings.warn(guess, stacklevel=2)
    frame = table.frame.copy()
    for name, column in table.columns.items():
        if column.doubt:
            raise TableError(f"{column.doubt} Give decimal='.' or ','.")
        if column.numbers is not None and (column.role in ("measurement", "result") or len(column.strays)):
            frame[name] = column.numbers
        elif column.role == "category" and column.numbers is None:
            frame[name] = frame[name].mask(labels_in(table, name) == "")
    return frame
