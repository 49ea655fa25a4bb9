"""Numbers as people write them. A cell is a prefix, a number and a suffix: a bound, a sign, a unit or a flag."""

import re
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lcviz.data.reading.columns.units import ANY_UNIT, CURRENCY, CURRENCY_SIGN, agreement, is_known
from lcviz_core.arrays import Floats, Ints

# Every pattern here is read by both Python and Arrow, so it keeps to the syntax that they share.
AMBIGUOUS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}%?$"
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?%?"
_WRITTEN_WITH = {
    ".": rf"^[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:,[0-9]{{2}})*(?:,[0-9]{{3}})+)(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}$",
    ",": rf"^[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)(?:,[0-9]+)?|,[0-9]+){_EXPONENT}$",
}
_INFINITY = r"^[+-]?(?i:inf|infinity)$"
_ANY_NUMBER = re.compile("|".join([*_WRITTEN_WITH.values(), _INFINITY]))
_BLANKS = "[ \u00a0\u2009\u202f]*"
_GROUP_GAP = "[ '’\u00a0\u2009\u202f]"
_CELL = re.compile(
    rf"^(?P<bound>[<>]=?|[≤≥])?{_BLANKS}(?P<opening>[-+(]?){_BLANKS}(?P<before>{CURRENCY})?{_BLANKS}(?P<sign>[-+(]?)"
    rf"(?P<digits>(?:[0-9]+(?:{_GROUP_GAP}[0-9]{{3}})*|[.,][0-9])[0-9.,]*(?:[eE][+-]?[0-9]+)?)"
    rf"(?P<ending>[-)]?){_BLANKS}(?P<after>{ANY_UNIT})?(?P<closing>[-)]?)$"
)
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}  # By all the signs and brackets of a cell, in their order
_RESPELLINGS = (
    *zip(
        "０１２３４５６７８９．－％＜＞−–", "0123456789.-%<>--", strict=True
    ),  # Most as East Asian keyboards type them
    (r"^([+-]?[0-9]*\.[0-9]*)[dD]([+-][0-9]+)$", r"\1e\2"),  # Fortran's exponent
)
# Statistical offices mark a value as provisional, estimated and so on. A missing one may have a flag too.
_FLAG = r"^(.*[0-9]|:)(?: [bcdefnprsuz]{1,3}| ?\([a-z]\)| ?\[[a-z]\]| ?[*†‡]{1,3})$"
_SYMBOL = re.compile(f"|%|{CURRENCY_SIGN}")
_LONGEST_NUMBER = 100
_CELLS_PEEKED = 5000
_NO_NUMBER = "?"


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark. One with letters or a bound may be a name: 24h, <18."""
    cell = cell.strip()
    if len(cell) <= _LONGEST_NUMBER and _ANY_NUMBER.match(cell):
        return True
    parts = _parts(cell)
    return parts is not None and not parts["bound"] and bool(_SYMBOL.fullmatch(parts["before"] + parts["after"]))


def unit_of(cell: str) -> str | None:
    """The unit that a cell has if it is a number or a bound: "" for a bare number, and None for anything else."""
    cell = cell.strip()
    if len(cell) <= _LONGEST_NUMBER and _ANY_NUMBER.match(cell):
        return "%" if cell.endswith("%") else ""
    parts = _parts(cell)
    return None if parts is None else parts["before"] + parts["after"]


def _parts(cell: str) -> dict[str, str] | None:
    if len(cell) > _LONGEST_NUMBER or not re.search(r"\d", cell):
        return None
    cell = re.sub(_FLAG, r"\1", cell)
    for pattern, replacement in _RESPELLINGS[-1:] if cell.isascii() else _RESPELLINGS:
        cell = re.sub(pattern, replacement, cell)
    if not (match := _CELL.match(cell)):
        return None
    parts = match.groupdict("")
    signs = "".join(parts[name] for name in ("opening", "sign", "ending", "closing"))
    return parts if signs in _SIGNS and _ANY_NUMBER.match(re.sub(_GROUP_GAP, "", parts["digits"])) else None


@dataclass(frozen=True)
class Numerals:
    """A column in which at least half of the filled cells are numbers, before its decimal mark is settled."""

    cells: pa.Array  # with nothing round the numbers but a minus or a per cent sign; null where missing
    plain: Floats | None = None  # the values, if every cell is written as a program would write it
    flagged: str | None = None  # the first cell whose flag was taken off
    unit: str = ""
    bounds: Ints = field(default_factory=lambda: np.empty(0, np.int64))  # rows such as <1.0
    clash: tuple[int, int] | None = None  # a row with the column's unit, and one with another
    is_mixed: bool = False  # whether the rows with other units are too many to leave out

    def values(self, mark: str) -> Floats:
        """The numbers under this decimal mark, NaN for every other cell."""
        if mark == "." and self.plain is not None:
            return self.plain
        fits = pc.or_(_matches(self.cells, _WRITTEN_WITH[mark]), _matches(self.cells, _INFINITY))
        text = pc.replace_substring(pc.if_else(fits, self.cells, None), "," if mark == "." else ".", "")
        text = pc.replace_substring(text, ",", ".")
        if self.unit != "%":
            return _floats(text)
        # As an exponent a percentage is rounded once: 37.2 / 100 is not 0.372.
        text = pc.replace_substring_regex(text, "^([^eE]*)%$", r"\1e-2")
        values = _floats(pc.utf8_rtrim(text, "%"))
        return np.where(pc.ends_with(text, "%").fill_null(False), values / 100, values)

    def proven_mark(self) -> str | None:
        """The decimal mark that the cells themselves prove."""
        if self.plain is not None:  # They have no commas, and mostly one of the first cells settles it.
            start = (cell.as_py() for cell in islice(self.cells, 10))
            if any(cell and "." in cell and not re.match(AMBIGUOUS, cell) for cell in start):
                return "."
        marked = self.cells.filter(pc.or_(pc.match_substring(self.cells, "."), pc.match_substring(self.cells, ",")))
        marked = marked[:_CELLS_PEEKED]
        if len(marked) == 0:
            return None
        telling = marked.filter(pc.invert(_matches(marked, AMBIGUOUS)))
        points, commas = (_count(telling, _WRITTEN_WITH[mark]) for mark in ".,")
        return None if points == commas == 0 else "." if points >= commas else ","

    def ambiguous_row(self) -> int | None:
        """The first cell such as 1,234, which either mark could have written."""
        if self.plain is not None and not pc.any(pc.match_substring(self.cells, ".")).as_py():
            return None
        row = _matches(self.cells, AMBIGUOUS).index(True).as_py()
        return None if row < 0 else row


def find_numerals(cells: pa.Array) -> Numerals | None:
    """Examine a column of trimmed text, which is null where a value is missing. None if it is mostly words."""
    if (plain := plain_numbers(cells)) is not None:
        return Numerals(cells, plain)
    if 2 * _count(cells, r"\pN") < len(cells) - cells.null_count:
        return None
    if not _count(cells, r"[^0-9.,eE+-]|-$"):
        found: Numerals | None = Numerals(cells)
    else:
        found = _without_affixes(*_without_flags(cells))
    if found is None or found.is_mixed:
        return found
    return found if 2 * _count(found.cells, _ANY_NUMBER.pattern) >= len(cells) - found.cells.null_count else None


def plain_numbers(cells: pa.Array) -> Floats | None:
    """The values, if every cell is a number as a program would write it."""
    try:
        if len(cells) > _CELLS_PEEKED:  # Arrow is slow to give up on a long column of words.
            _floats(cells[:10])
        return _floats(cells)
    except pa.ArrowInvalid:
        return None


def typed_number(text: str, mark: str = ".") -> float | None:
    """What a user typed, read like a cell. `mark` is the decimal mark for text such as 6,000 that proves none."""
    found = find_numerals(pa.array([text.strip()], pa.large_string()))
    value = np.nan if found is None else found.values(found.proven_mark() or mark)[0]
    return None if np.isnan(value) else float(value)


def _without_flags(cells: pa.Array) -> tuple[pa.Array, str | None]:
    """Whole numbers that all have letters, such as "5 b" and "5 c", are labels. The letters of "5.2 s" are a unit."""
    flagged = cells.filter(_matches(cells, _FLAG))
    if len(flagged) == 0 or (len(flagged) == len(cells) - cells.null_count and not _count(flagged, "[0-9][.,][0-9]")):
        return cells, None
    if 2 * _count(flagged, " (s|[nu]s|sec|d)$") > len(cells) - cells.null_count:
        return cells, None
    bare = pc.replace_substring_regex(cells, _FLAG, r"\1")
    return pc.if_else(pc.equal(bare, ":"), None, bare), flagged[0].as_py()


def _without_affixes(cells: pa.Array, flagged: str | None) -> Numerals | None:
    """A cell counts as a number only if it has the column's unit."""
    for pattern, replacement in _RESPELLINGS if _count(cells, r"[^\x00-\x7f]") else _RESPELLINGS[-1:]:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    parts = dict(zip(_CELL.groupindex, pc.extract_regex(cells, _CELL.pattern).flatten(), strict=True))
    signs = _joined(parts["opening"], parts["sign"], parts["ending"], parts["closing"])
    signs = _text(list(_SIGNS.values())).take(pc.index_in(signs, _text(list(_SIGNS))))
    numbers = _joined(signs, pc.replace_substring_regex(parts["digits"], _GROUP_GAP, ""))
    units = pc.if_else(_matches(numbers, _ANY_NUMBER.pattern), _joined(parts["before"], parts["after"]), None)
    is_bound = pc.not_equal(parts["bound"], "")
    # Zero and a bound often go without the unit. So does 0.42 beside 42%, where a sheet formats only some cells.
    is_implied = pc.and_(pc.equal(units, ""), pc.or_(is_bound, _matches(numbers, "^-?[0.,]+$")))
    bare, percentages = (numbers.filter(pc.equal(units, unit)) for unit in ("", "%"))
    are_shares = _count(bare, "^-?0|^1$") == len(bare) and 2 * _count(percentages, "^-?0") < len(percentages)
    is_share = pc.and_(pc.equal(units, ""), pc.and_(pc.invert(is_bound), are_shares))
    is_implied = pc.or_(is_implied, is_share)
    counts = units.filter(pc.invert(is_implied)).value_counts().to_pylist()
    agreed = agreement({each["values"]: each["counts"] for each in counts} or {"": 1})
    if agreed is None:
        return None
    if _are_names(cells, numbers, agreed.unit):
        return None
    has_unit = pc.is_in(units, _text(agreed.spellings))
    is_kept = pc.or_(has_unit, is_implied.fill_null(False))
    if agreed.unit == "%":
        numbers = pc.if_else(is_share, numbers, _joined(numbers, _text(["%"])[0]))
    others = pc.if_else(_matches(cells, _INFINITY), cells, _text([_NO_NUMBER])[0])
    clash = None if agreed.rival is None else (units.index(agreed.unit).as_py(), units.index(agreed.rival).as_py())
    return Numerals(
        pc.if_else(is_kept, numbers, others),
        flagged=flagged,
        unit=agreed.unit,
        bounds=pc.indices_nonzero(pc.and_(is_kept, is_bound)).to_numpy().astype(np.int64),
        clash=clash,
        is_mixed=agreed.is_mixed and 2 * units.null_count <= len(cells) + cells.null_count,
    )


def _are_names(cells: pa.Array, numbers: pa.Array, unit: str) -> bool:
    """Whole numbers with letters are mostly names or dates: RM104, 101A, 7.jpg, 12 Jan. "12 cells" is a quantity."""
    if not unit or _count(numbers, "[.,][0-9]"):
        return False
    if is_known(unit):
        return 2 * _count(cells, "^[A-Za-z]+[0-9]+$") > len(cells) - cells.null_count
    return unit[0].isupper() or not _count(cells, "[0-9][ \u00a0\u2009\u202f][^0-9]")


def _text(cells: list[str]) -> pa.Array:
    return pa.array(cells, pa.large_string())


def _joined(*columns: pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(*columns, _text([""])[0])


def _floats(cells: pa.Array) -> Floats:
    return cells.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _matches(cells: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(cells, pattern)


def _count(cells: pa.Array, pattern: str) -> int:
    return pc.sum(_matches(cells, pattern)).as_py() or 0
