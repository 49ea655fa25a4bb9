"""Stata, SPSS and SAS files, whose numbers can carry value labels and codes for missing values."""

import io
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lcviz.data.errors import TableError
from lcviz.data.limits import MOST_CELLS, MOST_ROWS, check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading.assembly import assemble
from lcviz.data.table import MOST_LABELS, Reading, Table

ValueLabels = Mapping[Any, str]

# The signature of each format, its name, and pyreadstat's function.
_FORMATS = (
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\x00-\x02]", "Stata file", "read_dta"),
    (rb"\$FL[23]@\(#\)", "SPSS file", "read_sav"),
    (rb"(?s).{200,480}SPSSPORT", "SPSS portable file", "read_por"),
    (rb"\x00{12}\xc2\xea\x81\x60", "SAS file", "read_sas7bdat"),
    (rb"HEADER RECORD\*{7}LIB", "SAS transport file", "read_xport"),
)


def is_labelled(content: bytes) -> bool:
    """Whether this is a file of one of these packages."""
    return any(re.match(magic, content) for magic, _, _ in _FORMATS)


def read_labelled(content: bytes, name: str, options: ReadOptions) -> Table:
    """Values that the file declares missing, such as SPSS's ranges and Stata's .a to .z, become gaps."""
    import pyreadstat  # Slow to import, and most files are text.

    format_, function = next(rest for magic, *rest in _FORMATS if re.match(magic, content))
    read = getattr(pyreadstat, function)
    asked = {"encoding": options.encoding} if options.encoding and function != "read_por" else {}
    try:
        _, declared = read(io.BytesIO(content), metadataonly=True, **asked)
        check_shape(declared.number_rows or 0, declared.number_columns)
        # Not every file declares its length.
        most = 0 if declared.number_rows else min(MOST_ROWS, MOST_CELLS // max(declared.number_columns, 1)) + 1
        frame, details = read(io.BytesIO(content), row_limit=most, **asked)
    except (UnicodeError, pyreadstat.ReadstatError) as error:
        if not isinstance(error, UnicodeError) and not re.search("encoding|character set", str(error)):
            raise
        raise TableError("The file's text cannot be decoded. Set its encoding.", option="encoding") from error
    check_shape(*frame.shape)
    names = list(frame.columns)
    table = assemble(name, names, [_arrow(frame[column]) for column in names], options, Reading(format_))
    return with_value_labels(table, [details.variable_value_labels.get(column, {}) for column in names])


def with_value_labels(table: Table, labels: list[ValueLabels]) -> Table:
    """A column whose few values all have labels is a category that shows them. Its codes can still be chosen.

    Labels on only some values, such as the ends of a scale, leave a measurement as it is.
    """
    frame, columns = table.frame.copy(deep=False), dict(table.columns)
    for (name, column), label_of in zip(table.columns.items(), labels, strict=True):
        if not label_of:
            continue
        codes = frame[name] if column.numbers is None else pd.Series(column.numbers, index=frame.index)
        used = codes.dropna().unique()
        if 0 < len(used) <= MOST_LABELS and all(code in label_of for code in used):
            frame[name] = codes.map(label_of).astype("str")
            columns[name] = replace(column, role="category")
    return replace(table, frame=frame, columns=columns)


def _arrow(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "iuf":
        return whole_or_real(column.to_numpy(dtype=float, na_value=np.nan))
    cells = [None if pd.isna(cell) else cell for cell in column]
    if all(isinstance(cell, int | float | None) for cell in cells):
        return whole_or_real(np.array(cells, dtype=float))
    return pa.array([None if cell is None else str(cell) for cell in cells], pa.large_string())


def whole_or_real(values: np.ndarray) -> pa.Array:
    """These packages store counts and identifiers as doubles, which would be exported as 17.0."""
    gaps = np.isnan(values)
    known = values[~gaps]
    if np.all(np.abs(known) < 2**53) and np.array_equal(known, np.round(known)):
        return pa.array(np.where(gaps, 0, values).astype(np.int64), mask=gaps)
    return pa.array(values)
