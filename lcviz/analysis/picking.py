"""Finding rows of a dataset: by where they lie, by a column, or by how sure their cluster is."""

import numpy as np

from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError, quoted
from lcviz.data.reading.columns.numbers import typed_number
from lcviz.data.selection import labels_in
from lcviz.data.table import Table
from lcviz_core.arrays import Floats, Ints

LEAST_CERTAIN = 20
_MOST_LASSO_CORNERS = 2000


def within(points: Floats, outline: Floats) -> Ints:
    """Those between two ends on the first axis; or inside a closed path on the first two, by the even-odd rule."""
    if len(outline) == 2:
        return np.flatnonzero((outline.min() <= points[:, 0]) & (points[:, 0] <= outline.max()))
    corners, places = outline.reshape(-1, 2)[:: 1 + len(outline) // (2 * _MOST_LASSO_CORNERS)], points[:, :2]
    near = np.flatnonzero(((places >= corners.min(axis=0)) & (places <= corners.max(axis=0))).all(axis=1))
    x, y = places[near].T
    inside = np.zeros(len(near), dtype=bool)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        level = np.flatnonzero((y0 > y) != (y1 > y))
        inside[level] ^= x[level] < x0 + (x1 - x0) * (y[level] - y0) / (y1 - y0)
    return near[inside]


def filtered(dataset: Dataset, column: str, value: str | None, least: float, most: float) -> Ints:
    """Those whose cell is this text, or else whose number lies in this range."""
    numbers = dataset.table.columns[column].numbers
    if value is not None or numbers is None:
        return np.flatnonzero(labels_in(dataset.table, column)[dataset.rows] == value)
    return np.flatnonzero((least <= numbers[dataset.rows]) & (numbers[dataset.rows] <= most))


def typed_limit(table: Table, text: str, default: float) -> float:
    """One end of a filter's range, read as a cell of this table would be. An empty field gives the default."""
    if not text.strip():
        return default
    number = typed_number(text, (table.reading and table.reading.options.decimal) or ".")
    if number is None:
        raise TableError(f"{quoted(text)} is not a number. Type one, such as 6000 or 0.5, or empty the field.")
    return number


def least_certain(probabilities: Floats) -> Ints:
    """The points whose likeliest cluster is least likely, the most doubtful first."""
    # Summed over the other clusters, since between clusters far apart the likeliest is 1 to the last digit.
    doubts = np.sort(probabilities, axis=1)[:, :-1].sum(axis=1)
    return np.argsort(-doubts, kind="stable")[:LEAST_CERTAIN]
