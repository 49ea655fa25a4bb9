"""Which of a block's first rows name its columns, and where its data starts."""

import re
from collections import Counter
from dataclasses import dataclass

from lcviz.data.errors import TableError, counted, quoted
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.missing import missing_spellings
from lcviz.data.reading.columns.numbers import is_number, unit_of
from lcviz.data.reading.layout.headings import (
    Row,
    are_descriptions,
    are_labels,
    are_names,
    are_units,
    counts_up,
    is_spoilt_number,
    joined,
)
from lcviz.data.reading.layout.summaries import summary_kind

ROWS_PEEKED = 300
_COLUMNS_PEEKED = 100
_ROWS_FOR_UNITS = 20
_MOST_HEADING_ROWS = 3
_MOST_SUMMARY_ROWS = 16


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


def find_layout(peeked: list[Row], options: ReadOptions, delimiter: str | None) -> Layout:
    """Find the header by its words above columns of numbers. Every guess that loses a row is a warning.

    The rows of a sheet have no delimiter.
    """
    rows = [trimmed(list(map(str.strip, row))) for row in peeked]
    filled = [index for index, row in enumerate(rows) if row and index >= (options.skip_rows or 0)]
    if not filled:
        raise TableError("The file holds no rows." if not options.skip_rows else "No rows are left after skipping.")
    body = [rows[index] for index in filled[len(filled) // 2 :]]
    _drop_affixes(rows, body)
    shape = _Shape(body, missing_spellings(options.missing), peeked)
    with_data = (index for index in filled if shape.is_data(rows[index]))
    first_data = next((index for index in with_data if not shape.sums_up_a_later_table(rows, index)), None)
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
    heading = shape.heading(rows, top, above, options.skip_rows is None) if has_header else [top]
    top, start = heading[0], heading[-1] + has_header
    if skipped := [index for index in filled if index < top]:
        first = quoted(" ".join(rows[skipped[0]]).strip())
        warnings.append(f"Skipped {counted(len(skipped), 'row')} above the table, starting with {first}.")
    if len(heading) > 1:
        warnings.append(f"Joined rows {top + 1} to {start} into the columns' names.")
    for index in [index for index in above if has_header and index >= start]:
        if not (what := shape.annotation(rows, index, above)):
            break
        warnings.append(f"Skipped row {index + 1}, which holds {what}.")
        start = index + 1
    header = joined([rows[index] for index in heading]) if len(heading) > 1 else peeked[top]
    names = _names(header, shape.width, body, delimiter) if has_header else None
    if names and delimiter == " " and len(names) > max(map(len, rows[start:]), default=len(names)):
        warnings.append(
            f"Row {top + 1} has {len(names)} words for {counted(shape.width, 'column')}, so they are called x1, x2, …. "
            "Put quotation marks around a name that has a space in it, or two spaces between names."
        )
        names = [f"x{number}" for number in range(1, shape.width + 1)]
    width = max(shape.width, len(names or rows[top]))
    if names and delimiter:  # More cells than the header has mean that numbers were split at a comma.
        width = min(width, max(len(names), *(len(peeked[index]) for index in heading)))
    return Layout(top, names, start, width, tuple(warnings))


def _drop_affixes(rows: list[Row], body: list[Row]) -> None:
    """Cells such as "24 h" and "<18" may be names, but are numbers in a column that has this unit or this bound."""
    for column in range(min(max(map(len, body)), _COLUMNS_PEEKED)):
        cells = [row[column] for row in body[:_ROWS_FOR_UNITS] if column < len(row)]
        worded = {cell: unit for cell in cells if not is_number(cell) and (unit := unit_of(cell)) is not None}
        if not worded:
            continue
        unit, count = Counter(worded[cell] for cell in cells if cell in worded).most_common(1)[0]
        has_unit = bool(unit) and 2 * count > len(cells)
        has_bounds = not unit and any(map(is_number, cells))
        for row in rows:
            if column < len(row) and (
                unit_of(row[column]) == unit if has_unit else has_bounds and row[column] in worded
            ):
                row[column] = row[column].replace(unit, "").strip("<>=≤≥ ")


class _Shape:
    """What the rows well inside the table look like: how wide they are, and where they hold numbers."""

    def __init__(self, body: list[Row], missing: frozenset[str], untrimmed: list[Row]) -> None:
        self.body, self.missing, self.untrimmed = body, missing, untrimmed
        widths = Counter(map(len, body))
        self.width = max((width for width, count in widths.items() if count > len(body) / 10), default=max(widths))
        self.numeric = [column for column in range(min(self.width, _COLUMNS_PEEKED)) if self._is_numeric(column)]

    def top(self, rows: list[Row], above: list[int], first_data: int | None) -> int:
        """The table's first row: the header, or else the first row with a number in place."""
        headers = [index for index in above if self.is_header(rows[index])]
        named = []
        for index in headers:  # Whatever follows a row of units or descriptions is more of the same.
            upper = _neighbour(above, index, -1)
            is_more = upper == index - 1 and upper not in named
            is_below = upper in headers and (is_more or self._belongs_below(rows, index, above))
            named += [] if is_below else [index]
        if named:
            return max(named, key=lambda at: (len(set(self._words(rows[at]))), not _is_remark(rows[at]), at))
        partial = (index for index in above if self._numbers(rows[index]) and not _is_remark(rows[index]))
        return next(partial, above[0] if first_data is None else first_data)

    def is_data(self, row: Row) -> bool:
        has_numbers = len(self._numbers(row)) > len(self.numeric) / 2
        return has_numbers and len(row) > self.width / 2 and not self._words(row) and not _is_remark(row)

    def sums_up_a_later_table(self, rows: list[Row], index: int) -> bool:
        """Whether this row and the next few are summaries, with a header after them."""
        for row in filter(None, rows[index : index + _MOST_SUMMARY_ROWS]):
            if not self.is_data(row):
                if row is not rows[index] and self.is_header(row) and not self._is_spoilt(row):
                    return True
            elif not any(summary_kind(cell) for cell in row[:_COLUMNS_PEEKED] if not is_number(cell)):
                break
        return False

    def is_header(self, row: Row) -> bool:
        # Half as wide counts, because unquoted decimal commas double the cells of every other row.
        is_wide = len(row) >= max(min(self.width, 2), self.width / 2) or _lacks_index_name(row, self.width, self.body)
        return is_wide and bool(self._words(row))

    def is_numbered_header(self, row: Row) -> bool:
        """pandas numbers unnamed columns from 0, and tables over time or wavelength name theirs by number."""
        cells = self._numbers(row)
        if counts_up(cells) and (cells[0] == "0" or 1800 < int(cells[0]) < 2200):
            has_fractions = all(not cell.lstrip("-").isdigit() for other in self.body for cell in self._numbers(other))
            if row[0] == "" or (len(cells) > 1 and has_fractions) or len(cells) > 3:
                return True
        return are_names(row, [other for other in self.body if other is not row], self.numeric)

    def heading(self, rows: list[Row], top: int, above: list[int], may_rise: bool) -> list[int]:
        """The rows that hold the names. A heading over several columns leaves gaps or repeats in each single row."""
        heading = [top]
        while self._flaws(rows, heading) and (below := heading[-1] + 1) < len(rows) and rows[below]:
            is_words = below in above and not self._numbers(rows[below]) and not self._is_spoilt(rows[below])
            is_names = (is_words and not are_units(self._cells(rows[below]))) or self.is_numbered_header(rows[below])
            if not is_names or self._flaws(rows, [*heading, below]) >= self._flaws(rows, heading):
                break
            heading.append(below)
        upper = top - 1
        while may_rise and upper in above and top - upper <= _MOST_HEADING_ROWS and not _is_remark(rows[upper]):
            if len(rows[upper]) == 1 and not self._has_fractions(0):  # A title
                break
            taller = [*range(upper, heading[0]), *heading]
            heading = taller if self._flaws(rows, taller) < self._flaws(rows, heading) else heading
            upper -= 1
        return heading

    def annotation(self, rows: list[Row], index: int, above: list[int]) -> str | None:
        """What a row between the names and the data holds, unless it is a row of data with bad cells."""
        row = rows[index]
        if are_units(self._cells(row)):
            return "units"
        if self._numbers(row) or not self._words(row) or self._is_spoilt(row):
            return None
        is_described = len(self._words(row)) == len(self.numeric) > 1 or self._is_description(rows, index, above)
        is_described = is_described or (index - 1 in above and are_units(self._cells(rows[index - 1])))
        return f"no data but words such as {quoted(self._words(row)[0])}" if is_described else None

    def _flaws(self, rows: list[Row], heading: list[int]) -> int:
        """How many columns of numbers these rows leave without a name of their own. An index needs none."""
        names = joined([rows[index] for index in heading]) + [""] * self.width
        if len(heading) == 1 and _lacks_index_name(self.untrimmed[heading[0]], self.width, self.body):
            return 0
        is_index = counts_up([row[0] for row in self.body])
        needed = [names[column] for column in self.numeric if column or not is_index]
        return len(needed) - len(set(needed) - {""})

    def _has_fractions(self, column: int) -> bool:
        return column in self.numeric and any(re.search("[.,]", row[column]) for row in self.body if len(row) > column)

    def _belongs_below(self, rows: list[Row], index: int, above: list[int]) -> bool:
        """Of two rows of words, the lower is the header, unless it describes the upper or holds "about 3.5"."""
        cells, is_adjacent = self._cells(rows[index]), index - 1 in above
        if are_units(cells) and (is_adjacent or max(map(len, cells)) > 1):
            return True
        return (is_adjacent and self._is_spoilt(rows[index])) or self._is_description(rows, index, above)

    def _is_description(self, rows: list[Row], index: int, above: list[int]) -> bool:
        upper, lower = _neighbour(above, index, -1), _neighbour(above, index, 1)
        if upper is None or self._flaws(rows, [upper]):
            return False
        words, following = self._words(rows[index]), [] if lower is None else self._words(rows[lower])
        return are_descriptions(words, following) or (
            upper == index - 1 and are_labels(words, self._words(rows[upper]))
        )

    def _is_spoilt(self, row: Row) -> bool:
        return bool(self._words(row)) and all(map(is_spoilt_number, self._words(row)))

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


def _neighbour(indices: list[int], index: int, step: int) -> int | None:
    place = indices.index(index) + step
    return indices[place] if 0 <= place < len(indices) else None


def _is_remark(row: Row) -> bool:
    return row[0].endswith(":") or (row[0].startswith("#") and row[0][1:2] in ("", " "))


def _lacks_index_name(header: Row, width: int, body: list[Row]) -> bool:
    """R's write.table gives its row names no cell in the header."""
    first = [row[0] for row in body]
    are_row_names = len(set(first)) == len(first) and all(cell.isdigit() or not is_number(cell) for cell in first)
    return len(header) == width - 1 and are_row_names and (width > 2 or counts_up(first))


def _starts_with_row_numbers(body: list[Row]) -> bool:
    return all(row[0].isdigit() for row in body) and len({row[0] for row in body}) == len(body)


def _names(header: Row, width: int, body: list[Row], delimiter: str | None) -> Row:
    names = trimmed(header)
    if delimiter == "\t" and len(names) > width == sum(map(bool, names)):  # Extra tabs line the names up by eye.
        return [name for name in names if name]
    # numpy.savetxt writes its header as a comment. Between other delimiters, "#" heads a column of row numbers.
    if names[0].strip() == "#" and len(names) > width and (delimiter == " " or not _starts_with_row_numbers(body)):
        return names[1:]
    if _lacks_index_name(header, width, body):
        return ["", *names]
    return [names[0].removeprefix("# "), *names[1:]]
