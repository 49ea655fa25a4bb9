"""Two samples on the line, compared by their ranks alone."""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from lcviz_core.arrays import Floats, Ints, dot
from lcviz_core.compute.jit import kernel

_MOST_CORNERS = 1000


class Group(NamedTuple):
    """Its values are sorted."""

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

    def with_counts(self, counts: Ints) -> "Group":
        kept = np.flatnonzero(counts > 0)
        return Group(self.values[kept], counts[kept], self.weights[kept])

    def pooled_with(self, other: "Group") -> "Group":
        order = np.argsort(np.r_[self.values, other.values], kind="stable")
        return Group(*(np.r_[own, theirs][order] for own, theirs in zip(self, other, strict=True)))

    def midranks(self, x: Floats) -> Floats:
        """The share of the group below each of the sorted x, plus half of the share that equals it."""
        below, up_to = _shares_below(self.values, self.shares, x)
        return (below + up_to) / 2


@kernel
def _shares_below(values: Floats, shares: Floats, x: Floats) -> tuple[Floats, Floats]:
    """The sums of the shares whose values are below each x, and at most each x. Both are sorted, so one pass does."""
    below = np.empty(len(x))
    up_to = np.empty(len(x))
    lower = upper = 0
    lower_sum = upper_sum = 0.0
    for i in range(len(x)):
        while lower < len(values) and values[lower] < x[i]:
            lower_sum += shares[lower]
            lower += 1
        while upper < len(values) and values[upper] <= x[i]:
            upper_sum += shares[upper]
            upper += 1
        below[i] = lower_sum
        up_to[i] = upper_sum
    return below, up_to


class EmpiricalRoc(NamedTuple):
    """Its corners, from (0, 0) to (1, 1). A value that both groups have gives a sloping piece."""

    false_positives: Floats
    true_positives: Floats

    @classmethod
    def of(cls, cases: Group, controls: Group) -> Self:
        merged = np.sort(np.r_[cases.values, controls.values], kind="stable")
        thresholds = merged[np.r_[True, merged[1:] > merged[:-1]]]
        true, false = (
            np.r_[0, _shares_below(-each.values[::-1], each.shares[::-1].copy(), -thresholds[::-1])[1]]
            for each in (cases, controls)
        )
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
        sizes = np.array([cases.effective_size, controls.effective_size])
        placements = controls.midranks(cases.values), 1 - cases.midranks(controls.values)
        value = min(dot(cases.shares, placements[0]), 1.0)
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
        spread = special.stdtrit(self.freedom, (1 + level) / 2) ** 2 / self.pairs
        if math.isinf(spread):
            return 0.0, 1.0
        middle, half = self.value + spread / 2, math.sqrt(spread * (self.value * (1 - self.value) + spread / 4))
        return max((middle - half) / (1 + spread), 0.0), min((middle + half) / (1 + spread), 1.0)
