"""Writing a table as an .xlsx workbook, in which each cell has the type that keeps its value."""

import contextlib
import io
import math
import re
from datetime import date, datetime, time
from numbers import Integral
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd

from lcviz.data.errors import TableError
from lcviz.data.formulas import FORMULA_START

_MOST_ROWS = 1_048_575
_LONGEST_NUMBER = 10**15  # Excel keeps fifteen digits.
_BOOLEANS = {"true": True, "false": False}
_MOMENT = re.compile(r"(19|[2-9][0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}([ T][0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?)?")
_TIME = re.compile(r"[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?")
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show _x0041_ as A.


def check_sheet_length(rows: int) -> None:
    if rows > _MOST_ROWS:
        raise TableError(f"A sheet holds at most {_MOST_ROWS:,} rows, and there are {rows:,}. Write CSV instead.")


def workbook_bytes(frame: pd.DataFrame) -> bytes:
    """One sheet, whose header stays in view. The text must already be free of characters that XML forbids."""
    check_sheet_length(len(frame))
    import openpyxl  # Slow to import, and most outputs are text.
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet._writer import WorksheetWriter

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Sheet1")
    sheet.freeze_panes = "A2"
    columns = [_values(column) for _, column in frame.items()]
    for number, (name, values) in enumerate(zip(frame.columns, columns, strict=True), 1):
        texts = [name, *(value for value in values[:100] if isinstance(value, str | date))]
        sheet.column_dimensions[get_column_letter(number)].width = min(max(*(len(str(x)) + 2 for x in texts), 12), 45)

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, _LOOKS_ESCAPED.sub("_x005F_", value))
        text.data_type = "s"  # Else #N/A would become an error, and =A1 a formula.
        text.quotePrefix = bool(re.match(FORMULA_START, value))  # So that it stays text when it is edited
        return text

    # openpyxl would put the sheet in the temporary folder, which may be full, and where a user's rows do not belong.
    sheet._writer = WorksheetWriter(sheet, io.BytesIO())
    sheet._writer.write_top()
    sheet.append([cell(str(name)) for name in frame.columns])
    for row in zip(*columns, strict=True):
        sheet.append([cell(value) for value in row])
    sheet.close()
    return _zipped(book)


def _zipped(book: Any) -> bytes:
    """The file of a workbook whose sheets have been written to memory."""
    from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
    from openpyxl.writer.excel import ExcelWriter

    class Writer(ExcelWriter):
        def write_worksheet(self, sheet: Any) -> None:
            sheet._drawing = SpreadsheetDrawing()
            archive.writestr(sheet.path.lstrip("/"), sheet._writer.read())
            self.manifest.append(sheet)

    file = io.BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        Writer(book, archive).write_data()
    return file.getvalue()


def _values(column: pd.Series) -> list[Any]:
    values = [None if is_gap else value for value, is_gap in zip(column.tolist(), column.isna(), strict=True)]
    if any(isinstance(value, Integral) and abs(int(value)) >= _LONGEST_NUMBER for value in values):
        return [None if value is None else str(value) for value in values]
    typed = [_typed(value) for value in values]
    # One "true" among other words is a word.
    are_words = sum(isinstance(value, str) for value in typed) > sum(value is not None for value in typed) / 2
    return [old if are_words and isinstance(old, str) else new for old, new in zip(values, typed, strict=True)]


def _typed(value: Any) -> Any:
    """The reader spells dates, times and booleans in one way, whatever the format. Here they get their types back."""
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, datetime) and (value.tzinfo is not None or value.year < 1900):  # Excel has neither.
        return str(value)
    if not isinstance(value, str):
        return value
    with contextlib.suppress(ValueError):
        if moment := _MOMENT.fullmatch(value):
            return datetime.fromisoformat(value) if moment[2] else date.fromisoformat(value)
        if _TIME.fullmatch(value):
            return time.fromisoformat(value)
    return _BOOLEANS.get(value.lower(), value)
