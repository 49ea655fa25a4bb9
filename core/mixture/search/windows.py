"""Tests that a density on a line has a dip, from the rows in three windows that other rows have chosen.

With one peak, the middle window is at least as dense as the thinner of the outer two. If the density is log-concave,
it is at least as dense as a geometric mean of the two. Both bounds hold for windows of any width.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from lcviz_core.arrays import Bools, Floats, Ints

BINS = 32
_STARTS, _ENDS = np.triu_indices(BINS + 1, 1)  # Every window, by the edges of its bins
LEAST_DEPTH = 0.1  # A shallower valley is not worth the name, however many rows confirm it.


class Window(NamedTuple):
    """Arrays of one shape, for many windows at once. Places are counted in bins."""

    rows: Floats
    width: Floats
    midpoint: Floats
    centroid: Floats  # Of the rows in it


class Histograms(NamedTuple):
    """(F, BINS) for F splits of the rows."""

    counts: Floats
    moments: Floats  # The sums of the rows' places in each bin

    def windows(self) -> Window:
        """(F, W): every window."""
        counts, moments = (np.pad(np.cumsum(each, axis=1), ((0, 0), (1, 0))) for each in self)
        rows = (counts[:, _ENDS] - counts[:, _STARTS]).clip(0)
        midpoint = np.broadcast_to((_STARTS + _ENDS) / 2, rows.shape)
        centroid = (moments[:, _ENDS] - moments[:, _STARTS] + 1e-6 * midpoint) / (rows + 1e-6)
        return Window(rows, np.broadcast_to(1.0 * (_ENDS - _STARTS), rows.shape), midpoint, centroid)


Score = Callable[[Window, Window, Window], Floats]


def _histograms(places: Floats, weights: Floats) -> Histograms:
    splits = len(places)
    weights = weights * ((places >= 0) & (places < BINS))
    bins = (places.clip(0, BINS - 1).astype(np.int64) + BINS * np.arange(splits)[:, None]).ravel()
    sums = (np.bincount(bins, each.ravel(), splits * BINS) for each in (weights, weights * places))
    return Histograms(*(np.asarray(each, float).reshape(splits, BINS) for each in sums))


class Halves(NamedTuple):
    """F splits of some rows on a line, in complementary pairs."""

    choosing: Floats  # (F, BINS) the counts of one half, smoothed
    judging: Histograms  # Of the other half
    between: Floats  # (F, 2) the places between which the middle window is centred

    @classmethod
    def of(cls, places: Floats, weights: Floats, is_choosing: Bools, between: Floats, bandwidth: float) -> "Halves":
        """From (F, n) places between 0 and BINS. Rows beyond those are in no window."""
        counts = _histograms(places, weights * is_choosing).counts
        smooth = scipy.ndimage.gaussian_filter1d(counts, bandwidth, axis=1, mode="constant")
        return cls(smooth, _histograms(places, weights * ~is_choosing), between)

    def valley(self) -> tuple[float, float]:
        """The evidence against one peak, as a standard normal score; and the valley's depth in the judging rows."""
        left, middle, right = self._judged(_valley_score)
        densities = [window.rows.sum() / window.width.sum() for window in (left, middle, right)]
        depth = 1 - densities[1] / max(min(densities[0], densities[2]), 1e-300)
        return min(_pooled(_step_score(side, middle)) for side in (left, right)), max(float(depth), 0.0)

    def dent_score(self) -> float:
        """The evidence against log-concavity, as a standard normal score."""
        return _pooled(_dent_score(*self._judged(_dent_score)))

    def _judged(self, score: Score) -> list[Window]:
        expected = Histograms(self.choosing, self.choosing * (np.arange(BINS) + 0.5)).windows()
        observed = self.judging.windows()
        return [_taken(observed, chosen) for chosen in _best_windows(expected, self.between, score)]


def _pooled(scores: Floats) -> float:
    """In a pair of splits, each of two independent halves is judged once. The pairs are averaged."""
    return float(scores.mean() * np.sqrt(2))


def _best_windows(windows: Window, between: Floats, score: Score) -> list[Ints]:
    """(F, 1) for the left, the middle and the right window. Each is improved in turn."""
    splits = len(between)
    quarters = between[:, :1] + np.diff(between) * [-0.25, 0.25, 0.75, 1.25]
    edges = np.rint(quarters).astype(np.int64).clip([0, 1, 2, 3], BINS - np.array([3, 2, 1, 0]))
    edges = np.maximum.accumulate(edges - np.arange(4), axis=1) + np.arange(4)
    chosen = [((edges[:, [k]] == _STARTS) & (edges[:, [k + 1]] == _ENDS)).argmax(axis=1)[:, None] for k in range(3)]
    is_central = (windows.midpoint > between[:, :1]) & (windows.midpoint < between[:, 1:])
    for turn in (0, 2, 1, 0, 2, 1):
        left, middle, right = chosen
        is_allowed = (
            _STARTS[middle] >= _ENDS,
            (_ENDS[left] <= _STARTS) & (_STARTS[right] >= _ENDS) & is_central,
            _ENDS[middle] <= _STARTS,
        )[turn]
        is_allowed[np.arange(splits), chosen[turn][:, 0]] = True
        trial = [windows if k == turn else _taken(windows, chosen[k]) for k in range(3)]
        with np.errstate(all="ignore"):  # Windows in the wrong order have no score.
            chosen[turn] = np.where(is_allowed, score(*trial), -np.inf).argmax(axis=1)[:, None]
    return chosen


def _taken(windows: Window, chosen: Ints) -> Window:
    splits = np.arange(len(chosen))[:, None]
    return Window(*(each[splits, chosen] for each in windows))


def _valley_score(left: Window, middle: Window, right: Window) -> Floats:
    """A soft minimum of both steps, so that the higher side gets a good window too."""
    return np.asarray(-np.logaddexp(-2 * _step_score(left, middle), -2 * _step_score(right, middle)) / 2)


def _step_score(side: Window, middle: Window) -> Floats:
    ratio = (1 - LEAST_DEPTH) * middle.width / side.width
    return _shortfall(middle.rows, ratio * side.rows, ratio)


def _dent_score(left: Window, middle: Window, right: Window) -> Floats:
    """By Jensen's inequality, a log-concave density is at least as high at a window's centroid as its mean there."""
    share = (middle.midpoint - left.centroid) / (right.centroid - left.centroid)
    left_rows = left.rows + 1e-9
    right_rows = right.rows + 1e-9
    least = middle.width * (left_rows / left.width) ** (1 - share) * (right_rows / right.width) ** share
    variance_ratio = least * (np.square(1 - share) / left_rows + np.square(share) / right_rows)
    return _shortfall(middle.rows, least, variance_ratio)


def _shortfall(observed: Floats, expected: Floats, variance_ratio: Floats) -> Floats:
    """In standard errors. `variance_ratio` is that of the estimate `expected` to a Poisson count of its size.

    The square root of a Poisson count has the deviation 1/2, whatever its mean.
    """
    return np.asarray(2 * (np.sqrt(expected + 0.25) - np.sqrt(observed + 0.25)) / np.sqrt(1 + variance_ratio))
