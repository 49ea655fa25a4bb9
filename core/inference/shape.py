"""A quick look for the ways in which a sample is plainly not log-concave. Every projection of one that is, is too."""

import itertools
from typing import NamedTuple

import numpy as np
import scipy

from lcviz_core.arrays import Floats
from lcviz_core.automatic.rows import drawn_rows
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.mixture.search.separation import column_halves
from lcviz_core.mixture.search.spacings import emptiest_stretch

LEVEL = 0.01  # For each kind of departure, over all directions
_FEWEST_ROWS = 20
_MOST_ROWS = 4000


class Departure(NamedTuple):
    kind: str  # "two peaks", "heavy tails" or "a shoulder"
    column: int | None  # In which it shows, if it does in a single one
    p_value: float


def departures(sample: WeightedSample) -> list[Departure]:
    """Two peaks and heavy tails make a shoulder too, so that is named only if they are absent."""
    points = _equally_weighted(sample)
    if len(points) < _FEWEST_ROWS:
        return []
    lines = list(points.T)
    if sample.dimension > 1:
        whitened = sample.whitening.apply(points).T
        lines += list(whitened)
        lines += [a + sign * b for a, b in itertools.combinations(whitened[[0, -1]], 2) for sign in (1, -1)]
    found: list[Departure] = []
    p_values = np.array([_p_values(line) for line in lines]) * len(lines)
    for kind, own in zip(("two peaks", "heavy tails", "a shoulder"), p_values.T, strict=True):
        column = int(own[: sample.dimension].argmin())
        if own.min() < LEVEL and not (kind == "a shoulder" and found):
            found.append(Departure(kind, column if own[column] < LEVEL else None, float(own.min())))
    return found


def _equally_weighted(sample: WeightedSample) -> Floats:
    """Draws from the intervals of rounded values. Of rows with unequal weights, as many as they are worth."""
    rows = drawn_rows(sample)
    worth = rows.weights.sum() ** 2 / np.square(rows.weights).sum()
    size = min(round(worth * (1 if worth > 0.999 * len(rows.weights) else 0.5)), _MOST_ROWS)
    return np.asarray(rows.points[systematic_counts(rows.weights, max(size, 1), 0.5) > 0])


def _p_values(line: Floats) -> tuple[float, float, float]:
    """Of one peak, of tails no heavier than exponential ones, and of log-concavity."""
    checkpoint()
    halves = column_halves(line)
    one_peak = min(scipy.special.ndtr(-halves.valley()[0]), emptiest_stretch(line[:, None], np.ones(len(line))).p_value)
    light_tails = min(_light_tail(line), _light_tail(-line))
    return 2 * float(one_peak), 2 * light_tails, float(scipy.special.ndtr(-halves.dent_score()))


def _light_tail(line: Floats) -> float:
    """Times the rows beyond them, an exponential tail's spacings are alike, and a lighter one's shrink outwards.

    So the F test of the outermost spacings against the next ones has its level for every log-concave density.
    """
    outer = max(round(len(line) ** 0.5 / 2), 3)
    top = np.sort(line)[::-1][: len(line) // 2]
    spacings = -np.diff(top) * np.arange(1, len(top))
    ratio = spacings[:outer].mean() / max(spacings[outer:].mean(), 1e-300)
    return float(scipy.special.fdtrc(2 * outer, 2 * (len(spacings) - outer), ratio))
