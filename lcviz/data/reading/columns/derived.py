"""Columns of numbers that measure nothing, as seen from the rest of the table: counters, totals and our own results."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile

import numpy as np

from lcviz.data.errors import listed, quoted
from lcviz.data.table import Column, Role
from lcviz_core.arrays import Floats

Finder = Callable[[dict[str, Floats], list[str]], list[str]]  # From the measurements, and all columns' names

_SHORTEST_COUNT = 5
_ROWS_PEEKED = 5000
_COORDINATE_NAME = re.compile(r"[a-hj-mo-z]\d*|[A-WYZ]\d*|X\d+")
_NUMBER_NAME = re.compile(r"(?i:(.*[ ._-])?(number|num|no|nr|index|record|frame)\.?)|.*[a-z](Number|Num|No|Nr|Index)")
_TOTAL_NAME = re.compile(r"(.*[ ._-])?(totals?|sum|summe|gesamt|somme|suma|mean|average|avg|mittelwert|moyenne)", re.I)
_RESULTS = r"cluster(_name)?|class|probability_.+|(smoothed_)?(log_)?density|outlier|pinned|gaps|left_out|leaf(_path)?"
_RESULT_NAME = re.compile(rf"({_RESULTS})(_\d+)?")
_FIRST_PROBABILITY, _LOG_DENSITY = re.compile(r"probability_1(_\d+)?"), re.compile(r"log_density(_\d+)?")
_VIEW_NAME = re.compile(r"((PC|V)\d+|(log|asinh)\(.+\))(_\d+)?")


def with_derived_roles(columns: dict[str, Column]) -> tuple[dict[str, Column], list[str]]:
    """Also notes. A kind of column stays a measurement if the table would otherwise have none."""
    notes = []
    for role, find in _KINDS:
        measured = {
            name: column.numbers[:_ROWS_PEEKED]
            for name, column in columns.items()
            if column.role == "measurement" and column.numbers is not None
        }
        if 0 < len(found := find(measured, list(columns))) < len(measured):
            columns = columns | {name: replace(columns[name], role=role) for name in found}
            if find is _totals:
                notes.append(f"Not taken as a measurement, since it sums or averages other columns: {listed(found)}.")
    for name, column in columns.items():
        if column.numbers is not None and (level := _constant_but_for_rounding(column.numbers)) is not None:
            columns = columns | {name: replace(column, numbers=np.where(np.isnan(column.numbers), np.nan, level))}
            notes.append(
                f"Column {quoted(name)} varies only by rounding error, and was taken as the constant {level:g}."
            )
    return columns, notes


def _counters(measured: dict[str, Floats], names: list[str]) -> list[str]:
    """Row numbers, which may start again; numbers that go up where those start again; and others by their name."""
    whole = {name: own for name, own in measured.items() if len(own) >= _SHORTEST_COUNT and (own == own.round()).all()}
    steps = {name: np.diff(own) for name, own in whole.items() if not _COORDINATE_NAME.fullmatch(name)}
    restarts = {}
    for name, own in steps.items():
        is_restart, first = own != 1, whole[name][0]
        if first in (0, 1) and (whole[name][1:][is_restart] == first).all():
            restarts[name] = is_restart
    restarts = {name: own for name, own in restarts.items() if (own.sum() + 1) * _SHORTEST_COUNT <= len(own) + 1}
    return [
        name
        for name, own in steps.items()
        if name in restarts
        or any(other.any() and np.array_equal(own, other) for other in restarts.values())
        or (_NUMBER_NAME.fullmatch(name) and np.mean(own >= 0) > 0.9 and np.median(own) <= 2)
    ]


def _results(measured: dict[str, Floats], names: list[str]) -> list[str]:
    """What lcviz adds to a table: the fitted coordinates, and then the results."""
    found = []
    for place, name in enumerate(names):
        before = names[place - 1] if place else ""
        if not _FIRST_PROBABILITY.fullmatch(name) and not _LOG_DENSITY.fullmatch(name):
            continue
        # The user's own last column may be called "density".
        is_density = {before, name} <= set(measured) and np.allclose(
            measured[before], np.exp(measured[name].clip(max=700)), equal_nan=True
        )
        start = place - 1 if is_density or before.startswith("cluster") else place
        results = list(takewhile(_RESULT_NAME.fullmatch, names[start:]))
        views = list(takewhile(_VIEW_NAME.fullmatch, reversed(names[:start])))
        views = [view for view in views if ("(" in view or view[0] == views[0][0]) and f"{view}_2" not in views]
        # R calls columns V1, V2 and so on too, but a view has no more coordinates than the columns before it.
        found += results + (views if 2 * len(views) <= sum(own in measured for own in names[:start]) else [])
    return [name for name in measured if name in found]


def _totals(measured: dict[str, Floats], names: list[str]) -> list[str]:
    """Those with such a name that are the sum or the mean of the columns next to them on one side."""
    found, order = [], list(measured)
    for place, name in enumerate(order):
        if not _TOTAL_NAME.fullmatch(name) or not np.nan_to_num(measured[name]).std() > 0:
            continue
        for side in (order[:place][::-1], order[place + 1 :]):
            parts = np.array([measured[other] for other in side if other not in found]).reshape(-1, len(measured[name]))
            sums = np.nancumsum(parts, axis=0)[1:]
            means = sums / np.maximum(np.cumsum(~np.isnan(parts), axis=0)[1:], 1)
            errors = np.nan_to_num(np.abs(np.vstack([sums, means]) - measured[name])).max(axis=1)
            if name not in found and (errors < 0.1 * np.nanstd(measured[name])).any():
                found.append(name)
    return found


def _constant_but_for_rounding(values: Floats) -> float | None:
    """The constant, if the values lie within a few of the last places of a double or a single."""
    known = values[np.isfinite(values)]
    if len(known) == 0 or not 0 < (spread := np.ptp(known)) <= 1e-6 * max(size := np.abs(known).max(), 1):
        return None
    if size < 1e-14 and (known * 2.0**60 % 1 == 0).all():  # What is left when numbers near 1 cancel
        return 0.0
    is_single = spread <= 4e-7 * size and len(np.unique(known)) <= 8 and (known != known.round()).any()
    return float(np.median(known)) if is_single or (spread <= 2e-14 * size and size < 1e13) else None


_KINDS: tuple[tuple[Role, Finder], ...] = (("result", _results), ("identifier", _counters), ("result", _totals))
