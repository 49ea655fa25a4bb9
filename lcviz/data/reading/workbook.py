"""Excel workbooks, streamed row by row."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from itertools import islice
from typing import Any

from lcviz.data.limits import MEGABYTE, MOST_UNPACKED_BYTES, check_shape, check_unpacked_size
from lcviz.data.options import ReadOptions
from lcviz.data.reading.grid import table_of_rows
from lcviz.data.reading.numbers import AMBIGUOUS
from lcviz.data.reading.sheets import choose_sheet, offering
from lcviz.data.table import Reading, Table

# Real sheets pack about tenfold, and those that are nearly all zeros fortyfold.
_MOST_PACKING = 100
_ALWAYS_ALLOWED = 20 * MEGABYTE
_ROWS_PEEKED = 200


def read_workbook(content: bytes, name: str, options: ReadOptions) -> Table:
    """The values, not the formulas, of one sheet of an .xlsx file."""
    import openpyxl  # Slow to import, and most files are text.

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    check_unpacked_size(unpacked, min(MOST_UNPACKED_BYTES, max(_ALWAYS_ALLOWED, _MOST_PACKING * len(content))))
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # Some programs declare a wrong size, and rows beyond it would be lost.
    names = tuple(sheets)
    if options.sheet is None:  # Pass over empty sheets and covers.
        candidates = sorted(names, key=lambda title: not _holds_numbers(sheets[title]))
    else:
        candidates = list(names)
    chosen, warnings = choose_sheet(candidates, options.sheet, "sheet")
    reading = Reading("Excel workbook", ReadOptions(sheet=chosen), names, warnings)
    with offering(names):
        return table_of_rows(_rows(sheets[chosen], options.decimal or "."), name, options, reading)


def _holds_numbers(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), _ROWS_PEEKED)
    return sum(any(isinstance(cell, int | float) for cell in row) for row in rows) > 1


def _rows(sheet: Any, decimal: str) -> Iterator[list[str]]:
    scanned = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        # One cell far to the right makes a long row out of very few bytes.
        scanned += len(row)
        check_shape(number, scanned // max(number, _ROWS_PEEKED))
        yield [_text(cell, decimal) for cell in row]


def _text(cell: object, decimal: str) -> str:
    """A cell as text, so that sheets, whose numbers are often stored as text, share the rules of text files."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        text = repr(cell).replace(".", decimal)
        return text + "0" if re.match(AMBIGUOUS, text) else text
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell)
