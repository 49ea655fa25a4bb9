"""Tables in HTML and in Excel 2003's XML, which many web sites hand out under the name .xls."""

import re
from typing import Any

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
_START_PEEKED = 2000
_NOT_SHOWN = ("comment", "script", "style", "table")
_HIDING = re.compile(r"display: *none|visibility: *hidden|sortkey|sr-only|visually-hidden", re.IGNORECASE)


def is_markup(content: bytes) -> bool:
    return bool(_START.match(content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")))


def read_markup(content: bytes, name: str, options: ReadOptions) -> Table:
    """The largest table, unless another is asked for. Only text is taken, and nothing that the page names is opened."""
    encoding = options.encoding or detect_encoding(content)
    is_mail = content[:4].lower() == b"mime"
    found = [] if is_mail else _tables("".join(lines(content, encoding, is_guess=options.encoding is None)))
    tables = {f"table {number}": rows for number, rows in enumerate(found, 1) if any(map(any, rows))}
    if not tables:
        raise TableError(
            "This is an HTML or XML file with no table that lcviz reads. Open it in Excel, and save a CSV."
        )
    chosen, warnings = choose_sheet(sorted(tables, key=lambda title: -len(tables[title])), options.sheet, "table")
    reading = Reading("HTML or XML", ReadOptions(encoding=encoding, sheet=chosen), tuple(tables), warnings)
    with offering(list(tables)):
        return table_of_rows(iter(tables[chosen]), name, options, reading)


def _tables(text: str) -> list[list[Row]]:
    from lxml import etree  # Slow to import, and most files are text.

    if re.search(r"<(\w+:)?Workbook[\s>]", text[:_START_PEEKED]):
        parser = etree.XMLParser(encoding="utf-8", recover=True, resolve_entities=False, huge_tree=True)
    else:
        parser = etree.HTMLParser(encoding="utf-8", huge_tree=True)
    root = etree.fromstring(text.lstrip().encode(), parser)
    if root is None:
        return []
    tables: dict[Any, list[Any]] = {}  # The rows of each. A table may stand in a cell of another.
    for row in root.iter("tr", "{*}Row"):
        tables.setdefault(next(row.iterancestors("table", "{*}Table"), None), []).append(row)
    return [_rows(rows) for rows in tables.values()]


def _rows(elements: list[Any]) -> list[Row]:
    """A cell that spans rows is repeated in each. One that spans columns stands in the first, as on a sheet."""
    rows: list[Row] = []
    tall: dict[int, tuple[str, int]] = {}  # For a column, the text of a cell from above and the row where it ends
    for number, element in enumerate(elements):
        tall = {place: cell for place, cell in tall.items() if cell[1] > number}
        cells = {place: text for place, (text, _) in tall.items()}
        place = 0
        for cell in element.iter("td", "th", "{*}Cell"):
            if next(cell.iterancestors("tr", "{*}Row")) is not element:
                continue
            sizes = _whole_attributes(cell)
            place = max(place, sizes.get("index", 0) - 1)
            while place in cells:
                place += 1
            cells[place] = _shown_text(cell)
            tall[place] = (cells[place], number + sizes.get("rowspan", 1 + sizes.get("mergedown", 0)))
            place += min(max(sizes.get("colspan", 1 + sizes.get("mergeacross", 0)), 1), MOST_COLUMNS)
        width = max(place, max(cells, default=-1) + 1)
        check_shape(number + 1, width)
        rows.append([cells.get(place, "") for place in range(width)])
    return rows


def _whole_attributes(cell: Any) -> dict[str, int]:
    return {_local(name): int(value) for name, value in cell.items() if re.fullmatch("[0-9]{1,9}", value)}


def _shown_text(element: Any) -> str:
    """Without what a page hides, a sheet's comments, and the marks of footnotes. The 2 of m² stays."""
    text = element.text or ""
    for child in element:
        name = _local(child.tag) if isinstance(child.tag, str) else "comment"
        is_hidden = name in _NOT_SHOWN or "hidden" in child.attrib or _HIDING.search(" ".join(child.values()))
        own = "" if is_hidden else " " if name == "br" else _shown_text(child)
        if name == "sup" and re.search("[×x·] ?10$", text):
            text = re.sub(" ?[×x·] ?10$", "e", text)
        is_footnote = name == "sup" and (own.startswith("[") or not text[-1:].isalpha())
        text += ("" if is_footnote else own) + (child.tail or "")
    return text


def _local(name: str) -> str:
    """Without its namespace."""
    return re.split("[}:]", name)[-1].lower()
