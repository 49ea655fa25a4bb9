"""The block of cells that is the table: not another table above or below it, nor a summary beside it."""

from collections.abc import Iterator
from itertools import chain, groupby, islice

from lcviz.data.errors import counted, listed, quoted
from lcviz.data.limits import check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.missing import missing_spellings
from lcviz.data.reading.columns.numbers import is_number
from lcviz.data.reading.layout.header import ROWS_PEEKED, trimmed
from lcviz.data.reading.layout.headings import Row, is_spoilt_number
from lcviz.data.reading.layout.summaries import summary_kind

_MOST_PEEKED = 100_000
_COLUMNS_PEEKED = 100
_ROWS_AHEAD = 8  # After a blank row, in which another table's header must come


class Block:
    """Gives the file's rows from the first, so that they keep their numbers. What is not of the table is blank."""

    def __init__(self, rows: Iterator[Row], options: ReadOptions) -> None:
        self.warnings: list[str] = []
        self.aside: set[int] = set()  # The places of columns beside the table. Known once `rows` has begun
        self.rows_below = 0  # Known once `rows` has ended
        self._missing, self._rest = missing_spellings(options.missing), rows
        self._peeked: list[Row] = []
        for row in islice(rows, min(ROWS_PEEKED + (options.skip_rows or 0), _MOST_PEEKED)):
            check_shape(len(self._peeked), len(trimmed(row)))
            self._peeked.append(row)
        self.peeked_count = len(self._peeked)
        self._start, self._may_end = options.skip_rows or 0, options.skip_footer is None
        tables = self._tables_peeked()
        if options.skip_rows is None and tables:
            # A far smaller table above is a preamble.
            self._start = next(start for start, size in tables if 2 * size >= max(size for _, size in tables))
            if above := [row for row in self._peeked[: self._start] if trimmed(row)]:
                first = quoted(" ".join(trimmed(above[0])).strip())
                self.warnings.append(f"Skipped {counted(len(above), 'row')} above the table, starting with {first}.")
            self._peeked[: self._start] = [[]] * self._start

    def rows(self) -> Iterator[Row]:
        rows: Iterator[Row] = chain(self._peeked[self._start :], self._rest)
        rows = self._to_the_end(rows) if self._may_end else rows
        first = list(islice(rows, ROWS_PEEKED))
        aside = self.aside = self._columns_aside(first)
        yield from self._peeked[: self._start]
        for row in chain(first, rows):
            yield ["" if place in aside else cell for place, cell in enumerate(row)] if aside else row

    def _tables_peeked(self) -> list[tuple[int, int]]:
        """Each one's first row, and its number of rows with numbers."""
        tables, start = [], self._start
        while start < len(self._peeked):
            own = list(_First(iter(self._peeked[start:]), self._missing))
            tables.append((start, sum(any(map(is_number, row[:_COLUMNS_PEEKED])) for row in own)))
            start += len(own)
        return tables

    def _to_the_end(self, rows: Iterator[Row]) -> Iterator[Row]:
        table = _First(rows, self._missing)
        yield from table
        if table.following:
            self.rows_below = sum(bool(trimmed(row)) for row in chain(table.following, rows))
            end = self._start + table.next_header
            self.warnings.append(
                f"Another table seems to start in row {end + 1}, and was left out. To read that one, set the rows to "
                f"skip at the start to {end}. To read on, set the rows to skip at the end to 0."
            )

    def _columns_aside(self, rows: list[Row]) -> set[int]:
        """Runs of columns that are under half as long as the table, and stand apart from it or name summaries."""
        cells: dict[int, list[tuple[int, str]]] = {}
        for number, row in enumerate(row for row in rows if trimmed(row)):
            for place, cell in enumerate(row[:_COLUMNS_PEEKED]):
                if cell.strip():
                    cells.setdefault(place, []).append((number, cell.strip()))
        longest = max(map(len, cells.values()), default=0)
        is_short = {place: 2 * (own[-1][0] - own[0][0]) < longest for place, own in cells.items()}
        aside: set[int] = set()
        for short, group in groupby(range(max(cells, default=-1) + 1), is_short.get):
            places = list(group)
            if not short or not any(is_number(cell) for place in places for _, cell in cells[place]):
                continue
            is_apart = places[0] - 1 not in cells and places[-1] + 1 not in cells
            if is_apart or any(_names_summaries([cell for _, cell in cells[place]]) for place in places):
                aside.update(places)
        if aside:
            words = dict.fromkeys(cell for place in sorted(aside) for _, cell in cells[place] if not is_number(cell))
            which = f"in column{'s' if len(aside) > 1 else ''} {', '.join(str(place + 1) for place in sorted(aside))}"
            self.warnings.append(
                f"Left out a shorter block of cells beside the table, {which}{f' ({listed(words)})' if words else ''}. "
                "If it is data, put it next to the table's columns, or on a sheet of its own."
            )
        return aside


class _First:
    """The rows of the first table among these. It ends at a blank row that another header follows."""

    def __init__(self, rows: Iterator[Row], missing: frozenset[str]) -> None:
        self.count, self.following, self.next_header = 0, list[Row](), 0
        self._rows, self._missing = rows, missing

    def __iter__(self) -> Iterator[Row]:
        headers: list[Row] = []
        ahead: list[Row] = []
        has_numbers = False
        while (row := ahead.pop(0) if ahead else next(self._rows, None)) is not None:
            self.count += 1
            yield row
            if not has_numbers:
                headers.append([cell.strip() for cell in trimmed(row)])
                has_numbers = any(map(is_number, row[:_COLUMNS_PEEKED]))
            elif not any(row) or not "".join(row).strip():
                ahead += islice(self._rows, _ROWS_AHEAD - len(ahead))
                if ahead and trimmed(ahead[0]) and (place := self._next_header(ahead, headers)) is not None:
                    self.following, self.next_header = ahead, self.count + place
                    return

    def _next_header(self, rows: list[Row], headers: list[Row]) -> int | None:
        """The place of distinct words above the first rows with numbers, unless they are the table's own names."""
        rows = [[cell.strip() for cell in row[:_COLUMNS_PEEKED]] for row in map(trimmed, rows)]
        with_numbers = [place for place, row in enumerate(rows) if any(map(is_number, row))]
        if len(with_numbers) < 2:
            return None
        first, own = with_numbers[0], [header[:_COLUMNS_PEEKED] for header in headers if header]
        if any(row in own for row in rows[:first]) and not any(map(summary_kind, rows[first])):
            return None
        numeric = [column for column, cell in enumerate(rows[first]) if is_number(cell)]
        for place, row in enumerate(rows[:first]):
            words = {row[at] for at in numeric if at < len(row) and row[at].lower() not in self._missing}
            if 2 * len(words) > len(numeric) and not any(map(is_spoilt_number, words)):
                return place
        return None


def _names_summaries(cells: list[str]) -> bool:
    kinds = list(map(summary_kind, cells))
    return "clear" in kinds and 2 * sum(map(bool, kinds)) >= len(cells) and len(set(cells)) == len(cells)
