"""`lcviz.read_table`: a file as a DataFrame."""

import os
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from lcviz.data.errors import TableError
from lcviz.data.options import ReadOptions
from lcviz.data.reading import read_file
from lcviz.data.selection import labels_in


def read_table(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read a file exactly as the app and the command line do.

    Parameters
    ----------
    path : str or path
    **options
        Any of `encoding`, `delimiter`, `decimal`, `header`, `skip_rows`, `skip_footer`, `sheet`, `missing`,
        `keep_codes`, `reshape` and `compensate`. Those that are left out are worked out from the file, with a warning
        if the guess could be wrong.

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
        if column.doubt and column.numbers is not None:
            raise TableError(f"{column.doubt} Give decimal='.' or ','.")
        if column.numbers is not None and (column.role in ("measurement", "result") or len(column.strays)):
            frame[name] = column.numbers
        elif column.role == "category" and column.numbers is None:
            frame[name] = frame[name].mask(labels_in(table, name) == "")
    return frame
