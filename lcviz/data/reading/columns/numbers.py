"""Numbers as people write them: decimal commas, thousands separators, accountants' signs, and gaps."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lcviz_core.arrays import Floats

# Every pattern here is read by both Python and Arrow, so it keeps to the syntax that they share.
AMBIGUOUS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}%?$"
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?%?"
_WRITTEN_WITH = {
    ".": rf"^[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:,[0-9]{{2}})*(?:,[0-9]{{3}})+)(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}$",
    ",": rf"^[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)(?:,[0-9]+)?|,[0-9]+){_EXPONENT}$",
}
_INFINITY = r"^[+-]?(?i:inf|infinity)$"
_GROUP_GAP = "[ '’\u00a0\u2009\u202f]"
_FULL_WIDTH = dict(zip("０１２３４５６７８９．－", "0123456789.-", strict=True))  # as East Asian keyboards type them
_TIDYING = (
    ("[−–]", "-"),
    (r"\s*[$€£¥]\s*", ""),
    ("[ \u00a0\u202f]%$", "%"),
    (r"^\(([0-9.,].*)\)$", r"-\1"),
    (r"^([0-9.,].*)-$", r"-\1"),
    (r"^([+-]?[0-9]*\.[0-9]*)[dD]([+-][0-9]+)$", r"\1e\2"),
    *[(rf"^([+-]?[0-9]+){_GROUP_GAP}([0-9]{{3}})\b", r"\1\2")] * 4,
)
# Statistical offices mark a value as provisional, estimated and so on. A missing one may have a flag too.
_FLAG = r"^(.*[0-9]|:)(?: [bcdefnprsuz]{1,3}| ?\([a-z]\)| ?\[[a-z]\]| ?[*†‡]{1,3})$"
_ANY_NUMBER = re.compile("|".join([*_WRITTEN_WITH.values(), _INFINITY]))
_LONGEST_NUMBER = 100
_CELLS_PEEKED = 5000


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    cell = cell.strip()
    if len(cell) > _LONGEST_NUMBER:
        return False
    if _ANY_NUMBER.match(cell):
        return True
    cell = re.sub(_FLAG, r"\1", cell).translate(str.maketrans(_FULL_WIDTH))
    for pattern, replacement in _TIDYING:
        cell = re.sub(pattern, replacement, cell)
    return bool(_ANY_NUMBER.match(cell))


@dataclass(frozen=True)
class Numerals:
    """A column in which at least half of the filled cells are numbers, before its decimal mark is settled."""

    cells: pa.Array  # tidied; null where missing
    plain: Floats | None  # the values, if every cell is written as a program would write it
    mark: str | None  # the decimal mark that the cells themselves prove
    flagged: str | None  # the first cell whose flag was taken off
    ambiguous_row: int | None  # the first cell such as 1,234, which either mark could have written

    def values(self, mark: str) -> Floats:
        """The numbers under this decimal mark, NaN for every other cell."""
        if mark == "." and self.plain is not None:
            return self.plain
        fits = pc.or_(_matches(self.cells, _WRITTEN_WITH[mark]), _matches(self.cells, _INFINITY))
        text = pc.replace_substring(pc.if_else(fits, self.cells, None), "," if mark == "." else ".", "")
        # As an exponent a percentage is rounded once: 37.2 / 100 is not 0.372.
        text = pc.replace_substring_regex(pc.replace_substring(text, ",", "."), "^([^eE]*)%$", r"\1e-2")
        values = _floats(pc.utf8_rtrim(text, "%"))
        return np.where(pc.ends_with(text, "%").fill_null(False), values / 100, values)


def find_numerals(text: pa.Array, missing: frozenset[str]) -> Numerals | None:
    """Examine a column of trimmed text. None if it is mostly words."""
    cells = pc.if_else(pc.is_in(pc.utf8_lower(text), pa.array(missing, text.type)), None, text)
    filled, flagged = len(cells) - cells.null_count, None
    try:
        plain = _floats(cells)
    except pa.ArrowInvalid:
        plain = None
        if 2 * _count(cells, r"\pN") < filled:
            return None
        cells, flagged = _without_flags(cells)
        cells = _tidied(cells)
        if 2 * _count(cells, _ANY_NUMBER.pattern) < len(cells) - cells.null_count:
            return None
    marked = cells.filter(pc.or_(pc.match_substring(cells, "."), pc.match_substring(cells, ",")))[:_CELLS_PEEKED]
    is_ambiguous = _matches(marked, AMBIGUOUS)
    telling = marked.filter(pc.invert(is_ambiguous))
    points, commas = (_count(telling, _WRITTEN_WITH[mark]) for mark in ".,")
    mark = None if points == commas == 0 else "." if points >= commas else ","
    ambiguous = marked.filter(is_ambiguous)
    return Numerals(cells, plain, mark, flagged, cells.index(ambiguous[0]).as_py() if len(ambiguous) else None)


def _without_flags(cells: pa.Array) -> tuple[pa.Array, str | None]:
    """Whole numbers that all have letters, such as "5 b" and "5 c", are labels."""
    flagged = cells.filter(_matches(cells, _FLAG))
    if len(flagged) == 0 or (len(flagged) == len(cells) - cells.null_count and not _count(flagged, "[0-9][.,][0-9]")):
        return cells, None
    bare = pc.replace_substring_regex(cells, _FLAG, r"\1")
    return pc.if_else(pc.equal(bare, ":"), None, bare), flagged[0].as_py()


def _tidied(cells: pa.Array) -> pa.Array:
    is_odd = _matches(cells, r"[^0-9.,eE+-]|-$").fill_null(False)
    odd = cells.filter(is_odd)
    for pattern, replacement in (*_FULL_WIDTH.items(), *_TIDYING):
        odd = pc.replace_substring_regex(odd, pattern, replacement)
    return pc.replace_with_mask(cells, is_odd, odd)


def _floats(cells: pa.Array) -> Floats:
    return cells.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _matches(cells: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(cells, pattern)


def _count(cells: pa.Array, pattern: str) -> int:
    return pc.sum(_matches(cells, pattern)).as_py() or 0
