"""Text files with a row to a line: finding the delimiter, and splitting at it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice

from lcviz.data.errors import TableError, quoted
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.numbers import AMBIGUOUS, is_number, unit_of
from lcviz.data.reading.columns.units import is_known
from lcviz.data.reading.layout.bulk import Bulk
from lcviz.data.reading.layout.grid import table_of_rows
from lcviz.data.reading.layout.header import ROWS_PEEKED
from lcviz.data.reading.text.decoding import WINDOWS, check_western, detect_encoding, lines
from lcviz.data.reading.text.quoting import quoted_columns, split_lines
from lcviz.data.reading.text.spacing import split_at_blanks
from lcviz.data.table import Reading, Table

_CHARACTERS_PEEKED = 1_000_000
_LINES_ONE_BY_ONE = 3 * ROWS_PEEKED  # Enough to find the table
_CELLS_PEEKED = 50
_FEWEST_LINES = 20
# No line of one column holds a semicolon, so splitting there leaves it whole.
_ONE_COLUMN = ";"


def read_delimited(content: bytes, name: str, options: ReadOptions) -> Table:
    """CSV, TSV, space-separated text, or cells pasted from a spreadsheet."""
    encoding = options.encoding or detect_encoding(content)
    warnings = []
    if options.encoding is None and encoding == WINDOWS:
        warnings.append("The file is not UTF-8, and was read as Windows-1252. If letters look wrong, set the encoding.")
    # A code fence, copied with the table from a chat or a README, is blanked so that rows keep their numbers.
    text = (
        "\n" if line[:3] == "```" or line.isspace() else line
        for line in lines(content, encoding, is_guess=not options.encoding)
    )
    start = _peek(text)
    declared = re.fullmatch(r'"?sep=(.)"?\n', start[0], re.IGNORECASE) if start else None
    if declared:  # Excel's way to name the delimiter.
        start[0] = "\n"
    sample = _sample(start[options.skip_rows :] or start)
    delimiter = options.delimiter or (declared[1] if declared else _detect_delimiter(sample, options, warnings))
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise TableError(f"{quoted(delimiter)} cannot separate cells.", option="delimiter")
    reading = Reading("Text", ReadOptions(encoding=encoding, delimiter=delimiter), warnings=tuple(warnings))
    bulk = Bulk(content, _LINES_ONE_BY_ONE + (options.skip_rows or 0), delimiter)
    rows = _rows(bulk.until_split(chain(start, text)), delimiter, sample)
    suits_arrow = encoding == "utf-8" and delimiter.isascii() and delimiter != " "
    table = table_of_rows(
        rows, name, options, reading, quoted_columns(sample, delimiter), bulk if suits_arrow else None
    )
    found = table.reading.options if table.reading else options
    if options.encoding is None and found.header and encoding in ("utf-8", WINDOWS):
        for line in content[:_CHARACTERS_PEEKED].splitlines()[found.skip_rows :][:1]:
            check_western(line)
    return table


def _peek(text: Iterator[str]) -> list[str]:
    start, size = [], 0
    for line in islice(text, ROWS_PEEKED):
        start.append(line)
        size += len(line)
        if size > _CHARACTERS_PEEKED:
            break
    return start


def _sample(start: list[str]) -> list[str]:
    """The filled lines, to the end of a run that has half of them. Another table after it may have one column."""
    runs = [
        [line.strip("\n") for line in run]
        for is_filled, run in groupby(start, lambda line: bool(line.strip()))
        if is_filled
    ]
    count = sum(map(len, runs))
    end = next((place for place, run in enumerate(runs, 1) if 2 * len(run) > count > _FEWEST_LINES), len(runs))
    return list(chain.from_iterable(runs[:end]))


def _rows(text: Iterable[str], delimiter: str, sample: list[str]) -> Iterator[list[str]]:
    for row in split_at_blanks(text, sample) if delimiter == " " else split_lines(text, delimiter):
        yield ["NA"] if row == [""] else row  # With one column, "" is how a gap is told from a blank line.


def _detect_delimiter(sample: list[str], options: ReadOptions, warnings: list[str]) -> str:
    scores = {delimiter: score for delimiter in "\t;|, " if (score := _score(sample, delimiter))}
    with_numbers = [delimiter for delimiter, (_, numbers, _) in scores.items() if numbers]
    if not with_numbers:
        return next((delimiter for delimiter in scores if delimiter != " "), _ONE_COLUMN)
    if with_numbers[0] not in ", ":  # Only commas and spaces also turn up inside numbers and names.
        return with_numbers[0]
    best = max(with_numbers, key=scores.__getitem__)
    # Blanks cut "1.5 kg,2.5 cm" into even rows too, and a title may have as many words.
    if best == " " and "," in scores and scores[","][2] == 1 and scores[" "][2] < 0.5:
        best = ","
    return _ONE_COLUMN if _is_one_column(sample, best, options, warnings) else best


def _score(sample: list[str], delimiter: str) -> tuple[float, int, float] | None:
    """The share of lines with the usual width, and the count and share of numbers. None if few lines split."""
    try:
        rows = list(split_lines(sample, delimiter, strict=False))
    except TableError:
        return None
    body = rows[len(rows) // 2 :]  # Titles and remarks come first.
    if sum(len(row) > 1 for row in body) <= len(body) / 2:
        return None
    usual = Counter(map(len, body)).most_common(1)[0][0]
    cells = [cell for row in body for cell in row[:_CELLS_PEEKED] + row[_CELLS_PEEKED:][-_CELLS_PEEKED:]]
    numbers = sum(map(_is_quantity, cells))
    return sum(len(row) == usual for row in rows) / len(rows), numbers, numbers / len(cells)


def _is_quantity(cell: str) -> bool:
    """A word after a whole number, as in 12B, is no sign of a measurement unless it is a known unit."""
    unit = unit_of(cell)
    return unit is not None and (is_known(unit) or bool(re.search("[0-9][.,][0-9]", cell)))


def _is_one_column(sample: list[str], delimiter: str, options: ReadOptions, warnings: list[str]) -> bool:
    """Whether lines such as 3,25 are each one number rather than two."""
    unit, count = Counter(map(unit_of, sample)).most_common(1)[0]
    has_unit = bool(unit and is_known(unit)) and count > 0.9 * sum(unit_of(line) is not None for line in sample)
    is_one = ['"' not in line and (is_number(line) or (has_unit and unit_of(line) == unit)) for line in sample]
    numbers = [line.strip() for line, is_own in zip(sample, is_one, strict=True) if is_own]
    others = [line.strip() for line, is_own in zip(sample, is_one, strict=True) if not is_own]
    if len(numbers) <= len(sample) / 2:
        return False
    heading = others[0] if others and others[0] == sample[0].strip() else None
    if delimiter == " ":  # 1 234 could be either; only a fraction after it or a single name settles it.
        return heading is not None and len(heading.split()) == 1
    if any("," in line for line in others):
        return False
    leading_zero = any(re.search(r",0\d|^-0,", line) for line in numbers)
    if options.decimal == "," or leading_zero or any("," not in line for line in numbers) or heading is not None:
        if options.decimal is None:
            warnings.append(f"Read lines such as {quoted(numbers[0])} as one number. If not, set the delimiter.")
        return True
    if all(re.match(AMBIGUOUS, line) for line in numbers):
        raise TableError(
            f"Is {quoted(numbers[0])} one number or two? Set the delimiter: comma for two, semicolon for one.",
            option="delimiter",
        )
    warnings.append(f"Read lines such as {quoted(numbers[0])} as two numbers. If not, set the decimal mark to comma.")
    return False
