"""What a sample's ties and weights say about how many independent observations it holds.

Rounding makes ties among independent observations, and then neighbouring values are about as frequent. Copied rows and
sampling weights make ties that are rougher than that. Counted as observations, they would let one half of a split
predict the other's noise.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from lcviz_core.arrays import Floats, Ints, dot
from lcviz_core.density.sample import WeightedSample, merge_ties

_EVEN_GAPS = 1.25  # Successive gaps are within this ratio nearly always on a grid, and one time in nine off it.
_EXCESS_TIES = 3.0  # A coarse grid has more pairs in one cell than in adjacent ones, but rarely by this factor.
_STRAY_TIES = 0.2  # Ignore ties if there are fewer than 0.2 n tied pairs.
_DIFFERENCE = np.array([1.0, -4.0, 6.0, -4.0, 1.0])  # The fourth difference, which is nearly 0 for a smooth density
_CELLS_FOR_DISPERSION = 15  # Along fewer, a density's own shape would look like noise.
_POISSON_DISPERSION = 1.8  # True counts have a dispersion of 1, and its estimate is noisy.
_DISPERSION_MARGIN = 2.0  # A factor on the estimated dispersion, for its noise and for weights above the typical one
_FILLED = 0.8  # The grid is filled if this share of the weight lies in cells with an occupied neighbour.
_HEAPED = 0.95  # Counts off a grid are capped at this quantile, so that one heap costs no power.
_ROWS_FOR_A_COMMON_FACTOR = 20  # Among fewer counts, a common factor may be chance.
_LARGEST_COUNT = 1e15


class Observations(NamedTuple):
    counts: Ints  # (n,) independent observations at each row of the sample
    weights: Floats  # (n,) of each of those, at most 1
    steps: Floats  # (d,) to which the columns are rounded; negligible if they are not

    @property
    def total(self) -> float:
        return dot(self.counts.astype(float), self.weights)


def observations_in(sample: WeightedSample) -> Observations:
    """Counts that rounding explains; or weights on a grid, in units of their noise; or one observation a row."""
    grids = [_grid(column, sample.weights) for column in sample.original.T]
    cells, steps = np.column_stack([cells for cells, _ in grids]), np.array([step for _, step in grids])
    counts = _whole_counts(sample)
    weights = sample.weights if counts is None else counts.astype(float)
    excess_ties = dot(weights, weights - 1) - _STRAY_TIES * weights.sum()
    if counts is not None and excess_ties <= 0:
        return Observations(counts, np.ones(sample.size), steps)

    adjacent = KDTree(cells).query_pairs(1.2, output_type="ndarray")
    dispersion = _dispersion(weights, cells)
    if counts is not None and (dispersion is None or dispersion <= _POISSON_DISPERSION):
        if excess_ties <= _EXCESS_TIES * dot(*weights[adjacent.T]) / sample.dimension:
            return Observations(counts, np.ones(sample.size), steps)
    elif dispersion is not None and weights[np.unique(adjacent)].sum() >= _FILLED * weights.sum():
        amounts = weights / max(_DISPERSION_MARGIN * dispersion, weights.sum() / _LARGEST_COUNT)
        if amounts.sum() > weights.sum() / weights.max():
            return Observations(np.ceil(amounts).astype(np.int64), amounts / np.ceil(amounts), steps)
    if counts is not None:
        weights = np.minimum(weights, np.quantile(weights, _HEAPED, method="higher"))
    return Observations(np.ones(sample.size, np.int64), weights / weights.max(), steps)


def _whole_counts(sample: WeightedSample) -> Ints | None:
    """The weights as whole numbers, whatever their scale, if they are any."""
    for counts in (sample.weights * sample.total_weight, sample.weights / sample.weights.min()):
        if counts.min() > 0.5 and counts.sum() < _LARGEST_COUNT and np.allclose(counts, counts.round(), 1e-13, 1e-6):
            whole = counts.round().astype(np.int64)
            return whole // np.gcd.reduce(whole) if sample.size >= _ROWS_FOR_A_COMMON_FACTOR else whole
    return None


def _grid(column: Floats, weights: Floats) -> tuple[Floats, float]:
    """Each value's place on the column's grid, and the step. The grid may be uneven, as after a logarithm."""
    _, first, ranks = np.unique(np.round((column - column.min()) / np.ptp(column), 12), True, True)
    values = column[first]
    gaps = np.diff(values)
    if 2 * np.count_nonzero(np.abs(np.diff(np.log(gaps))) < np.log(_EVEN_GAPS)) < len(gaps):
        return np.round((values[ranks] - values[0]) / gaps.min()), float(gaps.min())
    nearest = np.minimum(np.r_[np.inf, gaps], np.r_[gaps, np.inf])
    step = np.quantile(nearest, 0.9, weights=np.bincount(ranks, weights), method="inverted_cdf")
    return np.r_[0.0, np.cumsum(np.maximum(np.round(gaps / step), 1))][ranks], float(step)


def _dispersion(weights: Floats, cells: Floats) -> float | None:
    """The variance of a cell's weight over its mean, from differences along the smoothest of the long columns."""
    estimates = []
    for axis in np.flatnonzero(cells.max(axis=0) + 1 >= _CELLS_FOR_DISPERSION):
        shifts = np.arange(len(_DIFFERENCE))[:, None, None] * np.eye(cells.shape[1])[axis]
        starts = (cells - shifts).reshape(-1, cells.shape[1])
        # A window that reached past the ends would take a sharp edge for noise.
        is_inside = (starts[:, axis] >= 0) & (starts[:, axis] <= cells[:, axis].max() + 1 - len(_DIFFERENCE))
        differences = np.bincount(merge_ties(starts[is_inside])[1], np.outer(_DIFFERENCE, weights).ravel()[is_inside])
        estimates.append(np.square(differences).sum() / np.outer(_DIFFERENCE**2, weights).ravel()[is_inside].sum())
    return float(min(estimates)) if estimates else None
