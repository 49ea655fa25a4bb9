"""Values that say nothing about clusters: those of a few wild rows, and piles far from the rest of their column."""

import numpy as np

from lcviz_core.arrays import Bools, Floats
from lcviz_core.mixture.intervals import are_piles, resolution_of
from lcviz_core.mixture.search.data import are_few
from lcviz_core.mixture.search.rules import Rules

_FENCE = 1.5  # Central ranges beyond the central 80% of a column: five standard deviations from a normal mean
# Of the other rows, a uniform column has an eighth in the first quarter of the way from its end to its median.
_LEAST_NEAR_SHARE = 0.04


def wild_rows(values: Floats) -> Bools:
    """Rows with a value far from all others, if they are too few to be a cluster. They must not choose the view."""
    is_wild = np.zeros(len(values), np.bool_)
    for column in values.T:
        known = column[~np.isnan(column)]
        # A column may be nearly all zeros, so the range of its distinct values counts too.
        distinct = np.unique(known)
        outer = -(-(len(distinct) - 1) // 10)
        ends = [*np.quantile(known, [0.1, 0.9]), distinct[outer], distinct[-1 - outer]]
        low, high = np.min(ends), np.max(ends)
        is_wild |= np.abs(column - (low + high) / 2) > (0.5 + _FENCE) * (high - low)
    return is_wild & are_few(is_wild, np.full(len(values), 1 / len(values)), Rules())


def distant_piles(column: Floats) -> tuple[float, ...]:
    """The ends of a column at which rows pile up, with next to no other value near.

    A detection limit cuts through its column, and has many values beside it. A distant pile, such as that of a
    saturated detector, or zero for "not measured", does not say where its rows would have been.
    """
    distinct, totals = np.unique(column[~np.isnan(column)], return_counts=True)
    ends = [end for end in (0, -1) if are_piles(totals.astype(float))[end]]
    if not ends:
        return ()
    others = column[~np.isnan(column) & ~np.isin(column, distinct[ends])]
    piles = []
    for pile in distinct[ends]:
        distances = np.abs(others - pile)
        near = max(np.median(distances) / 4, 1.5 * resolution_of(others))
        if np.mean(distances < near) < _LEAST_NEAR_SHARE:
            piles.append(float(pile))
    return tuple(piles)
