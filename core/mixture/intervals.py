"""A value stands for an interval. A rating of 4 means 3.5 to 4.5, and a pile at a detection limit means a wide range.

Clusters are looked for among draws from these intervals. Otherwise the answers to one question, or the rows at a
limit, would be the clearest clusters of any table.
"""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.sequences import even_draws

_TIED = 1.5  # A value with more observations than this is a tie, and has an interval.
_FEW_VALUES = 10  # A column with at most so many distinct values is a scale of codes, whatever their spacing.
_WIDEST_END = 4  # Steps that the end of such a scale may stand for
_PILE_RATIO = 5  # A pile has this many times the rows of each value beside it,
_PILE_SHARE = 0.02  # and this share of all rows.


class Intervals(NamedTuple):
    """How far the interval of each of (n, p) values reaches below and above it."""

    below: Floats
    above: Floats
    pile_widths: Floats  # The much wider interval of a value at which rows pile up, or 0

    def offsets(self, rows: Ints, spreads_piles: bool = True) -> Floats:
        """(len(rows), p): for each of these rows, a draw from its intervals less its values."""
        offsets = even_draws(len(rows), self.below.shape[1])
        for place, column in enumerate(offsets.T):  # One column at a time, since a table may fill much of the memory
            reach = self.pile_widths[rows, place] / 2 * spreads_piles
            below = np.maximum(self.below[rows, place], reach)
            column *= below + np.maximum(self.above[rows, place], reach)
            column -= below
        return offsets


def intervals_of(values: Floats, counts: Floats, opens_ends: bool = True) -> Intervals:
    """Of (n, p) values, where each row stands for `counts` observations. NaN has no interval.

    With `opens_ends`, the crowded end of a short scale stands for all that lies beyond it.
    """
    # Stored column by column. A column without ties is never written to, so its zeros take up no memory.
    reaches = np.zeros((3, *values.T.shape))
    for place, column in enumerate(values.T):
        is_known = ~np.isnan(column)
        distinct, positions = np.unique(column[is_known], return_inverse=True)
        totals = np.asarray(np.bincount(positions, counts[is_known]), float)
        if len(distinct) > 1 and totals.max() > _TIED:
            own = [*_rounding(distinct, totals, opens_ends), _pile_widths(distinct, totals)]
            reaches[:, place, is_known] = np.array(own)[:, positions]
    return Intervals(*reaches.swapaxes(1, 2))


def is_on_a_grid(distinct: Floats) -> bool:
    """Whether most steps between these sorted values are like the next step, as they are after rounding.

    That survives a smooth transform. Between random values, only a fifth of the steps are so alike.
    """
    if len(distinct) <= _FEW_VALUES:
        return True
    return bool(np.median(np.abs(np.diff(np.log(np.diff(distinct))))) < np.log(1.5))


def resolution_of(column: Floats) -> float:
    """The usual step between its values."""
    steps = np.diff(np.unique(column))
    return float(np.median(steps)) if len(steps) else 0.0


def are_piles(totals: Floats) -> Bools:
    """From the observations at each of a column's sorted distinct values."""
    beside = np.maximum(np.append(totals[1:], 1), np.append(1, totals[:-1])).clip(1)
    is_high = totals > np.maximum(_PILE_RATIO * (beside + 1), _PILE_SHARE * totals.sum())
    return np.asarray(is_high & (len(totals) > _FEW_VALUES))


def _rounding(distinct: Floats, totals: Floats, opens_ends: bool) -> tuple[Floats, Floats]:
    """A tied value reaches half-way to each neighbour, but never far into a gap between two groups of values."""
    is_tied = np.where(totals > _TIED, 1.0, 0.0)
    steps = np.diff(distinct)
    if not is_on_a_grid(distinct):
        reach = is_tied * np.median(steps) / 2
        return reach, reach
    down = np.append(steps[0], steps)
    up = np.append(steps, steps[-1])
    # An end has one neighbour, so the step beyond that neighbour says whether a gap lies between them.
    if len(steps) > 1:
        down[0] = min(steps[0], 2 * steps[1])
        up[-1] = min(steps[-1], 2 * steps[-2])
    below = is_tied * np.minimum(down / 2, up)
    above = is_tied * np.minimum(up / 2, down)
    if opens_ends and 2 < len(distinct) <= _FEW_VALUES:
        # It reaches out until it is no denser than the next value. Otherwise the rows that are at the end of every
        # scale would be a cluster.
        for reach, end, inner in ((below, 0, 1), (above, -1, -2)):
            reach[end] += (below[end] + above[end]) * (np.clip(totals[end] / totals[inner], 1, _WIDEST_END) - 1)
    return below, above


def _pile_widths(distinct: Floats, totals: Floats) -> Floats:
    """Wide enough that the pile is thinner than the rest of its column."""
    central_range = np.ptp(np.quantile(distinct, [0.1, 0.9]))
    return np.asarray(are_piles(totals) * totals / totals.sum() * 2 * central_range)
