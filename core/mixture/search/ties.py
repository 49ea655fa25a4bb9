"""Equal values: how many observations they are, and over what interval they are spread."""

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.mixture.search.rules import Rules


def copies_per_observation(points: Floats, counts: Floats, rules: Rules) -> float:
    """1 if rounding explains the repeated rows. Otherwise they are copies, as in a bootstrap, and add no evidence.

    That is Kish's design effect. The largest counts are capped, or one common value, such as zero, would decide it.
    """
    if all(_is_on_a_grid(np.unique(column), rules) for column in points.T):
        return 1.0
    capped = np.minimum(counts, np.quantile(counts, 0.95, method="lower"))
    return max(float(capped @ capped / capped.sum()), 1.0)


def _is_on_a_grid(values: Floats, rules: Rules) -> bool:
    """Few values, or gaps like their neighbours', also after a smooth transform. Of random gaps, a fifth are."""
    return len(values) <= rules.few or bool(np.median(np.abs(np.diff(np.log(np.diff(values))))) < np.log(1.5))


def resolution_of(column: Floats) -> float:
    """The usual step between its values."""
    steps = np.diff(np.unique(column))
    return float(np.median(steps)) if len(steps) else 0.0


def widths_of(column: Floats, counts: Floats, resolution: float, rules: Rules) -> tuple[Floats, Floats]:
    """For each row, the width of the interval that its value stands for: as a tie, and as a spike.

    A tied value reaches half-way to its neighbours, unless one is far further off than the other. A spike, such as a
    detection limit, is made thinner than the rest of its column. Otherwise "at the limit or not" would be likelier
    than any clusters.
    """
    values, positions = np.unique(column, return_inverse=True)
    totals = np.bincount(positions, counts)
    gaps = np.pad(np.diff(values), 1, "reflect") if len(values) > 2 else np.full(len(values) + 1, resolution)
    cells = np.minimum((gaps[1:] + gaps[:-1]) / 2, 1.5 * np.minimum(gaps[1:], gaps[:-1]))
    ties = (cells if _is_on_a_grid(values, rules) else resolution) * (totals > 1.5)
    beside = np.maximum(np.append(totals[1:], 1), np.append(1, totals[:-1])).clip(1)
    is_spike = (totals > np.maximum(rules.spike_ratio * (beside + 1), 0.02 * totals.sum())) & (len(values) > rules.few)
    spikes = is_spike * totals / totals.sum() * 2 * np.ptp(np.quantile(values, [0.1, 0.9]))
    return np.asarray(ties, float)[positions], np.maximum(ties, spikes)[positions]
