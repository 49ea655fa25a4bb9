"""An empty stretch along one of the columns. It can be far narrower than any window, and still be plain to see.

Under one peak, the density in a stretch is at least that on its thinner side. So the chance that it is r times as long
as the k spacings on either side is at most (1 + r)^-k. The columns are not chosen by a search, so all rows can judge.
"""

from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Bools, Floats

_SPACINGS = (2, 5, 20, 80)  # The values of k that are tried
_ON_ITS_SIDE = 0.95  # The share of each cluster that must lie on its own side of a stretch between two


class Stretch(NamedTuple):
    p_value: float  # With Bonferroni's correction for all stretches, columns and k. It may exceed 1.
    is_beyond: Bools  # For each row


def emptiest_stretch(columns: Floats, counts: Floats) -> Stretch:
    """Among (n, d) rows, each of which stands for `counts` observations."""
    best = Stretch(np.inf, np.zeros(len(columns), np.bool_))
    trials = columns.size * len(_SPACINGS)
    weight = min(float(counts.mean()), 1.0)  # Copies of a row add no evidence.
    for column in columns.T:
        places = np.sort(column)
        for k in (k for k in _SPACINGS if 2 * k + 1 < len(places)):
            spans = places[k:] - places[:-k]
            ratios = np.diff(places)[k:-k] / (np.maximum(spans[: -k - 1], spans[k + 1 :]) + 1e-300)
            p_value = trials * float(np.exp(-k * weight * np.log1p(ratios.max())))
            if p_value < best.p_value:
                best = Stretch(p_value, column > places[k + ratios.argmax()])
    return best


def stretch_p_value(columns: Floats, counts: Floats, first: Bools, second: Bools) -> float:
    """Of the emptiest stretch in the box round two clusters, if it lies between them; or else 1."""
    members = columns[first | second]
    in_box = ((columns >= members.min(axis=0)) & (columns <= members.max(axis=0))).all(axis=1)
    p_values = [1.0]
    for column in columns[in_box].T:
        stretch = emptiest_stretch(column[:, None], counts[in_box])
        shares = sorted(stretch.is_beyond[cluster[in_box]].mean() for cluster in (first, second))
        if shares[0] <= 1 - _ON_ITS_SIDE and shares[1] >= _ON_ITS_SIDE:
            p_values.append(stretch.p_value * columns.shape[1])
    return min(p_values)
