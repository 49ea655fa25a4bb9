"""Where the table starts among the first rows of a file, and which row names its columns."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from lcviz.data.errors import TableError, counted, quoted
from lcviz.data.options import ReadOptions
from lcviz.data.reading.numbers import is_number, missing_spellings

ROWS_PEEKED = 300
_COLUMNS_PEEKED = 100
_UNIT = re.compile(
    r"|-|[(\[].*[)\]]|units?|[%$€£°]\w?|([kcmµμn]?(m|g|s|l|mol|pa|hz|v|w)|min|sec|h|d|yr|years?|lbs?|ft|in|usd|eur)"
    r"[23²³]?(/\w+)?",
    re.IGNORECASE,
)
_SPOILT_NUMBER = re.compile(r"^[<>~≈≤≥]? ?-?[0-9]|[0-9][.,][0-9]")

Row = list[str]


@dataclass(frozen=True)
class Layout:
    """`skipped` rows come first, then the names if there are any, and the data from row `start`, counted from 0."""

    skipped: int
    names: Row | None
    start: int
    width: int
    warnings: tuple[str, ...]


def trimmed(row: Row) -> Row:
    """A row without the empty cells at its end."""
    end = len(row)
    while end and not row[end - 1].strip():
        end -= 1
    return row[:end]


def find_layout(peeked: list[Row], options: ReadOptions, *, is_sheet: bool) -> Layout:
    """Find the header by its words above columns of numbers. Every guess that loses a row is a warning."""
    rows = [trimmed([cell.strip() for cell in row]) for row in peeked]
    filled = [index for index, row in enumerate(rows) if row and index >= (options.skip_rows or 0)]
    if not filled:
        raise TableError("The file holds no rows." if not options.skip_rows else "No rows are left after skipping.")
    body = [rows[index] for index in filled[len(filled) // 2 :]]
    shape = _Shape(body, missing_spellings(options.missing))
    first_data = next((index for index in filled if shape.is_data(rows[index])), None)
    above = filled[:1] if first_data is None else [index for index in filled if index < first_data]
    warnings: list[str] = []
    top = filled[0] if options.skip_rows is not None else shape.top(rows, above, first_data)
    has_header = options.header
    if has_header is None:
        has_header = shape.is_header(rows[top]) or not shape.numeric
        numbered = not has_header and shape.is_numbered_header(rows[top])
        if numbered or (has_header and any(map(is_number, rows[top]))):
            has_header = True
            warnings.append(f"Took row {top + 1} for the header, though it holds numbers. If not, set the header off.")
        elif not has_header:
            warnings.append(f"Found no header, so row {top + 1} is data. If it holds names, set the header on.")
    if skipped := [index for index in filled if index < top]:
        first = quoted(" ".join(rows[skipped[0]]))
        warnings.append(f"Skipped {counted(len(skipped), 'row')} above the table, starting with {first}.")
    start = top + has_header
    if has_header and start in above and shape.is_units(rows[start]):
        warnings.append(f"Skipped row {start + 1}, which holds units.")
        start += 1
    names = _names(peeked[top], shape.width, body) if has_header else None
    width = max(shape.width, len(names or rows[top]))
    if names and not is_sheet:  # More cells than the header has mean that numbers were split at a comma.
        width = min(width, max(len(names), len(peeked[top])))
    return Layout(top, names, start, width, tuple(warnings))


class _Shape:
    """What the rows well inside the table look like: how wide they are, and where they hold numbers."""

    def __init__(self, body: list[Row], missing: frozenset[str]) -> None:
        self.body, self.missing = body, missing
        widths = Counter(map(len, body))
        self.width = max((width for width, count in widths.items() if count > len(body) / 10), default=max(widths))
        self.numeric = [column for column in range(min(self.width, _COLUMNS_PEEKED)) if self._is_numeric(column)]

    def top(self, rows: list[Row], above: list[int], first_data: int | None) -> int:
        """The table's first row: the header, or else the first row with a number in place."""
        headers = [index for index in above if self.is_header(rows[index])]
        named = [index for index in headers if not (index - 1 in headers and self._belongs_below(rows[index]))]
        if named:
            return max(named, key=lambda at: (len(set(self._words(rows[at]))), not _is_remark(rows[at]), at))
        partial = (index for index in above if self._numbers(rows[index]) and not _is_remark(rows[index]))
        return next(partial, above[0] if first_data is None else first_data)

    def is_data(self, row: Row) -> bool:
        has_numbers = len(self._numbers(row)) > len(self.numeric) / 2
        return has_numbers and len(row) > self.width / 2 and not self._words(row) and not _is_remark(row)

    def is_header(self, row: Row) -> bool:
        # Half as wide counts, because unquoted decimal commas double the cells of every other row.
        is_wide = len(row) >= max(min(self.width, 2), self.width / 2) or _lacks_index_name(row, self.width, self.body)
        return is_wide and bool(self._words(row))

    def is_units(self, row: Row) -> bool:
        return all(_UNIT.fullmatch(cell) for cell in self._cells(row))

    def is_numbered_header(self, row: Row) -> bool:
        """pandas numbers unnamed columns from 0, and tables over time name theirs by year."""
        cells = self._numbers(row)
        if not _counts_up(cells) or not (cells[0] == "0" or 1800 < int(cells[0]) < 2200):
            return False
        has_fractions = all(not cell.lstrip("-").isdigit() for other in self.body for cell in self._numbers(other))
        return row[0] == "" or (len(cells) > 1 and has_fractions) or len(cells) > 3

    def _belongs_below(self, row: Row) -> bool:
        """Of two rows of words, the lower is the header, unless it holds units or values such as "about 3.5"."""
        return self.is_units(row) or all(_SPOILT_NUMBER.search(word) for word in self._words(row))

    def _is_numeric(self, column: int) -> bool:
        cells = [row[column] for row in self.body if len(row) > column and row[column].lower() not in self.missing]
        return sum(map(is_number, cells)) > len(cells) / 2

    def _cells(self, row: Row) -> Row:
        return [row[column] for column in self.numeric if column < len(row)]

    def _numbers(self, row: Row) -> Row:
        return [cell for cell in self._cells(row) if is_number(cell)]

    def _words(self, row: Row) -> Row:
        cells = self._cells(row)
        words = [cell for cell in cells if cell.lower() not in self.missing and not is_number(cell)]
        return words or [cell for cell in cells if cell == "Na"]  # Sodium is a name; NA is a gap.


def _is_remark(row: Row) -> bool:
    return row[0].endswith(":") or (row[0].startswith("#") and row[0][1:2] in ("", " "))


def _counts_up(cells: Row) -> bool:
    if not cells or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
        return False
    return all(int(after) == int(before) + 1 for before, after in pairwise(cells))


def _lacks_index_name(header: Row, width: int, body: list[Row]) -> bool:
    """R's write.table gives its row names no cell in the header."""
    first = [row[0] for row in body]
    are_row_names = len(set(first)) == len(first) and all(cell.isdigit() or not is_number(cell) for cell in first)
    return len(header) == width - 1 and are_row_names and (width > 2 or _counts_up(first))


def _names(header: Row, width: int, body: list[Row]) -> Row:
    names = trimmed(header)
    if names[0].strip() == "#" and len(names) > width:  # numpy.savetxt writes its header as a comment.
        return names[1:]
    if _lacks_index_name(header, width, body):
        return ["", *names]
    return [names[0].removeprefix("# "), *names[1:]]
