"""Tables laid out with blanks, where a blank may also stand inside a name or a cell, or for a missing value."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

import numpy as np

from lcviz.data.reading.columns.numbers import is_number
from lcviz.data.reading.layout.header import ROWS_PEEKED
from lcviz.data.reading.layout.headings import Row
from lcviz.data.reading.text.quoting import split_lines

Span = tuple[int, int]

_WORD = re.compile(r"\S+")
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_LONGEST_ALIGNED = 2000


def split_at_blanks(text: Iterable[str], sample: list[str]) -> Iterator[Row]:
    """Every run of blanks separates cells, unless wider gaps or the columns' positions fit the table better."""
    data = [line for line in sample if _is_data(line)]
    if not data or any('"' in line for line in data):
        yield from split_lines(text, " ")
        return
    table, lines = _Spacing(data), iter(text)
    for line in islice(lines, ROWS_PEEKED):
        yield table.cells(line) if _is_data(line) else table.names(line)
    yield from split_lines(lines, " ") if table.is_plain else map(table.cells, lines)


def _is_data(line: str) -> bool:
    words = line.split()
    return bool(words) and not line.startswith("#") and any(map(is_number, words[:5] + words[-5:]))


def _phrases(line: str) -> Row:
    return _WIDE_GAP.split(line.strip()) if line.strip() else []


def _holds_two_numbers(cell: str) -> bool:
    return " " in cell and all(map(is_number, cell.split()[:2]))


class _Spacing:
    """How the lines of data set their cells apart: by any blank, by wide gaps, by position, or only after a text."""

    def __init__(self, data: list[str]) -> None:
        data = data[(len(data) + 7) // 10 :]  # Titles may hold a number too.
        words, phrases = [line.split() for line in data], [_phrases(line) for line in data]
        counts = Counter(map(len, words))
        self.spans = _aligned_spans(data)
        self.has_gaps = len(set(map(len, phrases))) == 1 and len(phrases[0]) > 1 and not _hide_numbers(phrases)
        self.width = len(phrases[0]) if self.has_gaps else len(self.spans) or counts.most_common(1)[0][0]
        self.spans = self.spans if len(self.spans) == self.width else []
        self.is_plain = set(counts) == {self.width}
        numbers = set(map(_trailing_numbers, words))
        is_settled = self.is_plain or self.has_gaps or self.spans
        self.leads_with_text = not is_settled and len(numbers) == 1 and min(numbers) > 0
        if self.leads_with_text and not any(is_number(row[0]) for row in words):
            self.width = min(numbers) + 1
        else:
            self.leads_with_text = False

    def cells(self, line: str) -> Row:
        words = line.split() if '"' not in line else next(split_lines([line], " ", strict=False), [])
        if not words or (self.is_plain and len(words) == self.width):
            return words
        if self.has_gaps and len(phrases := _phrases(line)) == self.width:
            return phrases
        if self.spans and (placed := self._placed(line)) and not any(map(_holds_two_numbers, placed)):
            return placed
        if self.leads_with_text and len(words) > self.width:
            return [" ".join(words[: 1 - self.width]), *words[1 - self.width :]]
        return self.names(line) if len(words) > self.width and not all(map(is_number, words[1:])) else words

    def names(self, line: str) -> Row:
        """The first way to split a line of words that gives each column one name."""
        if '"' in line or not line.strip():
            return next(split_lines([line], " ", strict=False), [])
        line = re.sub("^#(?= )", " ", line) if len(_phrases(line[1:])) == self.width > 1 else line
        words, phrases = line.split(), _phrases(line)
        if words[0] == "#" or len(phrases) == self.width > 1:
            return words if words[0] == "#" else phrases
        if len(words) > self.width and (flush := self._flush(line)):
            return flush
        placed = self._placed(line) if self.spans and len(phrases) > 1 else []
        if placed and all(placed[1:]) and (len(words) > self.width or not placed[0]):
            return placed
        if len(words) > self.width:
            with_units = re.findall(r"\S+(?:\s+(?:\([^)]*\)|\[[^]]*\]|%))*", line)
            by_capitals = _at_capitals(words)
            for names in (with_units, by_capitals):
                if len(names) == self.width > 1:
                    return names
            if self.width > 2 and len(phrases) == self.width - 1:
                return phrases
        return words

    def _flush(self, line: str) -> Row:
        """The names, if each one ends exactly where its column ends, or each starts where its column starts."""
        text = line.expandtabs().rstrip()
        words = [word.span() for word in _WORD.finditer(text)]
        starts, ends = [start for start, _ in self.spans[1:]], [end for _, end in self.spans]
        if starts and set(ends[1:]) <= {end for _, end in words} and ends[-1] == len(text):
            cuts = ends[:-1]
        elif starts and set(starts) <= {start for start, _ in words}:
            cuts = starts
        else:
            return []
        if any(start < cuts[0] < end for start, end in words):
            return []
        return [text[start:end].strip() for start, end in pairwise([0, *cuts, len(text)])]

    def _placed(self, line: str) -> Row:
        """Each word goes to the column that it overlaps most; one that overlaps none stays with its phrase."""
        cells: list[Row] = [[] for _ in self.spans]
        for phrase in re.finditer(r"\S+( \S+)*", line.expandtabs()):
            touched = [span for span in self.spans if _overlap(span, *phrase.span()) > 0] or self.spans
            for word in _WORD.finditer(phrase.string, *phrase.span()):
                cells[self.spans.index(max(touched, key=lambda span: _overlap(span, *word.span())))].append(word[0])
        return [" ".join(cell) for cell in cells]


def _overlap(span: Span, start: int, end: int) -> int:
    """Negative for the distance between two that do not touch."""
    return min(span[1], end) - max(span[0], start)


def _hide_numbers(rows: list[Row]) -> bool:
    """Whether some cell is really two numbers, or a word and a measurement, with one blank between them."""
    spaced = [cell for row in rows for cell in row if " " in cell]
    return any(_holds_two_numbers(cell) or re.search(r"(^| )[+-]?[0-9]*[.,][0-9]+( |$)", cell) for cell in spaced)


def _aligned_spans(data: list[str]) -> list[Span]:
    """Where the columns lie, if blanks run down between all of them; else nothing."""
    lines = [line.expandtabs() for line in data]
    if len(lines) < 3 or max(map(len, lines)) > _LONGEST_ALIGNED:
        return []
    is_filled = np.zeros(max(map(len, lines)) + 2, dtype=np.int8)
    for line in lines:
        for word in _WORD.finditer(line):
            is_filled[word.start() + 1 : word.end() + 1] = 1
    spans = [(int(start), int(end)) for start, end in np.flatnonzero(np.diff(is_filled)).reshape(-1, 2)]
    cells = [[line[start:end].strip() for start, end in spans] for line in lines]
    return spans if len(spans) > 1 and not _hide_numbers(cells) else []


def _trailing_numbers(words: Row) -> int:
    return next((count for count, word in enumerate(reversed(words)) if not is_number(word) and word != "NA"), 0)


def _at_capitals(words: Row) -> Row:
    names: Row = []
    for word in words:
        if names and not word[0].isupper():
            names[-1] += " " + word
        else:
            names.append(word)
    return names
