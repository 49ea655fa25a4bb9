"""What the rows at the top of a table can hold besides plain names: units, descriptions, numbers, shared headings."""

import re
from itertools import pairwise, repeat, zip_longest

from lcviz.data.reading.columns.numbers import is_number
from lcviz.data.reading.columns.units import KNOWN_UNIT

Row = list[str]

_UNIT = re.compile(rf"-|[(\[].*[)\]]|units?|{KNOWN_UNIT.pattern}", re.IGNORECASE)
_TYPE = re.compile(
    r"<\w+>|(u?int|float|[iuf])(8|16|32|64)|int(eger)?|float|double|real|num(eric|ber)?|decimal|continuous|discrete",
    re.IGNORECASE,
)
_CORNER = re.compile(
    r"|(\w+[ _])?(id|name)|samples?|subject|time|date|year|country|region|site|station|species|gene|wavelength.*",
    re.IGNORECASE,
)
_SPOILT_NUMBER = re.compile(r"^[<>~≈≤≥]? ?-?[0-9]|[0-9][.,][0-9]")
_FEWEST_ROWS = 3


def are_units(cells: Row) -> bool:
    """Most of them, because no list has every unit. Single letters are also names, so they do not count alone."""
    units = [cell for cell in cells if _UNIT.fullmatch(cell)]
    filled = [cell for cell in cells if cell]
    if not units or any(map(is_number, filled)):
        return False
    if len(units) == len(cells) or (len(filled) > 1 and set(filled) == {"-"}):
        return True
    return len(units) >= len(filled) / 2 and any(len(unit) > 1 for unit in units)


def is_spoilt_number(word: str) -> bool:
    """Such as "<0.5" or "about 3.6"."""
    return bool(_SPOILT_NUMBER.search(word))


def are_descriptions(words: Row, following: Row) -> bool:
    """Whether `words` are the types or the questions that programs and survey tools write below the names."""
    has_keys = any(word.startswith('{"') for word in (*words, *following))
    return bool(words) and (has_keys or all(map(_TYPE.fullmatch, words)))


def are_labels(words: Row, names: Row) -> bool:
    """Whether `words` spell out the short `names` above them."""
    is_wordy = sum(len(word.split()) for word in words) > 2 * len(words) or any("?" in word for word in words)
    return is_wordy and bool(names) and not any(" " in name for name in names)


def counts_up(cells: Row) -> bool:
    """Whether these are consecutive whole numbers."""
    if not cells or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
        return False
    return all(int(after) == int(before) + 1 for before, after in pairwise(cells))


def are_names(row: Row, body: list[Row], numeric: list[int]) -> bool:
    """Whether a row of numbers, such as wavelengths, doses or years, names the columns. It takes two signs."""
    columns = [column for column in numeric if column < len(row) and _value(row[column]) is not None]
    values = [_value(row[column]) or 0.0 for column in columns]
    below = [
        [other[column] for other in body if column < len(other) and is_number(other[column])] for column in columns
    ]
    if not values or len(set(values)) < len(values) or min(map(len, below)) < _FEWEST_ROWS:
        return False
    if any(row[column] for column in numeric if column < len(row) and column not in columns):
        return False
    has_corner = _has_corner(row, body, numeric)
    is_ordered = len(values) > 1 and values in (sorted(values), sorted(values, reverse=True))
    steps = {round(after - before, 6) for before, after in pairwise(values)}
    is_even, is_far = len(values) > 2 and len(steps) == 1, all(map(_is_outside, values, below))
    are_years = len(values) > 1 and all(1800 < value < 2200 for value in values) and (is_even or is_far)
    is_round = all(_is_rounder(row[column], cells) for column, cells in zip(columns, below, strict=True))
    is_remote = len(values) > 2 and all(map(_is_outside, values, below, repeat(20)))
    # A series that starts from round values, as 0, 0.5, 1 does, is even and round by nature.
    signs = has_corner + is_far + are_years + is_remote
    return (is_ordered or has_corner) and signs + is_even + is_round >= 2 and (signs > 0 or len(values) > 3)


def joined(rows: list[Row]) -> Row:
    """Names from several rows. A merged cell is stored in its first column, and spreads over those that follow."""
    names = list(rows[-1])
    for upper in reversed(rows[:-1]):
        shared, lower, names = "", names, []
        for above, below in zip_longest(upper, lower, fillvalue=""):
            above = "" if above.startswith("Unnamed: ") else above
            shared = (above or shared) if below else ""
            prefix = above or shared
            names.append(below if prefix in ("", below) else f"{prefix} {below}".strip())
    return names


def _value(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".")) if is_number(cell) else None
    except ValueError:
        return None


def _is_outside(value: float, cells: Row, spans: float = 2) -> bool:
    others = [other for other in map(_value, cells) if other is not None]
    return bool(others) and max(min(others) - value, value - max(others)) > spans * (max(others) - min(others))


def _is_rounder(cell: str, cells: Row) -> bool:
    return sum(_decimals(other) > _decimals(cell) for other in cells) > 0.8 * len(cells)


def _decimals(cell: str) -> int:
    return len(match[1]) if (match := re.search(r"[.,]([0-9]+)", cell)) else 0


def _has_corner(row: Row, body: list[Row], numeric: list[int]) -> bool:
    """Whether the first cell names the column of labels below it, as "sample" does above s0, s1, …."""
    below = [other[0] for other in body]
    if 0 in numeric or not all(below) or row[0] in below:
        return False
    has_digits = [bool(re.search("[0-9]", cell)) for cell in (row[0], *below)]
    return bool(_CORNER.fullmatch(row[0])) or (not has_digits[0] and all(has_digits[1:]))
