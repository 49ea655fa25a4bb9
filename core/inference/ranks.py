"""Two samples on the line, compared by their ranks alone."""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import stats

from lcviz_core.arrays import Floats, Ints, dot

_MOST_CORNERS = 1000


class Group(NamedTuple):
    values: Floats
    counts: Ints  # Observations at each value
    weights: Floats  # Of each of those, with mean 1

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    @property
    def shares(self) -> Floats:
        return np.asarray(self.counts * self.weights / dot(self.counts.astype(float), self.weights))

    @property
    def effective_size(self) -> float:
        masses = self.counts * self.weights
        return float(masses.sum() ** 2 / dot(masses, self.weights))

    def pooled_with(self, other: "Group") -> "Group":
        return Group(*(np.r_[own, theirs] for own, theirs in zip(self, other, strict=True)))

    def midranks(self, x: Floats) -> Floats:
        """The share of the group below each x, plus half of the share that equals it."""
        order = np.argsort(self.values, kind="stable")
        values, below = self.values[order], np.r_[0, np.cumsum(self.shares[order])]
        return np.asarray((below[values.searchsorted(x, "left")] + below[values.searchsorted(x, "right")]) / 2)


class EmpiricalRoc(NamedTuple):
    """Its corners, from (0, 0) to (1, 1). A value that both groups have gives a sloping piece."""

    false_positives: Floats
    true_positives: Floats

    @classmethod
    def of(cls, cases: Group, controls: Group) -> Self:
        thresholds, places = np.unique(-np.r_[cases.values, controls.values], return_inverse=True)
        steps = zip(np.split(places, [len(cases.values)]), (cases.shares, controls.shares), strict=True)
        true, false = (np.r_[0, np.cumsum(np.bincount(own, shares, len(thresholds)))] for own, shares in steps)
        return cls(false / false[-1], true / true[-1])

    def roc(self, t: Floats) -> Floats:
        """At a jump, its top. It ends at 0 and at 1."""
        return np.where(t == 0, 0.0, np.interp(t, *self))

    def auc(self) -> float:
        """P(case > control) + P(case = control) / 2: Mann and Whitney's statistic."""
        return min(float(np.trapezoid(self.true_positives, self.false_positives)), 1.0)

    def distance(self) -> float:
        """Kolmogorov and Smirnov's."""
        return float(np.abs(self.true_positives - self.false_positives).max())

    def tied_share(self) -> float:
        """P(case = control)."""
        return dot(np.diff(self.true_positives), np.diff(self.false_positives))

    def thinned(self) -> Self:
        """With corners evenly along its length, each within 0.002 of the next unless the piece between is straight."""
        length = self.false_positives + self.true_positives
        after = length.searchsorted(np.linspace(0, 2, _MOST_CORNERS + 1)).clip(1, len(length) - 1)
        kept = np.union1d(after - 1, after)
        return type(self)(self.false_positives[kept], self.true_positives[kept])


class Area(NamedTuple):
    """The empirical area, with the number of independent pairs that would give it the same variance."""

    value: float
    pairs: float
    freedom: float

    @classmethod
    def of(cls, cases: Group, controls: Group) -> Self:
        """From the variance of each group's placements among the other (DeLong, DeLong and Clarke-Pearson, 1988)."""
        value = EmpiricalRoc.of(cases, controls).auc()
        sizes = np.array([cases.effective_size, controls.effective_size])
        placements = controls.midranks(cases.values), 1 - cases.midranks(controls.values)
        squares = [
            dot(group.shares, np.square(own - value)) for group, own in zip((cases, controls), placements, strict=True)
        ]
        freedoms = np.maximum(sizes - 1, 1)
        parts = squares / freedoms
        if parts.sum() < 1e-24:  # The groups are disjoint or constant. No two laws give fewer pairs (Birnbaum, 1956).
            return cls(value, sizes.min(), math.inf)
        # Near 0 or 1, few rows make the variance and it is often too small. Newcombe's (2006) formula is its floor.
        shape = (1 - value) / (2 - value) + value / (1 + value)
        pairs = min(value * (1 - value) / parts.sum(), sizes.prod() / (1 + (sizes.mean() - 1) * shape))
        return cls(value, pairs, parts.sum() ** 2 / (np.square(parts) / freedoms).sum())

    def interval(self, level: float) -> tuple[float, float]:
        """Wilson's interval for that many pairs (Mee, 1990), with Student's quantile on Satterthwaite's freedom."""
        spread = stats.t.ppf((1 + level) / 2, self.freedom) ** 2 / self.pairs
        if math.isinf(spread):
            return 0.0, 1.0
        middle, half = self.value + spread / 2, math.sqrt(spread * (self.value * (1 - self.value) + spread / 4))
        return max((middle - half) / (1 + spread), 0.0), min((middle + half) / (1 + spread), 1.0)
