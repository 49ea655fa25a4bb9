"""Writing tables: results beside the rows they belong to, with no text that a spreadsheet would run."""

import io
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lcviz.data.dataset import Dataset
from lcviz.data.formulas import FORMULA_START
from lcviz.data.spreadsheet import workbook_bytes
from lcviz.data.table import unused_name

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")
_PLAIN_NUMBER = r"[+-]?[0-9]*[.,]?[0-9]+([eE][+-]?[0-9]+)?|[+-]+"
_ILLEGAL_IN_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"


def with_results(dataset: Dataset, results: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """The whole table in its own order, with a column for each result. Rows that were left out say why."""
    frame = dataset.table.frame.reset_index(drop=True)
    coordinates = zip(dataset.names, dataset.points.T, strict=True) if dataset.projection else ()
    columns = {name: values for name, values in coordinates if name not in dataset.columns or dataset.is_projected}
    added, gaps = {}, {} if dataset.gaps is None else {"gaps": dataset.gaps}
    for name, values in {**columns, **results, **gaps}.items():
        series = pd.Series(np.asarray(values), index=dataset.rows)
        # A nullable type keeps cluster numbers whole beside the gaps.
        added[name] = (series.astype("Int64") if series.dtype.kind in "iu" else series).reindex(frame.index)
    if dataset.left_out:
        reasons = np.full(len(frame), None, dtype=object)
        for group in dataset.left_out:
            reasons[group.rows] = group.reason
        added["left_out"] = pd.Series(reasons, dtype="str")
    renamed = {unused_name(name, frame.columns): values for name, values in added.items()}
    return pd.concat([frame, pd.DataFrame(renamed)], axis=1)


def table_bytes(frame: pd.DataFrame, suffix: str) -> bytes:
    """The contents of a file of the kind that `suffix`, one of TABLE_SUFFIXES, names."""
    file = io.BytesIO()
    if suffix == ".parquet":
        mixed = {name: "string" for name, kind in frame.dtypes.items() if pd.api.types.is_object_dtype(kind)}
        frame.astype(mixed).to_parquet(file, index=False)
    elif suffix == ".xlsx":
        file.write(workbook_bytes(_with_safe_text(frame, guards=False)))
    else:
        # Excel takes a file without a byte-order mark for Windows-1252, while a mark trips up other readers.
        safe = _with_safe_text(frame, guards=True)
        text = safe.to_csv(sep="," if suffix == ".csv" else "\t", index=False, lineterminator="\n")
        file.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
    return file.getvalue()


def _with_safe_text(frame: pd.DataFrame, guards: bool) -> pd.DataFrame:
    """`guards` puts an apostrophe before text that starts like a formula. A workbook's cells have types instead."""
    safe = frame.copy(deep=False)
    for name in frame.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz"]):
        safe[name] = _safe(frame[name], guards)
    return safe.set_axis(_safe(frame.columns.to_series(), guards), axis=1)


def _safe(cells: pd.Series, guards: bool) -> pd.Series:
    text = cells.astype("str").str.replace(_ILLEGAL_IN_XML, "", regex=True).str.replace("\r\n?", "\n", regex=True)
    if guards:
        text = text.mask(text.str.match(FORMULA_START) & ~text.str.fullmatch(_PLAIN_NUMBER), "'" + text)
    if pd.api.types.is_object_dtype(cells):  # Numbers with a stray word among them stay numbers.
        return cells.mask(cells.map(lambda cell: isinstance(cell, str)).astype(bool), text.astype(object))
    return text
