"""The last step for every format: from columns of text or numbers to a table."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lcviz.data.errors import TableError, listed, quoted
from lcviz.data.formulas import GUARDED
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.codes import numeric_spellings, with_detected_codes, without_codes
from lcviz.data.reading.columns.constants import with_constants
from lcviz.data.reading.columns.far_codes import is_code
from lcviz.data.reading.columns.labels import label_notes
from lcviz.data.reading.columns.missing import missing_spellings
from lcviz.data.reading.columns.numbers import Numerals, find_numerals
from lcviz.data.reading.columns.roles import are_dates, numeric_role, text_role, with_roles_in_table
from lcviz.data.reading.columns.times import read_times
from lcviz.data.table import MOST_LABELS, Column, Reading, Role, Table, unused_name
from lcviz_core.arrays import Floats, Ints

_LONGEST_NAME = 200
_LARGEST_EXACT_INTEGER = 2**53
_SHORTEST_LONG_CODE = 1e15


def assemble(
    title: str,
    header: Sequence[str] | None,
    cells: list[pa.Array],
    options: ReadOptions,
    reading: Reading,
    row_numbers: Ints | None = None,
    declared: Mapping[int, Role] | None = None,
    in_quotes: Collection[int] = (),
) -> Table:
    """Name the columns, read their numbers, and give each one its role, unless the file has `declared` it by place.

    A column with no name and no cells goes. `in_quotes` are the places of numbers that the file quotes like text.
    """
    if not cells or len(cells[0]) == 0:
        raise TableError("The table is empty.")
    index = pd.RangeIndex(1, len(cells[0]) + 1) if row_numbers is None else pd.Index(row_numbers)
    headed = [(_tidy_name(name or ""), _trimmed(column)) for name, column in zip_longest(header or (), cells)]
    places = [place for place, (heading, column) in enumerate(headed) if heading or column.null_count < len(column)]
    if not places:
        raise TableError("The table is empty.")
    names = _unique_names([headed[place][0] for place in places])
    reader = _ColumnReader({name: headed[place][1] for name, place in zip(names, places, strict=True)}, index, options)
    reader.has_semicolons = reading.options.delimiter == ";" and len(names) > 1
    series, columns = {}, {}
    for name, place in zip(names, places, strict=True):
        shown, columns[name] = reader.read(name, headed[place][0] if header else None, (declared or {}).get(place))
        series[name] = shown.set_axis(index)
    quoted_names = [name for name, place in zip(names, places, strict=True) if place in in_quotes]
    columns, role_notes = with_roles_in_table(columns, quoted_names)
    columns, constant_notes = with_constants(columns)
    settled = replace(reading.options, decimal=options.decimal or reader.shared_mark, missing=options.missing)
    table = Table(title, pd.DataFrame(series, copy=False), columns)
    warnings = (
        *reading.warnings,
        *reader.notes(),
        *role_notes,
        *constant_notes,
        *label_notes(table, options.missing),
    )
    table = replace(table, reading=replace(reading, options=settled, warnings=warnings))
    return with_detected_codes(table, options)


class _ColumnReader:
    """Gives a column its type. The other columns may settle its decimal mark, or show that its times are a clock's."""

    def __init__(self, cells: dict[str, pa.Array], index: pd.Index, options: ReadOptions) -> None:
        self._cells, self._index, self._decimal, self.has_semicolons = cells, index, options.decimal, False
        self._missing, self._codes = missing_spellings(options.missing), numeric_spellings(options.missing)
        texts = {name: column for name, column in cells.items() if _is_text(column)}
        self._numerals = {name: found for name, text in texts.items() if (found := find_numerals(text, self._missing))}
        proven = {found.mark for found in self._numerals.values() if found.mark}
        self.shared_mark = next(iter(proven)) if len(proven) == 1 else None
        self._has_dates = any(are_dates(text) for name, text in texts.items() if name not in self._numerals)
        self._time_notes: list[str] = []

    def read(self, name: str, heading: str | None, declared: Role | None) -> tuple[pd.Series, Column]:
        """Its cells as they are shown, and its use. `heading` is None if the table has no header."""
        column = self._cells[name]
        if name in self._numerals:
            shown, read = self._read_numerals(name)
        elif not _is_text(column):
            shown, read = _read_numbers(column, self._codes)
        elif declared != "category" and (times := read_times(name, column, self._missing, self._has_dates)):
            self._time_notes += [times[1]] if times[1] and not declared else []
            return _as_series(column), replace(times[0], role=declared or times[0].role)
        else:
            return _as_series(column), Column(declared or text_role(column))
        if read.numbers is None or (read.doubt and np.isnan(read.numbers).all()):
            return shown, read
        role = numeric_role(heading, read.numbers, is_first=name == next(iter(self._cells)) and len(self._cells) > 1)
        if role == "empty":
            return shown, replace(read, role=role, numbers=None)
        return shown, replace(read, role=declared or ("identifier" if _are_long_codes(shown, read.numbers) else role))

    def notes(self) -> list[str]:
        flagged = {name: found.flagged for name, found in self._numerals.items() if found.flagged}
        if not flagged:
            return self._time_notes
        example = quoted(next(iter(flagged.values())))
        words = (
            f"Took the letters or marks in cells such as {example} for flags, and kept the numbers: {listed(flagged)}."
        )
        return [words, *self._time_notes]

    def _read_numerals(self, name: str) -> tuple[pd.Series, Column]:
        found = self._numerals[name]
        mark = self._decimal or found.mark or self.shared_mark
        shown, read = _read_numerals(self._cells[name], found, mark or ".", self._codes)
        read = replace(read, doubt=_doubt(name, found, self._index, self.has_semicolons) if mark is None else "")
        is_wrong = self._decimal and found.mark not in (None, self._decimal)
        return shown, _with_the_wrong_mark(name, found, read) if is_wrong else read


def _is_text(column: pa.Array) -> bool:
    return pa.types.is_large_string(column.type)


def _as_series(text: pa.Array) -> pd.Series:
    return pd.Series(text, dtype="str")


def _trimmed(column: pa.Array) -> pa.Array:
    if not _is_text(column):
        return column
    text = pc.utf8_trim_whitespace(column)
    if pc.any(pc.starts_with(text, "'")).as_py():
        text = pc.replace_substring_regex(text, GUARDED, r"\1")
    return pc.if_else(pc.equal(text, ""), None, text)


def _tidy_name(name: str) -> str:
    words = " ".join(unicodedata.normalize("NFC", re.sub(GUARDED, r"\1", name[: 10 * _LONGEST_NAME])).split())
    return "".join(letter for letter in words if letter.isprintable())[:_LONGEST_NAME].strip()


def _unique_names(headings: list[str]) -> list[str]:
    """A name that the file gives once is kept; repeats get a number, and unnamed columns become x1, x2, ..."""
    taken, used = set(headings), set()
    names = []
    for position, heading in enumerate(headings, 1):
        unnamed = "index" if position == 1 and any(headings) else f"x{position}"
        name = heading if heading and heading not in used else unused_name(heading or unnamed, taken)
        names.append(name)
        taken.add(name)
        used.add(name)
    return names


def _are_long_codes(shown: pd.Series, values: Floats) -> bool:
    """Integers written out to sixteen digits or more are keys: nothing is measured that finely."""
    known = np.flatnonzero(~np.isnan(values[:1000]))
    if len(known) == 0 or np.median(np.abs(values[known])) < _SHORTEST_LONG_CODE:
        return False
    return all(str(cell).lstrip("-").isdigit() for cell in shown.iloc[known])


def _read_numbers(column: pa.Array, codes: Floats) -> tuple[pd.Series, Column]:
    values = without_codes(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False), codes)
    is_integer = pa.types.is_integer(column.type)
    shown = pd.Series(column, dtype=pd.ArrowDtype(column.type)) if is_integer else pd.Series(values, copy=False)
    return shown, Column("measurement", values)


def _read_numerals(text: pa.Array, found: Numerals, mark: str, codes: Floats) -> tuple[pd.Series, Column]:
    values = found.values(mark)
    strays = np.flatnonzero(np.isnan(values) & found.cells.is_valid().to_numpy(zero_copy_only=False))
    values = without_codes(values, codes)
    shown = _shown(text, values)
    if len(strays):
        shown = shown.astype(object)
        shown.iloc[strays] = text.take(strays).to_pylist()
    return shown, Column("measurement", values, strays)


def _shown(text: pa.Array, values: Floats) -> pd.Series:
    """The column as it is previewed and exported. Codes such as 007, and very long ones, keep every digit."""
    known = values[~np.isnan(values)]
    if np.any(known != np.round(known)) or np.isinf(known).any():
        return _as_series(text) if _are_numbered_labels(text) else pd.Series(values, copy=False)
    is_large = np.any(np.abs(known) >= _LARGEST_EXACT_INTEGER)
    if is_large and pc.any(pc.match_substring_regex(text, "[0-9][eE]")).as_py():
        return pd.Series(values, copy=False)
    if is_large or pc.any(pc.match_substring_regex(text, "^0[0-9]")).as_py():
        return _as_series(text)
    return pd.Series(values).astype("Int64")


def _are_numbered_labels(text: pa.Array) -> bool:
    """Whether a few values have both 1.1 and 1.10 among them, as sections and plots do."""
    if pc.count_distinct(text[:1000]).as_py() > 4 * MOST_LABELS or len(labels := text.unique()) > 4 * MOST_LABELS:
        return False
    cells = set(labels.drop_null().to_pylist())
    return any(re.fullmatch(r"\d+[.,]\d*[1-9]0+", cell) and cell.rstrip("0") in cells for cell in cells)


def _with_the_wrong_mark(name: str, found: Numerals, read: Column) -> Column:
    """A mark that turns most of a column into stray words is a mistake, and not a reason to drop the rows."""
    if 2 * len(read.strays) <= len(found.cells) - found.cells.null_count:
        return read
    right = "point" if found.mark == "." else "comma"
    example = quoted(found.cells[int(read.strays[0])].as_py())
    return replace(read, doubt=f"Column {quoted(name)} has numbers such as {example}. Set the decimal mark to {right}.")


def _doubt(name: str, found: Numerals, index: pd.Index, has_semicolons: bool) -> str:
    """With nothing to go by, a point is a decimal point, unless semicolons or the other cells suggest otherwise."""
    if found.ambiguous_row is None:
        return ""
    cell = found.cells[found.ambiguous_row].as_py()
    if "." in cell and not has_semicolons and not _has_larger_whole_numbers(found):
        return ""
    fraction, whole = cell.replace(",", "."), cell.replace(",", "").replace(".", "")
    return (
        f"{quoted(cell)} in row {index[found.ambiguous_row]} of column {quoted(name)} is ambiguous: "
        f"is it {fraction} or {whole}? Set the decimal mark to point or comma."
    )


def _has_larger_whole_numbers(found: Numerals) -> bool:
    """Among 6.502 and 2.041, a cell such as 870 suggests that the points separate thousands."""
    sizes = np.abs(found.values("."))
    has_point = pc.match_substring(found.cells, ".").fill_null(False).to_numpy(zero_copy_only=False)
    larger = sizes[~has_point & (sizes < 1000) & (sizes > 2 * np.nanmax(sizes[has_point]))]
    return not all(map(is_code, np.unique(larger)))
