"""An order of columns and rows that follows from their values, so that the order in a file cannot matter."""

import numpy as np

from lcviz_core.arrays import Floats, Ints


def column_order(values: Floats) -> Ints:
    """By the shape of each column of (n, p) values, which does not depend on its unit. NaN is a gap."""
    return np.argsort(np.array([_shape_of(column) for column in values.T]).round(10), kind="stable")


def _shape_of(column: Floats) -> float:
    known = column[~np.isnan(column)]
    centred = known - known.mean()
    return float(np.tanh(centred / (np.abs(centred).mean() or 1) + 0.5).mean())


def row_order(values: Floats) -> Ints:
    """By the first column, and equal rows by the next."""
    order = np.argsort(values[:, 0])
    has_ties = not (np.diff(values[order, 0]) > 0).all()
    return np.lexsort(values.T[::-1]) if has_ties else order
