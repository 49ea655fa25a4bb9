"""Reading each column's cells as numbers, times or text."""

import re
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.api.extensions import ExtensionArray

from lcviz.data.errors import counted, listed, quoted
from lcviz.data.formulas import GUARDED
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.codes import numeric_spellings, without_codes
from lcviz.data.reading.columns.far_codes import is_code
from lcviz.data.reading.columns.missing import ALSO_CLASSES, missing_spellings
from lcviz.data.reading.columns.numbers import Numerals, find_numerals, plain_numbers
from lcviz.data.reading.columns.roles import are_dates, numeric_role, text_role
from lcviz.data.reading.columns.times import read_times
from lcviz.data.reading.columns.units import CURRENCY_SIGN
from lcviz.data.table import MOST_LABELS, Column, Role
from lcviz_core.arrays import Floats, Ints

Shown: TypeAlias = np.ndarray | ExtensionArray  # A column as it is previewed and exported

_LARGEST_EXACT_INTEGER = 2**53
_SHORTEST_LONG_CODE = 1e15
_MOST_NOTES = 6  # Of one kind


def has_cells(column: pa.Array) -> bool:
    return (_trimmed(column) if _is_text(column) else column).null_count < len(column)


class ColumnReader:
    """Gives a column its type. The other columns may settle its decimal mark, or show that its times are a clock's."""

    def __init__(self, cells: dict[str, pa.Array], index: pd.Index, options: ReadOptions, has_semicolons: bool) -> None:
        self._cells = dict(cells)
        self._index = index
        self._decimal = options.decimal
        self._has_semicolons = has_semicolons
        self._codes = numeric_spellings(options.missing)
        self._filled: dict[str, pa.Array] = {}  # The text that is not plain numbers, null where a value is missing
        self._numerals: dict[str, Numerals] = {}
        missing = pa.array(missing_spellings(options.missing), pa.large_string())
        for name, column in cells.items():
            if not _is_text(column):
                continue
            plain = plain_numbers(column)
            if plain is not None and not np.isnan(plain).any():
                self._numerals[name] = Numerals(column, plain)
                continue
            text = self._cells[name] = _trimmed(column)
            self._filled[name] = pc.if_else(pc.is_in(pc.utf8_lower(text), missing), None, text)
            if found := find_numerals(self._filled[name]):
                self._numerals[name] = found
        self._marks = {name: found.proven_mark() for name, found in self._numerals.items()}
        proven = set(self._marks.values()) - {None}
        self.shared_mark = proven.pop() if len(proven) == 1 else None
        self._has_dates = any(are_dates(self._cells[name]) for name in self._filled if name not in self._numerals)
        self._flagged: dict[str, str] = {}
        self._time_notes: list[str] = []
        self._unit_notes: list[str] = []
        self._bound_notes: list[str] = []

    def read(self, name: str, heading: str | None, declared: Role | None) -> tuple[Shown, Column]:
        """Its cells as they are shown, and its use. `heading` is None if the table has no header."""
        column = self._cells[name]
        found = self._numerals.get(name)
        may_be_times = name in self._filled and declared != "category"
        if may_be_times and (times := read_times(name, self._filled[name], self._has_dates)):
            self._time_notes += [times[1]] if times[1] and not declared else []
            return _as_text(column), replace(times[0], role=declared or times[0].role)
        if not _is_text(column):
            shown, read = _read_numbers(column, self._codes)
        elif found is None:
            return _as_text(column), Column(declared or text_role(column))
        elif found.is_mixed:
            return self._read_mixed(name, declared)
        else:
            shown, read = self._read_numerals(name)
        if read.numbers is None or (read.doubt and np.isnan(read.numbers).all()):
            return shown, read
        is_first = name == next(iter(self._cells)) and len(self._cells) > 1
        is_worded = found is not None and (_has_letters(found.unit) or 2 * len(found.bounds) > len(column))
        role = numeric_role(heading, read.numbers, is_first=is_first, is_worded=is_worded)
        if role == "empty":
            return shown, replace(read, role=role, numbers=None)
        role = declared or ("identifier" if _are_long_codes(shown, read.numbers) else role)
        if found is not None and role != "category" and len(found.bounds):
            self._bound_notes.append(self._bound_note(name, found.bounds))
        return shown, read if role == read.role else replace(read, role=role)

    def notes(self) -> list[str]:
        notes = [*self._unit_notes[:_MOST_NOTES], *self._bound_notes[:_MOST_NOTES], *self._time_notes]
        if self._flagged:
            example = quoted(next(iter(self._flagged.values())))
            notes.append(
                f"Took the letters or marks in cells such as {example} for flags, and kept the numbers: "
                f"{listed(self._flagged)}."
            )
        return notes

    def _read_numerals(self, name: str) -> tuple[Shown, Column]:
        text = self._cells[name]
        found = self._numerals[name]
        mark = self._decimal or self._marks[name] or self.shared_mark
        values = found.values(mark or ".")
        strays = np.flatnonzero(np.isnan(values))
        if len(strays):
            strays = strays[np.asarray(found.cells.is_valid())[strays]]
        values = without_codes(values, self._codes)
        if len(found.bounds):
            values = _beyond_equal_values(values, text, found.bounds)
        doubt = ""
        if mark is None:
            doubt = _doubt(name, found, self._index, self._has_semicolons)
        elif self._marks[name] not in (None, mark) and 2 * len(strays) > len(text) - found.cells.null_count:
            # A mark that turns most of a column into stray words is a mistake, and not a reason to drop the rows.
            right = "point" if self._marks[name] == "." else "comma"
            example = quoted(found.cells[int(strays[0])].as_py())
            doubt = f"Column {quoted(name)} has numbers such as {example}. Set the decimal mark to {right}."
        if found.flagged:
            self._flagged[name] = found.flagged
        if found.clash:
            self._unit_notes.append(f"{self._clash(name)} Only cells like the first are taken as numbers.")
        shown = _as_text(text) if _has_letters(found.unit) else _shown(text, values)
        if name in self._filled:
            shown = _with_words(shown, text, np.r_[strays, found.bounds, _rows_of_classes(text, values)])
        return shown, Column("measurement", values, strays, doubt, unit=found.unit)

    def _read_mixed(self, name: str, declared: Role | None) -> tuple[Shown, Column]:
        """A few values that repeat, such as "30 min" and "2 h", are classes, and need no word."""
        column = self._cells[name]
        role = declared or text_role(column)
        doubt = f"{self._clash(name)} It cannot be fitted until all its cells have one unit."
        if role != "category":
            self._unit_notes.append(doubt)
        return _as_text(column), Column(role, doubt=doubt)

    def _clash(self, name: str) -> str:
        rows = self._numerals[name].clash or ()
        cells = " and ".join(f"{quoted(self._cells[name][row].as_py())} in row {self._index[row]}" for row in rows)
        return f"Column {quoted(name)} mixes units or currencies: {cells}."

    def _bound_note(self, name: str, rows: Ints) -> str:
        bounds = listed(self._cells[name].take(rows).unique().to_pylist())
        return (
            f"Column {quoted(name)} has only a bound in {counted(len(rows), 'row')} ({bounds}, first in row "
            f"{self._index[rows[0]]}). Such rows are kept, tied at their bound."
        )


def _is_text(column: pa.Array) -> bool:
    return pa.types.is_large_string(column.type)


def _as_text(text: pa.Array) -> Shown:
    return pd.array(text, dtype="str")


def _has_letters(unit: str) -> bool:
    return bool(unit) and not re.fullmatch(f"%|[A-Z]*{CURRENCY_SIGN}", unit)


def _trimmed(column: pa.Array) -> pa.Array:
    text = pc.utf8_trim_whitespace(column)
    if pc.any(pc.starts_with(text, "'")).as_py():
        text = pc.replace_substring_regex(text, GUARDED, r"\1")
    return pc.if_else(pc.equal(text, ""), None, text)


def _are_long_codes(shown: Shown, values: Floats) -> bool:
    """Integers written out to sixteen digits or more are keys: nothing is measured that finely."""
    is_long = np.abs(values[:1000]) >= _SHORTEST_LONG_CODE
    if not is_long.any():
        return False
    known = np.flatnonzero(~np.isnan(values[:1000]))
    return 2 * is_long.sum() >= len(known) and all(str(cell).lstrip("-").isdigit() for cell in shown[known])


def _read_numbers(column: pa.Array, codes: Floats) -> tuple[Shown, Column]:
    values = without_codes(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False), codes)
    shown = pd.arrays.ArrowExtensionArray(column) if pa.types.is_integer(column.type) else values
    return shown, Column("measurement", values)


def _beyond_equal_values(values: Floats, text: pa.Array, bounds: Ints) -> Floats:
    """A bound is its row's value. But "<1.0" must rank below a measured 1.0, so there it moves by half a step."""
    signs = np.array([{"<": -1, ">": 1}.get(cell[0], 0) * (cell[1] != "=") for cell in text.take(bounds).to_pylist()])
    limits = values[bounds]
    step = np.diff(np.unique(values[np.isfinite(values)])).min(initial=1.0)
    steps = np.where(limits == 0, step, np.minimum(step, np.abs(limits)))  # A positive limit keeps its logarithm.
    moved = values.copy()
    moved[bounds] += np.isin(limits, np.delete(values, bounds)) * signs * steps / 2
    return moved


def _shown(text: pa.Array, values: Floats) -> Shown:
    """Codes such as 007, and very long ones, keep every digit."""
    is_gap = np.isnan(values)
    known = values[~is_gap]
    if (known != known.round()).any() or np.isinf(known).any():
        return _as_text(text) if _are_numbered_labels(text, known) else values
    is_large = (np.abs(known) >= _LARGEST_EXACT_INTEGER).any()
    if is_large and pc.any(pc.match_substring_regex(text, "[0-9][eE]")).as_py():
        return values
    if is_large or pc.any(pc.match_substring_regex(text, "^0[0-9]")).as_py():
        return _as_text(text)
    return pd.arrays.IntegerArray(np.where(is_gap, 0, values).astype(np.int64), is_gap)


def _with_words(shown: Shown, text: pa.Array, rows: Ints) -> Shown:
    """With the file's own text in these rows, since a number or a gap would say less."""
    if len(rows) == 0:
        return shown
    cells = np.array(shown, dtype=object)
    cells[rows] = text.take(rows).to_pylist()
    return pd.arrays.NumpyExtensionArray(cells)


def _rows_of_classes(text: pa.Array, values: Floats) -> Ints:
    """Among a few doses such as 5 and 50, "None" is no number, but it is a class of its own."""
    rows = pc.indices_nonzero(pc.match_substring_regex(text, f"^({ALSO_CLASSES.pattern})$")).to_numpy().astype(np.int64)
    return rows if len(rows) and len(np.unique(values)) <= MOST_LABELS else rows[:0]


def _are_numbered_labels(text: pa.Array, values: Floats) -> bool:
    """Whether a few values have both 1.1 and 1.10 among them, as sections and plots do."""
    if (
        len(set(values[: 2 * MOST_LABELS].tolist())) >= 2 * MOST_LABELS
        or len(labels := text.unique()) > 4 * MOST_LABELS
    ):
        return False
    cells = set(labels.drop_null().to_pylist())
    return any(
        cell[-1] == "0" and cell.rstrip("0") in cells and re.fullmatch(r"\d+[.,]\d*[1-9]0+", cell) for cell in cells
    )


def _doubt(name: str, found: Numerals, index: pd.Index, has_semicolons: bool) -> str:
    """With nothing to go by, a point is a decimal point, unless semicolons or the other cells suggest otherwise."""
    row = found.ambiguous_row()
    if row is None:
        return ""
    cell = found.cells[row].as_py()
    if "." in cell and not has_semicolons and not _has_larger_whole_numbers(found):
        return ""
    fraction = cell.replace(",", ".")
    whole = cell.replace(",", "").replace(".", "")
    return (
        f"{quoted(cell)} in row {index[row]} of column {quoted(name)} is ambiguous: "
        f"is it {fraction} or {whole}? Set the decimal mark to point or comma."
    )


def _has_larger_whole_numbers(found: Numerals) -> bool:
    """Among 6.502 and 2.041, a cell such as 870 suggests that the points separate thousands."""
    sizes = np.abs(found.values("."))
    has_point = pc.match_substring(found.cells, ".").fill_null(False).to_numpy(zero_copy_only=False)
    larger = sizes[~has_point & (sizes < 1000) & (sizes > 2 * np.nanmax(sizes[has_point]))]
    return not all(map(is_code, np.unique(larger)))
