"""From the user's rows to the sample that every solver takes: checked, ties merged, whitened."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lcviz_core.arrays import Floats, Ints, squared_norms
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.checks import (
    beyond_fences,
    check_full_rank,
    check_points,
    check_shape,
    check_weights,
    is_full_rank,
)
from lcviz_core.errors import InputError
from lcviz_core.geometry.envelope import Envelope
from lcviz_core.geometry.whitening import Whitening, fit_whitening

# A smaller share of the weight is raised to this, since it would ask for a slope that no float can hold.
MIN_SHARE = 1e-15


@dataclass(frozen=True)
class WeightedSample:
    """Distinct rows in lexicographic order, so that the order of the user's rows cannot matter."""

    original: Floats  # (n, d), in the user's coordinates
    points: Floats  # (n, d), whitened
    weights: Floats  # (n,), positive, with sum 1
    total_weight: float
    whitening: Whitening
    nominal_size: float  # Scales the solvers' tolerances, whatever the weights' unit. Statistics use `observations`.

    @lazy
    def size(self) -> int:
        return len(self.points)

    @lazy
    def dimension(self) -> int:
        return int(self.points.shape[1])

    @lazy
    def deviations(self) -> Floats:
        """(d,) about the standard deviations of the estimate, whitened. With heavy tails they are far below 1."""
        return 1.25 * np.einsum("i,ij->j", self.weights, np.abs(self.points)) + 1e-9

    @lazy
    def hull_corners(self) -> Ints:
        """The rows at the hull's corners. Under convex heights, they are the only vertices of the tent."""
        return np.unique(Envelope(self.points).triangulate(squared_norms(self.points)).simplices)

    @lazy
    def coverage_order(self) -> Ints:
        """The rows, ordered so that any first few cover the hull: its corners, then a draw that favours the tails."""
        squares = squared_norms(self.points)
        waits = np.random.default_rng(0).standard_exponential(self.size)
        keys = np.log(waits / self.weights) - np.minimum(squares / 3, 5)
        keys[self.hull_corners] = -1 / waits[self.hull_corners] + keys.min()
        return np.argsort(keys)

    @lazy
    def has_counts(self) -> bool:
        """Whether the weights are whole numbers."""
        counts = self.weights * self.total_weight
        return bool(counts.min() > 0.5 and np.abs(counts - counts.round()).max() < 1e-6)

    @property
    def observations(self) -> float:
        """The total of whole weights. Of others, the number of equal ones that would carry as much information."""
        return self.total_weight if self.has_counts else max(float(1 / np.square(self.weights).sum()), 2.0)

    def log_likelihood(self, mean_log_density: float) -> float:
        """The user's sum of w_i log f(x_i), from the weighted mean of a whitened log density."""
        return self.total_weight * (mean_log_density + self.whitening.log_jacobian)


def prepare_sample(
    points: ArrayLike, weights: ArrayLike | None = None, names: Sequence[str] | None = None
) -> WeightedSample:
    """Raises an InputError that names the cause and the remedy when no estimate exists."""
    return prepare_rows(points, weights, names)[0]


def prepare_rows(
    points: ArrayLike, weights: ArrayLike | None, names: Sequence[str] | None, with_strays: bool = False
) -> tuple[WeightedSample, Ints]:
    """The sample, and where in it each row went: -1 for a row without weight.

    Beside a row of 1e30 all others lie on a line, to rounding. That is an error unless such strays will be set aside.
    """
    rows = check_points(points, names)
    row_weights = check_weights(weights, len(rows))
    check_shape(rows)
    kept, positions = row_weights > 0, np.full(len(rows), -1)
    distinct, positions[kept] = merge_ties(rows[kept])
    merged = np.asarray(np.bincount(positions[kept], row_weights[kept]), float)
    try:
        check_full_rank(distinct, names)
    except InputError:
        is_far = beyond_fences(distinct, merged)
        if not (is_far.any() and is_full_rank(distinct[~is_far])):
            raise
        if not with_strays:
            raise InputError(
                f"Row {np.argmax(is_far[positions] & kept)} (counting from 0) is so far away that beside it the others "
                "cannot be told apart. If it is a mistake or a code for a missing value, leave it out."
            ) from None
    total = float(merged.sum())
    shares = np.maximum(merged / total, MIN_SHARE)
    whitening = fit_whitening(distinct, shares)
    return WeightedSample(
        distinct, whitening.apply(distinct), shares, total, whitening, _nominal_size(shares)
    ), positions


def _nominal_size(shares: Floats) -> float:
    counts = shares / shares.min()
    are_counts = counts.max() < 1e8 and np.abs(counts - counts.round()).max() < 1e-6
    return float(min(counts.sum().round(), 20 * len(shares))) if are_counts else float(len(shares))


def merge_ties(rows: Floats) -> tuple[Floats, Ints]:
    """The distinct rows, sorted, and the position of each row among them."""
    order = np.argsort(rows[:, 0])
    if rows.shape[1] > 1 and (np.diff(rows[order, 0]) == 0).any():
        order = np.lexsort(rows.T[::-1])
    ordered = rows[order]
    is_new = np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)]
    positions = np.empty(len(rows), np.int64)
    positions[order] = np.cumsum(is_new) - 1
    return ordered[is_new], positions
