"""Angles whose values lie on both sides of the point where the circle closes, as 359° and 1° do."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lcviz.data.errors import quoted
from lcviz.data.table import Table, Turn
from lcviz_core.arrays import Floats

_ANGLE_NAME = re.compile(
    r"direction|richtung|bearing|azimut|heading|angle|winkel|dihedral|torsion|orientation|longitude"
    r"|(?<![a-z])(w?dir|winddir|wd|aspect|course|hue|phase|phi|psi|theta|yaw|lon|lng)(?![a-z])",
    re.IGNORECASE,
)
_CIRCLES = ((0.0, 2 * np.pi), (-np.pi, 2 * np.pi), (0.0, 360.0), (-180.0, 360.0))  # Each one's start and length
_FEWEST_VALUES = 10


def with_unwrapped_angles(table: Table) -> Table:
    """A column that is named as an angle is cut where it is emptiest, with a note. Any other only gets the note."""
    assert table.reading is not None
    columns = dict(table.columns)
    notes = []
    for name in table.names("measurement"):
        column = columns[name]
        is_named = bool(_ANGLE_NAME.search(name))
        if column.numbers is None or (turn := _better_turn(column.numbers, is_named)) is None:
            continue
        ends = f"{turn.written_start:.3g} and {turn.written_start + turn.length:.3g}"
        if is_named:
            columns[name] = replace(column, numbers=turn.unwrapped(column.numbers), turn=turn)
            notes.append(
                f"Column {quoted(name)} is an angle with values on both sides of where {ends} meet. It was unwrapped "
                f"to run from {turn.start:.4g} to {turn.start + turn.length:.4g}. To keep the numbers as they are, "
                'give --keep-codes, or tick "Keep codes" in the app\'s preview.'
            )
        else:
            notes.append(
                f"Column {quoted(name)} looks like an angle: its values gather near both {ends}, and would be fitted "
                'as far apart. If it is one, put "angle" or "direction" in its name, and it will be unwrapped.'
            )
    return replace(table, columns=columns, reading=replace(table.reading, warnings=(*table.reading.warnings, *notes)))


def with_turns(table: Table, turns: Mapping[str, Turn | None]) -> Table:
    """For a saved model: the named columns' angles lie where those of the fitted table did."""
    columns = dict(table.columns)
    for name, turn in turns.items():
        column = columns.get(name)
        if column is None or column.numbers is None:
            continue
        if turn is not None:
            columns[name] = replace(column, numbers=turn.unwrapped(column.numbers), turn=turn)
        elif column.turn is not None:
            columns[name] = replace(column, numbers=column.turn.as_written(column.numbers), turn=None)
    return replace(table, columns=columns)


def _better_turn(values: Floats, is_named: bool) -> Turn | None:
    """Without a name to go by, only degrees count, and they must come closer to both ends."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    for start, length in _CIRCLES if is_named else _CIRCLES[2:]:
        margin = length / (8 if is_named else 72)
        rounding = 1e-3 * length
        if start - rounding <= low < start + margin and start + length - margin < high <= start + length + rounding:
            cut = _emptiest_place(np.sort(values[~np.isnan(values)]), length)
            if cut is None:
                return None
            return Turn(cut - length if start == 0 else cut, length, start)
    return None


def _emptiest_place(angles: Floats, length: float) -> float | None:
    """The middle of the widest gap in the sparsest arc, unless the circle is nearly as sparse where it closes."""
    if len(angles) < _FEWEST_VALUES:
        return None
    steps = int(np.sqrt(len(angles)))
    round_twice = np.r_[angles, angles + length]
    arcs = round_twice[steps : steps + len(angles)] - angles
    first = int(arcs.argmax())
    if arcs[first] < 3 * arcs[-steps:].min():
        return None
    first += int(np.diff(round_twice[first : first + steps + 1]).argmax())
    first %= len(angles)
    return None if first == len(angles) - 1 else float(angles[first : first + 2].mean())
