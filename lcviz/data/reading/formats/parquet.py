"""Parquet files. Sizes are checked from the footer, before any page is unpacked."""

import contextlib
import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lcviz.data.errors import listed
from lcviz.data.limits import check_shape, check_unpacked_size
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.assembly import assemble
from lcviz.data.reading.columns.times import duration_cells
from lcviz.data.table import Reading, Role, Table


def read_parquet(content: bytes, name: str, options: ReadOptions) -> Table:
    """The flat columns of a Parquet file."""
    from pyarrow import parquet  # Slow to import, and most files are text.

    footer = parquet.read_metadata(pa.BufferReader(content))
    check_shape(footer.num_rows, footer.num_columns)
    check_unpacked_size(sum(footer.row_group(group).total_byte_size for group in range(footer.num_row_groups)))
    schema = footer.schema.to_arrow_schema()
    flat = [field.name for field in schema if not _is_opaque(field.type)]
    # As dictionaries, a million copies of one long text cost nothing until they have been counted.
    cells = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=flat).read(flat, use_threads=False)
    check_unpacked_size(sum(_text_bytes(chunk) for column in cells.columns for chunk in column.chunks))
    described = {each.get("field_name"): each for each in (schema.pandas_metadata or {}).get("columns", ())}
    columns, declared = {}, dict[int, Role]()
    for heading, column in zip(cells.column_names, cells.columns, strict=True):
        with contextlib.suppress(pa.ArrowException, ValueError):
            role, columns[heading] = _typed(schema.field(heading).type, column, described.get(heading, {}))
            declared |= {len(columns) - 1: role} if role else {}
    skipped = [name for name in schema.names if name not in columns]
    warnings = (f"Skipped the columns of lists, records or raw bytes: {listed(skipped)}.",) if skipped else ()
    reading = Reading("Parquet file", warnings=warnings)
    return assemble(name, list(columns), list(columns.values()), options, reading, declared=declared)


def _typed(kind: pa.DataType, column: pa.ChunkedArray, described: dict[str, Any]) -> tuple[Role | None, pa.Array]:
    """With the role that its type declares. pandas has `described` types that Parquet lacks."""
    if period := re.fullmatch(r"period\[(.+)\]", str(described.get("numpy_type"))):
        ordinals = column.combine_chunks().cast(pa.int64()).fill_null(pd.NaT.value).to_numpy()
        periods = pd.PeriodIndex.from_ordinals(ordinals, freq=period[1])
        return "time", pa.array(periods.astype(str).tolist(), pa.large_string(), mask=periods.isna())
    if pa.types.is_duration(kind):
        return "time", duration_cells(column.to_numpy() / np.timedelta64(1, "s"))
    if pa.types.is_dictionary(kind) or described.get("pandas_type") == "categorical":
        return "category", _plain(column)
    if pa.types.is_timestamp(kind) and kind.tz:
        with contextlib.suppress(pa.ArrowException):
            return None, _plain(column)
        column = column.cast(pa.timestamp(kind.unit, "UTC"))  # Its zone is not known here.
    return "time" if pa.types.is_time(kind) else None, _plain(column)


def _is_opaque(kind: pa.DataType) -> bool:
    kind = kind.storage_type if isinstance(kind, pa.BaseExtensionType) else kind
    return pa.types.is_nested(kind) or "binary" in str(kind)


def _text_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return 0
    return pc.sum(pc.binary_length(chunk.dictionary.cast(pa.large_string())).take(chunk.indices)).as_py() or 0


def _plain(column: pa.ChunkedArray) -> pa.Array:
    if pa.types.is_integer(column.type):
        return column.combine_chunks()
    if pa.types.is_decimal(column.type) and column.type.scale == 0:  # Databases export their long keys like this.
        return column.cast(pa.large_string()).combine_chunks()
    is_number = pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)
    return column.cast(pa.float64() if is_number else pa.large_string()).combine_chunks()
