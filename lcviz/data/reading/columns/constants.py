"""Columns that vary only by the rounding error of the program that wrote them."""

from dataclasses import replace

import numpy as np

from lcviz.data.errors import quoted
from lcviz.data.table import Column
from lcviz_core.arrays import Floats


def with_constants(columns: dict[str, Column]) -> tuple[dict[str, Column], list[str]]:
    """Each such column with one value throughout, and a note on it."""
    columns = dict(columns)
    notes = []
    for name, column in columns.items():
        if column.numbers is not None and (level := _constant_but_for_rounding(column.numbers)) is not None:
            columns[name] = replace(column, numbers=np.where(np.isnan(column.numbers), np.nan, level))
            notes.append(
                f"Column {quoted(name)} varies only by rounding error, and was taken as the constant {level:g}."
            )
    return columns, notes


def _constant_but_for_rounding(values: Floats) -> float | None:
    """The constant, if the values lie within a few of the last places of a double or a single."""
    known = values[np.isfinite(values)]
    if len(known) == 0 or not 0 < (spread := np.ptp(known)) <= 1e-6 * max(size := np.abs(known).max(), 1):
        return None
    if size < 1e-14 and (known * 2.0**60 % 1 == 0).all():  # What is left when numbers near 1 cancel
        return 0.0
    is_single = spread <= 4e-7 * size and len(np.unique(known)) <= 8 and (known != known.round()).any()
    return float(np.median(known)) if is_single or (spread <= 2e-14 * size and size < 1e13) else None
