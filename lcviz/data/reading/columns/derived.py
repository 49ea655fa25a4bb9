"""Columns of numbers that measure nothing, as seen from the rest of the table: counters, totals and our own results."""

import re
from itertools import takewhile

import numpy as np

from lcviz_core.arrays import Floats

_SHORTEST_COUNT = 5
_COORDINATE_NAME = re.compile(r"[a-hj-mo-z]\d*|[A-WYZ]\d*|X\d+")
_NUMBER_NAME = re.compile(r"(?i:(.*[ ._-])?(number|num|no|nr|index|record|frame)\.?)|.*[a-z](Number|Num|No|Nr|Index)")
_TOTAL_NAME = re.compile(r"(.*[ ._-])?(totals?|sum|summe|gesamt|somme|suma|mean|average|avg|mittelwert|moyenne)", re.I)
_RESULTS = (
    r"cluster(_name)?|class|probability_.+|tail_probability|(smoothed_)?(log_)?density|outlier|pinned|gaps|left_out"
    r"|leaf(_path)?"
)
_RESULT_NAME = re.compile(rf"({_RESULTS})(_\d+)?")
_FIRST_PROBABILITY, _LOG_DENSITY = re.compile(r"probability_1(_\d+)?"), re.compile(r"log_density(_\d+)?")
_VIEW_NAME = re.compile(r"((PC|V)\d+|(log|asinh)\(.+\))(_\d+)?")


def counters(measured: dict[str, Floats]) -> list[str]:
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


def results_of_lcviz(measured: dict[str, Floats], names: list[str]) -> list[str]:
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


def totals(measured: dict[str, Floats]) -> list[str]:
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
