"""The end of a long text file, split by Arrow all at once. Python takes several times as long, a row at a time."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from lcviz.data.limits import check_shape

# Quotation marks, code fences, padding and byte-order marks need the rules for single lines.
_NOT_PLAIN = (b'"', b"`", b"\0", b"\x1a", b"\xef")
_LAST_LINES = 10  # Before the bulk. After a blank one among them, another table could start.


class Bulk:
    """The lines after the first `count`, if they are UTF-8 and nothing but rows of cells."""

    def __init__(self, content: bytes, count: int, delimiter: str) -> None:
        self.columns: list[pa.Array] = []
        self._content = content
        self._count = count
        self._delimiter = delimiter
        self._lines_given = 0

    def until_split(self, lines: Iterator[str]) -> Iterator[str]:
        """The file's lines, without those that `split` has taken by the time they are reached."""
        for line in lines:
            if self.columns and self._lines_given == self._count:
                return
            self._lines_given += 1
            yield line

    def split(self, width: int) -> None:
        """Fill `columns`, unless some line is blank, has another number of cells, or needs more than splitting."""
        start = self._start()
        if start is None or self._lines_given > self._count:
            return
        content = self._content
        if any(content.find(mark, start) >= 0 for mark in _NOT_PLAIN):
            return
        end = len(content)
        while end > start and content[end - 1] in b"\r\n":
            end -= 1
        check_shape(content.count(b"\n", start, end), width)
        names = list(map(str, range(width)))
        try:
            table = csv.read_csv(
                pa.BufferReader(pa.py_buffer(content)[start:end]),
                csv.ReadOptions(column_names=names, use_threads=False),
                csv.ParseOptions(delimiter=self._delimiter, quote_char=False, ignore_empty_lines=False),
                csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
            )
        except pa.ArrowInvalid:
            return
        columns = [column.combine_chunks() for column in table.columns]
        blank = np.arange(len(table))
        for column in columns:
            blank = blank[np.asarray(pc.equal(pc.utf8_trim_whitespace(column.take(blank)), ""))]
        if len(blank) == 0:
            self.columns = columns

    def _start(self) -> int | None:
        lines = re.match(rb"(?:[^\r\n]*+\r?\n){%d}" % self._count, self._content)
        if lines is None or not all(re.search(rb"[0-9]", line) for line in lines[0].splitlines()[-_LAST_LINES:]):
            return None
        return lines.end()
