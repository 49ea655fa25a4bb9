"""Splitting lines at a delimiter, in files that follow CSV's rules for quotation marks and in those that do not."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from lcviz.data.errors import TableError
from lcviz.data.reading.columns.numbers import is_number
from lcviz.data.reading.layout.headings import Row


def split_lines(text: Iterable[str], delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    """The cells of each row. Where the rules fail, as in `"Big" pine`, a quotation mark is an ordinary character.

    With `strict`, a row that fits the table in neither way is an error.
    """
    lines = _Lines(_tidied(text, delimiter))
    number, widths = 0, deque[int](maxlen=3)
    while True:
        try:
            for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
                if len(lines.taken) > 1 and _are_rows(lines.taken, delimiter, widths):
                    break  # Two stray marks, lines apart, would swallow the rows between them.
                lines.taken.clear()
                number += 1
                if row:
                    widths.append(len(row))
                yield row
            else:
                return
        except csv.Error:
            pass
        number += 1
        line = lines.keep_first().rstrip("\n")
        literal = _literally(line, delimiter, widths)
        if literal is None and strict:
            raise TableError(
                f"Row {number} has a quotation mark that is not closed where its cell ends, or a cell of over "
                f"{csv.field_size_limit():,} characters. Correct that row, or check the delimiter.",
                option="delimiter",
            )
        yield literal or line.split(delimiter)


def quoted_columns(sample: list[str], delimiter: str) -> set[int]:
    """The places of the columns whose digits are all in quotation marks, if other numbers are not, as R writes them."""
    body = sample[len(sample) // 2 :]
    marked = [re.sub(r'"(-?[0-9]+)"', '"\0"', line) for line in body]
    if marked == body:
        return set()
    columns = list(zip_longest(*split_lines(marked, delimiter, strict=False), fillvalue=""))
    mark = re.escape(delimiter)
    if not any(re.search(rf"(^|{mark}) *-?[0-9][0-9.,]* *({mark}|$)", re.sub('"[^"]*"', '""', line)) for line in body):
        return set()
    return {place for place, cells in enumerate(columns) if "\0" in cells and not any(map(is_number, cells))}


class _Lines:
    """Remembers the lines of the present row, so that all but its first can be read again."""

    def __init__(self, text: Iterator[str]) -> None:
        self.taken: list[str] = []
        self._text, self._again = text, deque[str]()

    def __iter__(self) -> Iterator[str]:
        while self._again:
            self.taken.append(self._again.popleft())
            yield self.taken[-1]
        for line in self._text:
            self.taken.append(line)
            yield line

    def keep_first(self) -> str:
        first, *rest = self.taken
        self._again.extendleft(reversed(rest))
        self.taken.clear()
        return first


def _tidied(text: Iterable[str], delimiter: str) -> Iterator[str]:
    if delimiter == " ":
        return (line.replace("\t", " ").strip() for line in text)
    padding = re.compile(f'" +(?={re.escape(delimiter)}|$)')
    return (padding.sub('"', line) if '" ' in line else line for line in text)


def _are_rows(lines: list[str], delimiter: str, widths: deque[int]) -> bool:
    rows = (line.rstrip("\n").split(delimiter) for line in lines if line.strip())
    return all(len(row) > 1 and len(row) in widths and any(map(is_number, row)) for row in rows)


def _literally(line: str, delimiter: str, widths: deque[int]) -> Row | None:
    """The first reading that makes the row as wide as those before it."""
    if len(line) > csv.field_size_limit():
        return None
    mark = re.escape(delimiter)
    readings = []
    # Marks inside a quoted cell may be doubled, follow a backslash as R writes them, or stand bare.
    for quoted in (r'"(?:[^"]|"")*"', r'"(?:[^"\\]|\\.)*"', r'".*?"', rf'"[^"]*"[^{mark}]*'):
        cells = re.findall(rf"(?:^|{mark}) *({quoted}(?={mark}|$)|[^{mark}]*)", line)
        readings.append([_unquoted(cell) for cell in cells])
    row = next((row for row in readings if len(row) in widths), min(readings, key=len))
    unclosed = [cell[1:] for cell in row if cell.startswith('"') and cell.count('"') == 1]
    is_misfit = bool(widths) and len(row) not in widths
    return None if unclosed and (is_misfit or any(map(is_number, unclosed))) else row


def _unquoted(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('\\"', '"').replace('""', '"')
    return cell
