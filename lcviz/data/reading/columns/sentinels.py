"""Noticing numbers such as -999 that probably stand for a missing value. They are reported, never removed."""

import re

import numpy as np

from lcviz.data.errors import counted, listed
from lcviz.data.table import Table
from lcviz_core.arrays import Floats

# Runs of one digit, surveys' 97 and 98 for "refused" and "does not know", the ends of integer types, and fill values.
_CODE = re.compile(
    r"-?(9+[6-9](\.9+)?|9\.9+|8{2,}|7{2,}|6{3,})|-([189]|1{3,}|10{2,}|999\.25|3276[78]|214748364[78])"
    r"|32767|65535|2147483647|4294967295|-?[0-9.]+e\+(20|3[0-8]|30[78]|99)"
)
_FEWEST_OTHERS = 5
_MOST_CODES = 4  # at each end of a column
_MOST_NOTES = 3


def sentinel_notes(table: Table) -> tuple[str, ...]:
    """A sentence for each suspect number in the columns of measurements."""
    places: dict[str, dict[str, np.ndarray]] = {}
    for name in table.names("measurement"):
        values = table.columns[name].numbers
        if values is not None:
            for code in _far_codes(values[np.isfinite(values)]):
                places.setdefault(_spelled(code), {})[name] = np.flatnonzero(values == code)
    notes = []
    for spelling, rows in list(places.items())[:_MOST_NOTES]:
        cells, first = sum(map(len, rows.values())), table.frame.index[min(found[0] for found in rows.values())]
        notes.append(
            f"{spelling} stands apart from the rest of column{'s' if len(rows) > 1 else ''} {listed(rows)} "
            f"({counted(cells, 'cell')}, first in row {first}), and was kept as a number. If it means that a value "
            f'is missing, say so with --missing={spelling}, or under "Also missing" in the app\'s preview.'
        )
    return tuple(notes)


def _spelled(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _far_codes(values: Floats) -> list[float]:
    """Take codes off both ends first, so that they cannot hide each other, and measure them against what is left."""
    codes = []
    for extreme in (np.min, np.max):
        for _ in range(_MOST_CODES):
            if len(values) == 0 or not is_code(end := float(extreme(values))):
                break
            others = values[values != end]
            if len(others) < _FEWEST_OTHERS:
                break
            codes.append(end)
            values = others
    return [code for code in codes if _is_far(code, values.min(), values.max())]


def is_code(value: float) -> bool:
    """Whether people use this number for a missing value."""
    # A file of single-precision numbers turns -999.9 into -999.900024.
    return any(_CODE.fullmatch(text) for text in (_spelled(value), _spelled(float(f"{value:.7g}"))))


def _is_far(code: float, low: float, high: float) -> bool:
    if code <= -99 and low >= 0:  # However wide a column of incomes is, none of them is negative.
        return True
    # The shorter a code, the likelier that it is an ordinary value.
    spans = 1 if abs(code) >= 999 else 3
    return max(low - code, code - high) > spans * (high - low) if high > low else abs(code) >= 99
