"""Taking numbers such as -999 as missing values. A column's `numbers` get gaps, and the table's cells stay."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lcviz.data.errors import counted, listed
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.angles import with_unwrapped_angles
from lcviz.data.reading.columns.far_codes import far_codes, is_code, spelled, tally
from lcviz.data.reading.columns.rating_codes import rating_codes
from lcviz.data.table import Table
from lcviz_core.arrays import Floats

_LARGEST_EXACT_INTEGER = 2**53
_MOST_SPELLED = 8


def with_detected_codes(
    table: Table, options: ReadOptions, labelled: Mapping[str, Sequence[float]] | None = None
) -> Table:
    """With gaps for the codes in its measurements, and its angles unwrapped, with notes.

    `labelled` has the codes that a file calls no answer.
    """
    assert table.reading is not None
    reading = replace(table.reading, options=replace(table.reading.options, keep_codes=options.keep_codes))
    table = replace(table, reading=reading)
    if options.keep_codes:
        return table
    # A code such as 999 would hide that the other values are degrees.
    return with_unwrapped_angles(_with_gaps(table, _detect(table, labelled or {})))


def _with_gaps(table: Table, found: Mapping[str, tuple[float, ...]]) -> Table:
    if not found:
        return table
    reading = table.reading
    assert reading is not None
    columns = dict(table.columns)
    is_code_row = np.zeros(len(table.frame), bool)
    cells = 0
    for name, codes in found.items():
        numbers = np.asarray(columns[name].numbers)
        is_gap = np.isin(numbers, codes)
        columns[name] = replace(columns[name], numbers=np.where(is_gap, np.nan, numbers), codes=codes)
        is_code_row |= is_gap
        cells += int(is_gap.sum())
    note = _note(found, cells, table.frame.index[is_code_row.argmax()])
    return replace(table, columns=columns, reading=replace(reading, warnings=(*reading.warnings, note)))


def with_codes(table: Table, spellings: tuple[str, ...], codes: Mapping[str, tuple[float, ...]]) -> Table:
    """For a saved model: gaps for the numbers among `spellings` in all columns, and for `codes` in the named ones."""
    everywhere = numeric_spellings(spellings)
    columns = dict(table.columns)
    for name, column in table.columns.items():
        if column.numbers is not None:
            own = np.r_[everywhere, codes.get(name, ())]
            columns[name] = replace(column, numbers=without_codes(column.numbers, own))
    return replace(table, columns=columns)


def numeric_spellings(spellings: tuple[str, ...]) -> Floats:
    """The spellings of a missing value that are numbers, so that -999 also stands for -999.00."""
    codes = pd.to_numeric(pd.Series([spelling.replace(",", ".") for spelling in spellings]), errors="coerce")
    return codes.dropna().to_numpy(dtype=float)


def without_codes(values: Floats, codes: Floats) -> Floats:
    """With NaN for the codes, whether they or the values were stored in single precision."""
    if len(codes) == 0:
        return values
    inexact = codes[(codes != np.round(codes)) | (np.abs(codes) > _LARGEST_EXACT_INTEGER)]
    with np.errstate(over="ignore"):
        singles = inexact.astype(np.float32)
    decimals = [float(spelled(code)) for code in inexact]
    return np.where(np.isin(values, [*codes, *singles[np.isfinite(singles)], *decimals]), np.nan, values)


def _detect(table: Table, labelled: Mapping[str, Sequence[float]]) -> dict[str, tuple[float, ...]]:
    measured = {
        name: column.numbers
        for name, column in table.columns.items()
        if column.role == "measurement" and column.numbers is not None and not column.doubt
    }
    far, tallies = {}, {}
    for name, numbers in measured.items():
        column = tally(numbers)
        far[name] = [
            code for code in far_codes(column) if is_code(code) or not _is_constant_group(measured, name, code)
        ]
        tallies[name] = column
    off_scale = rating_codes(tallies)
    found = {name: {*far[name], *off_scale.get(name, ()), *labelled.get(name, ())} for name in measured}
    return {name: tuple(sorted(map(float, codes))) for name, codes in found.items() if codes}


def _is_constant_group(measured: Mapping[str, Floats], name: str, value: float) -> bool:
    """Whether the rows with this value agree in all other columns too. Such rows are a group, however far away."""
    rows = np.flatnonzero(measured[name] == value)
    return len(measured) > 1 and all((numbers[rows] == numbers[rows[0]]).all() for numbers in measured.values())


def _note(found: Mapping[str, tuple[float, ...]], cells: int, first_row: object) -> str:
    spellings = list(dict.fromkeys(spelled(code) for codes in found.values() for code in codes))
    values = ", ".join(spellings[:_MOST_SPELLED]) + (" and others" if len(spellings) > _MOST_SPELLED else "")
    return (
        f"Took {values} as {'codes' if len(spellings) > 1 else 'a code'} for a missing value in "
        f"column{'s' if len(found) > 1 else ''} {listed(found)} ({counted(cells, 'cell')}, first in row {first_row}). "
        'To keep such numbers, give --keep-codes, or tick "Keep codes" in the app\'s preview. In Python, set the '
        "reading option keep_codes=True."
    )
