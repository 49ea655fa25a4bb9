"""From rows of text, whether lines of a file or rows of a sheet, to columns."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from lcviz.data.errors import TableError, counted, listed, quoted
from lcviz.data.limits import check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.assembly import assemble
from lcviz.data.reading.columns.codes import with_detected_codes
from lcviz.data.reading.layout.block import Block
from lcviz.data.reading.layout.bulk import Bulk
from lcviz.data.reading.layout.header import Layout, find_layout, trimmed
from lcviz.data.reading.layout.headings import Row
from lcviz.data.reading.layout.summaries import find_summaries, label_of
from lcviz.data.table import Reading, Table
from lcviz_core.arrays import Ints

# Cells become Python strings only this many at a time, which bounds the memory and lets other threads run.
_CELLS_PER_BLOCK = 50_000


def table_of_rows(
    rows: Iterator[Row],
    title: str,
    options: ReadOptions,
    reading: Reading,
    in_quotes: Collection[int] = (),
    bulk: Bulk | None = None,
) -> Table:
    """Find the table among the rows, and read each of its columns. Blank rows are passed over."""
    block = Block(rows, options)
    rows = block.rows()
    peeked = list(islice(rows, block.peeked_count))
    is_sheet = reading.options.sheet is not None
    layout = find_layout(peeked, options, reading.options.delimiter)
    warnings = list(layout.warnings)
    if bulk is not None and not block.aside:
        bulk.split(layout.width)
    body = chain(peeked[layout.start :], rows)
    cells, numbers = _gather(_without_margin(body, layout, warnings) if is_sheet else body, layout)
    if not numbers:
        raise TableError("The file has a header but no rows of data.", option="header")
    starts = np.arange(len(numbers)) * layout.width
    columns = [cells.take(starts + column) for column in range(layout.width)]
    del cells
    row_numbers = np.array(numbers)
    rest = bulk.columns if bulk is not None else []
    if rest and block.rows_below:
        block.rows_below += len(rest[0])
    elif rest:
        row_numbers = np.r_[row_numbers, numbers[-1] + 1 + np.arange(len(rest[0]))]
        check_shape(len(row_numbers), layout.width)
        columns = [pa.concat_arrays([column, rest.pop(0)]) for column in columns]
    settled = replace(
        reading.options, header=layout.names is not None, skip_rows=layout.skipped, skip_footer=block.rows_below
    )
    reading = replace(reading, options=settled, warnings=(*reading.warnings, *block.warnings, *warnings))
    build = partial(assemble, title, layout.names, in_quotes=in_quotes)
    return _without_summaries(build, columns, row_numbers, options, reading)


def _without_summaries(
    build: Callable[..., Table], columns: list[pa.Array], numbers: Ints, options: ReadOptions, reading: Reading
) -> Table:
    """Summaries are known by their numbers, but they also sway each column's role. So the rest is assembled anew."""
    count = len(numbers)
    if options.skip_footer is None:
        # A spreadsheet's totals include any codes for missing values.
        table = build(columns, replace(options, keep_codes=True), reading, row_numbers=numbers)
        skipped = find_summaries(table, columns)
        if not skipped:
            return with_detected_codes(table, options)
        labels = dict.fromkeys(filter(None, (label_of(columns, row) for row in skipped)))
        warning = (
            f"Left out {counted(len(skipped), 'row')} of totals or other summaries, first row {numbers[skipped[0]]}"
            f"{f' ({listed(labels)})' if labels else ''}. To keep every row, set the rows to skip at the end to 0."
        )
        reading = replace(reading, warnings=(*reading.warnings, warning))
        del table
    elif options.skip_footer >= count:
        raise TableError("No rows are left after skipping those at the end.")
    else:
        skipped = list(range(count - options.skip_footer, count))
    kept = np.delete(np.arange(count), skipped)
    at_end = (reading.options.skip_footer or 0) + int(count - 1 - kept[-1])
    reading = replace(reading, options=replace(reading.options, skip_footer=at_end))
    return build([column.take(kept) for column in columns], options, reading, numbers[kept])


def _without_margin(rows: Iterable[Row], layout: Layout, warnings: list[str]) -> Iterator[Row]:
    """People jot notes to the right of a table on a sheet. There, unlike in text, they cannot shift a column."""
    has_warned = False
    for number, row in enumerate(rows, layout.start + 1):
        if not has_warned and any(row[layout.width :]):
            warnings.append(f"Ignored the cells to the right of the table, first in row {number}.")
            has_warned = True
        yield row[: layout.width]


def _gather(rows: Iterable[Row], layout: Layout) -> tuple[pa.Array, list[int]]:
    """Every cell, row after row, and the number of each row in the file."""
    width = layout.width
    blocks: list[pa.Array] = []
    block: Row = []
    numbers: list[int] = []
    for number, row in enumerate(rows, layout.start + 1):
        if not "".join(row).strip():
            continue
        block += row if len(row) == width else _fitted(row, width, number)
        numbers.append(number)
        if len(block) >= _CELLS_PER_BLOCK:
            check_shape(len(numbers), width)
            blocks.append(pa.array(block, pa.large_string()))
            block = []
    check_shape(len(numbers), width)
    return pa.concat_arrays([*blocks, pa.array(block, pa.large_string())]), numbers


def _fitted(row: Row, width: int, number: int) -> Row:
    row = trimmed(row)
    if len(row) > width and row[0].startswith("#"):
        row = [" ".join(row)]
    if len(row) > width:
        raise TableError(
            f"Row {number} has {len(row):,} cells where the table has {width:,}, the last being {quoted(row[-1])}. "
            "Correct that row, or check the delimiter.",
            option="delimiter",
        )
    return row + [""] * (width - len(row))
