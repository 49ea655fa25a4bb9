"""The values in a link, as text and back. A reader's ValueError says what the text should have been.

Links live on in slides and course pages: never rename a parameter, or change what it means.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import numpy as np
import param

from lcviz.analysis.choices import Name
from lcviz.analysis.naming import tidy_name
from lcviz.app.runtime.display import Positions
from lcviz.app.runtime.origins import BOARD_SPAN, MOST_DRAWN_POINTS, Drawn
from lcviz.data.rows import Rows
from lcviz_core.mixture.settings import MAX_COUNT


def query_of(values: Mapping[str, object]) -> str:
    """What comes after the question mark in a link with these values."""
    return urlencode({name: as_text(value) for name, value in values.items()}, safe=",:")


def as_text(value: object) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, tuple):
        return ",".join(map(as_text, value))
    if isinstance(value, Rows):
        return _rows_as_text(value)
    if isinstance(value, Name):
        return f"{value.size}:{_rows_as_text(value.members)}:{value.text}"
    return f"{value:g}" if isinstance(value, float) else str(value)


def parameter_value(parameter: Any, text: str) -> Any:
    """For a parameter of a Display."""
    if isinstance(parameter, param.Boolean):
        return one_of(text, [True, False])
    if isinstance(parameter, param.Selector):
        return one_of(text, list(parameter.objects))
    if isinstance(parameter, Positions):
        values, (least, most) = tuple(map(_as_float, text.split(",") if text else [])), parameter.reach
        if len(values) not in parameter.counts or not all(least <= value <= most for value in values):
            count = f"{'up to ' if len(parameter.counts) > 1 else ''}{parameter.counts[-1]}"
            raise ValueError(f"{count} numbers from {least:g} to {most:g}, with commas between them")
        return values
    least, most = parameter.bounds
    return number(text, least, most, whole=isinstance(parameter, param.Integer))


def one_of(text: str, choices: Sequence[Any]) -> Any:
    """The choice that the text names. A number may be spelt in any way."""
    for choice in choices:
        if text == as_text(choice) or _as_float(text) == choice:
            return choice
    raise ValueError(f"one of {', '.join(map(as_text, choices))}")


def number(text: str, least: float, most: float, whole: bool = True) -> Any:
    value = _as_float(text)
    if not least <= value <= most or (whole and not value.is_integer()):
        raise ValueError(f"a {'whole ' if whole else ''}number from {least:,} to {most:,}")
    return int(value) if whole else value


def drawn_points(text: str, dimension: int) -> Drawn:
    values, (least, most) = tuple(map(_as_float, text.split(","))), BOARD_SPAN
    is_whole = len(values) % dimension == 0 and len(values) <= dimension * MOST_DRAWN_POINTS
    if is_whole and all(least <= value <= most for value in values) and Drawn(values, dimension).has_estimate:
        return Drawn(values, dimension)
    raise ValueError(
        f"the coordinates, from {least:g} to {most:g}, of up to {MOST_DRAWN_POINTS} points that have an estimate"
    )


def row_sets(text: str, size: int) -> tuple[Rows, ...]:
    """One for each cluster, of a table with this many rows."""
    if text.count(",") >= MAX_COUNT:
        raise ValueError(f"the rows of at most {MAX_COUNT} clusters")
    return tuple(_rows(part, size) for part in text.split(","))


def cluster_name(text: str, size: int) -> Name:
    if len(parts := text.split(":", 2)) < 3:
        raise ValueError("a size, some rows and a name, with colons between them")
    return Name(tidy_name(parts[2]), number(parts[0], 1, size), _rows(parts[1], size))


def _rows_as_text(rows: Rows) -> str:
    """For example "3-7.12", numbered from 1."""
    runs = np.split(rows.positions + 1, np.flatnonzero(np.diff(rows.positions) > 1) + 1) if rows else []
    return ".".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _rows(text: str, size: int) -> Rows:
    is_chosen = np.zeros(size, np.bool_)
    for run in filter(None, text.split(".")):
        first, _, last = run.partition("-")
        is_chosen[number(first, 1, size) - 1 : number(last or first, 1, size)] = True
    return Rows.at(np.flatnonzero(is_chosen))


def _as_float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
