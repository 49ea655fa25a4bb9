"""From rows of text, whether lines of a file or rows of a sheet, to columns."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from lcviz.data.errors import TableError, quoted
from lcviz.data.limits import check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading.assembly import assemble
from lcviz.data.reading.layout import ROWS_PEEKED, Layout, Row, find_layout, trimmed
from lcviz.data.reading.numbers import is_number
from lcviz.data.table import Reading, Table

# Cells become Python strings only this many at a time, which bounds the memory and lets other threads run.
_CELLS_PER_BLOCK = 50_000
_MOST_SUMMARY_ROWS = 3
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)


def table_of_rows(rows: Iterator[Row], title: str, options: ReadOptions, reading: Reading) -> Table:
    """Find the table among the rows, and read each of its columns. Blank rows are passed over."""
    peeked: list[Row] = []
    for row in islice(rows, min(ROWS_PEEKED + (options.skip_rows or 0), 100_000)):
        check_shape(len(peeked), len(trimmed(row)))
        peeked.append(row)
    is_sheet = reading.options.sheet is not None
    layout = find_layout(peeked, options, is_sheet=is_sheet)
    warnings = [*reading.warnings, *layout.warnings]
    body = chain(peeked[layout.start :], rows)
    cells, numbers = _gather(_without_margin(body, layout, warnings) if is_sheet else body, layout)
    summaries = _count_summary_rows(cells, layout.width)
    if summaries:
        warnings.append(f"Skipped the totals or averages below the table, from row {numbers[-summaries]}.")
        del numbers[-summaries:]
    if not numbers:
        raise TableError("The file has a header but no rows of data.", option="header")
    starts = np.arange(len(numbers)) * layout.width
    columns = [cells.take(starts + column) for column in range(layout.width)]
    del cells
    settled = replace(reading.options, header=layout.names is not None, skip_rows=layout.skipped)
    reading = replace(reading, options=settled, warnings=tuple(warnings))
    return assemble(title, layout.names, columns, options, reading, row_numbers=np.array(numbers))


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


def _count_summary_rows(cells: pa.Array, width: int) -> int:
    """How many rows at the end are labelled as totals, in a column where that word is not an ordinary value."""
    last = cells[-(_MOST_SUMMARY_ROWS + 1) * width :].to_pylist()
    count = 0
    for start in range(len(last) - width, -1, -width):
        label = next((cell.strip() for cell in last[start : start + width] if cell.strip() and not is_number(cell)), "")
        if not _SUMMARY.fullmatch(label) or cells.index(label).as_py() in range(len(cells) - len(last) + start):
            break
        count += 1
    return count if count <= _MOST_SUMMARY_ROWS else 0
