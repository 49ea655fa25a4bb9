"""Workbooks of Excel and LibreOffice: .xlsx, .xlsm, .xlsb, .xls and .ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from lcviz.data.errors import TableError, quoted
from lcviz.data.limits import MEGABYTE, MOST_UNPACKED_BYTES, check_shape, check_unpacked_size
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.numbers import AMBIGUOUS, is_number
from lcviz.data.reading.columns.times import duration_text
from lcviz.data.reading.formats.sheets import choose_sheet, offering
from lcviz.data.reading.layout.grid import table_of_rows
from lcviz.data.table import Reading, Table

# Real sheets pack about tenfold, and those that are nearly all zeros fortyfold.
_MOST_PACKING = 100
_ALWAYS_ALLOWED = 20 * MEGABYTE
_ROWS_PEEKED = 200


def read_workbook(content: bytes, name: str, options: ReadOptions) -> Table:
    """The values, not the formulas, of one sheet."""
    book = _open(content)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = tuple(sheet.name for sheet in sheets)
    hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}
    candidates, sheet = list(names), None
    if options.sheet is None:
        candidates.sort(key=hidden.__contains__)
        if sheet := _first_with_numbers(book, candidates):
            candidates.sort(key=sheet.name.__ne__)
    chosen, warnings = choose_sheet(candidates, options.sheet, "sheet")
    if options.sheet is None and chosen in hidden:
        warnings += (f"The sheet {quoted(chosen)} is hidden, but no visible sheet holds numbers.",)
    reading = Reading("Workbook", ReadOptions(sheet=chosen), names, warnings)
    with offering(names):
        return table_of_rows(_rows(sheet or _load(book, chosen), options.decimal or "."), name, options, reading)


def _open(content: bytes) -> CalamineWorkbook:
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        check_unpacked_size(unpacked, min(MOST_UNPACKED_BYTES, max(_ALWAYS_ALLOWED, _MOST_PACKING * len(content))))
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError as error:
        # Excel wraps a protected workbook in a container that lists a stream of this name.
        if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in content:
            raise TableError("The workbook has a password. Save a copy without one.") from error
        raise


def _load(book: CalamineWorkbook, title: str) -> CalamineSheet:
    try:
        return book.get_sheet_by_name(title)
    except CalamineError as error:
        if "limit" not in str(error):
            raise
        raise TableError(
            f"The sheet {quoted(title)} spans too many cells. Delete any that lie far from the table."
        ) from error


def _first_with_numbers(book: CalamineWorkbook, titles: list[str]) -> CalamineSheet | None:
    """Pass over empty sheets and covers."""
    for title in titles:
        with offering(titles):
            sheet = _load(book, title)
        filled = (row for row in sheet.iter_rows() if any(cell != "" for cell in row)) if sheet.end else ()
        if sum(any(is_number(str(cell)) for cell in row if cell != "") for row in islice(filled, _ROWS_PEEKED)) > 1:
            return sheet
    return None


def _rows(sheet: CalamineSheet, decimal: str) -> Iterator[list[str]]:
    if sheet.end is None:
        return
    # One cell far to the right makes long rows out of very few bytes.
    check_shape(sheet.height, sheet.width)
    # A cell that is merged down a column stands for each of its rows of numbers. Rows start at the first filled column.
    left = sheet.start[1] if sheet.start else 0
    ends = {
        (top, column - left): bottom for (top, column), (bottom, _) in sheet.merged_cell_ranges or () if bottom > top
    }
    tall: dict[int, tuple[int, str]] = {}
    for number, cells in enumerate(sheet.iter_rows()):
        row = [_text(cell, decimal) for cell in cells]
        if ends:
            if any(isinstance(cell, float) for cell in cells):
                row = [
                    tall[place][1] if tall.get(place, (-1,))[0] >= number else cell for place, cell in enumerate(row)
                ]
            tall |= {place: (ends[number, place], cell) for place, cell in enumerate(row) if (number, place) in ends}
        yield row


def _text(cell: object, decimal: str) -> str:
    """A cell as text, so that sheets, whose numbers are often stored as text, share the rules of text files."""
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0").replace(".", decimal)
        return text + "0" if re.match(AMBIGUOUS, text) else text
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return duration_text(cell.total_seconds()) if isinstance(cell, timedelta) else str(cell)
