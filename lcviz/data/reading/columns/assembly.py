"""The last step for every format: from columns of text or numbers to a table."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import pandas as pd
import pyarrow as pa

from lcviz.data.errors import TableError
from lcviz.data.formulas import GUARDED
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.codes import with_detected_codes
from lcviz.data.reading.columns.constants import with_constants
from lcviz.data.reading.columns.labels import label_notes
from lcviz.data.reading.columns.roles import with_roles_in_table
from lcviz.data.reading.columns.values import ColumnReader, has_cells
from lcviz.data.table import Reading, Role, Table, unused_name
from lcviz_core.arrays import Ints

_LONGEST_NAME = 200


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
    headed = [(_tidy_name(name or ""), column) for name, column in zip_longest(header or (), cells)]
    places = [place for place, (heading, column) in enumerate(headed) if heading or has_cells(column)]
    if not places:
        raise TableError("The table is empty.")
    names = _unique_names([headed[place][0] for place in places])
    has_semicolons = reading.options.delimiter == ";" and len(names) > 1
    named = {name: headed[place][1] for name, place in zip(names, places, strict=True)}
    reader = ColumnReader(named, index, options, has_semicolons)
    shown = {}
    columns = {}
    for name, place in zip(names, places, strict=True):
        shown[name], columns[name] = reader.read(
            name, headed[place][0] if header else None, (declared or {}).get(place)
        )
    quoted_names = [name for name, place in zip(names, places, strict=True) if place in in_quotes]
    columns, role_notes = with_roles_in_table(columns, quoted_names)
    columns, constant_notes = with_constants(columns)
    settled = replace(reading.options, decimal=options.decimal or reader.shared_mark, missing=options.missing)
    table = Table(title, pd.DataFrame(shown, index=index, copy=False), columns)
    warnings = (
        *reading.warnings,
        *reader.notes(),
        *role_notes,
        *constant_notes,
        *label_notes(table, options.missing),
    )
    table = replace(table, reading=replace(reading, options=settled, warnings=warnings))
    return with_detected_codes(table, options)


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
