"""Tables in HTML and in Excel 2003's XML, which many web sites hand out under the name .xls."""

import re
from html.parser import HTMLParser

from lcviz.data.errors import TableError
from lcviz.data.limits import MOST_COLUMNS, check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading.formats.sheets import choose_sheet, offering
from lcviz.data.reading.layout.grid import table_of_rows
from lcviz.data.reading.layout.headings import Row
from lcviz.data.reading.text.decoding import detect_encoding, lines
from lcviz.data.table import Reading, Table

_START = re.compile(
    r"\s*(<(\?xml|!--|!doctype|(html|head|meta|body|style|div|table|workbook)[\s>])|mime-version:)", re.I
)
_CELLS = ("td", "th", "cell")


def is_markup(content: bytes) -> bool:
    return bool(_START.match(content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")))


def read_markup(content: bytes, name: str, options: ReadOptions) -> Table:
    """The largest table, unless another is asked for. Only text is taken, and nothing that the page names is opened."""
    encoding, parser = options.encoding or detect_encoding(content), _Tables()
    if content[:4].lower() != b"mime":
        parser.feed("".join(lines(content, encoding, is_guess=options.encoding is None)))
    tables = {f"table {number}": rows for number, rows in enumerate(parser.tables, 1) if any(map(any, rows))}
    if not tables:
        raise TableError(
            "This is an HTML or XML file with no table that lcviz reads. Open it in Excel, and save a CSV."
        )
    chosen, warnings = choose_sheet(sorted(tables, key=lambda title: -len(tables[title])), options.sheet, "table")
    reading = Reading("HTML or XML", ReadOptions(encoding=encoding, sheet=chosen), tuple(tables), warnings)
    with offering(list(tables)):
        return table_of_rows(iter(tables[chosen]), name, options, reading)


class _Tables(HTMLParser):
    """A cell that spans rows is repeated in each. One that spans columns stands in the first, as on a sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[Row]] = []
        self._open: list[list[Row]] = []  # Tables may be nested.
        self._spans: dict[int, tuple[int, int]] = {}  # For a column: the first row of a tall cell, and its end
        self._place: int | None = None  # Of the cell whose text is coming

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        numbers = {
            name: min(int(value), 65_534) for name, value in attrs if value and re.fullmatch("[0-9]{1,9}", value)
        }
        if tag == "table":
            self.tables.append([])
            self._open.append(self.tables[-1])
            self._spans, self._place = {}, None
        elif tag in ("tr", "row") and self._open:
            self._open[-1].append([])
            self._place = None
        elif tag in _CELLS and self._open and (rows := self._open[-1]):
            self._continue_spans()
            row = rows[-1]
            row += [""] * (numbers.get("ss:index", 0) - 1 - len(row))
            self._continue_spans(len(row))
            self._place = len(row)
            self._spans[len(row)] = (
                len(rows) - 1,
                len(rows) - 1 + numbers.get("rowspan", 1 + numbers.get("ss:mergedown", 0)),
            )
            row += [""] * min(max(numbers.get("colspan", 1 + numbers.get("ss:mergeacross", 0)), 1), MOST_COLUMNS)
            check_shape(len(rows), len(row))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("tr", "row") and self._open and self._open[-1]:
            self._continue_spans()
        if tag in (*_CELLS, "tr", "row", "table"):
            self._place = None
        if tag == "table" and self._open:
            self._open.pop()
            self._spans = {}

    def handle_data(self, data: str) -> None:
        if self._place is not None:
            self._open[-1][-1][self._place] += data

    def _continue_spans(self, skipped: int = 0) -> None:
        """Fill in the tall cells that come next in this row, and those among the cells that were skipped."""
        rows = self._open[-1]
        row, place = rows[-1], 0 if skipped else len(rows[-1])
        while True:
            first, end = self._spans.get(place, (0, 0))
            if first < len(rows) - 1 < end:
                row[place : place + 1] = [rows[first][place]]
            elif place >= skipped:
                return
            place += 1
