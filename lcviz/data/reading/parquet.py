"""Parquet files. Sizes are checked from the footer, before any page is unpacked."""

import pyarrow as pa
import pyarrow.compute as pc

from lcviz.data.errors import listed
from lcviz.data.limits import check_shape, check_unpacked_size
from lcviz.data.options import ReadOptions
from lcviz.data.reading.assembly import assemble
from lcviz.data.table import Reading, Table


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
    skipped = [name for name in schema.names if name not in flat]
    warnings = (f"Skipped the columns of lists, records or raw bytes: {listed(skipped)}.",) if skipped else ()
    columns = [_plain(column) for column in cells.columns]
    return assemble(name, cells.column_names, columns, options, Reading("Parquet file", warnings=warnings))


def _is_opaque(kind: pa.DataType) -> bool:
    return pa.types.is_nested(kind) or "binary" in str(kind) or isinstance(kind, pa.BaseExtensionType)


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
