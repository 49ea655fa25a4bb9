"""Two groups on one column: the smooth ROC curve, its area, and a test of whether they differ."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcviz.estimators import inputs
from lcviz.estimators.running import map_jobs, run_to_end
from lcviz_core.arrays import Floats
from lcviz_core.density.checks import check_points, check_weights
from lcviz_core.density.sample import merge_ties
from lcviz_core.errors import InputError
from lcviz_core.inference.ranks import Area, EmpiricalRoc, Group
from lcviz_core.inference.roc_scale import Curve, Scale, curve_of, on_scale, suited_curve
from lcviz_core.inference.two_sample import bootstrapped, permuted

N_RESAMPLES = 999
_MAX_OBSERVATIONS = 400_000_000  # NumPy's hypergeometric draws need both groups to total less than 1e9.
_SAME_DISTANCE = 1e-9  # With ties, a permutation can repeat the data's distance but for rounding.
_UNSUITED = "Log-concave fits of the values themselves do not agree with their ranks"
SCALE_NOTES: dict[Scale, str] = {
    "log": f"{_UNSUITED}, so their logarithms were fitted for the ROC curve. It is the same on both scales.",
    "normal scores": f"{_UNSUITED}, so their normal scores were fitted for the ROC curve. "
    "It is the same on both scales.",
    "ranks": "No log-concave fit agrees with the ranks, as with ratings or many equal values. "
    "So the curve and its area are the empirical ones.",
}


class _Resample(NamedTuple):
    curve: Curve  # Of a bootstrap sample
    distance: float  # Between the groups after a permutation


@dataclass(frozen=True, eq=False)
class GroupComparison:
    """What `compare_groups` returns.

    Attributes
    ----------
    auc : float
        The area under the ROC curve: the probability that a value from `a` exceeds one from `b`. A tie counts half.
    empirical_auc : float
        The same from the ranks alone.
    scale : {"original", "log", "normal scores", "ranks"}
        The first on which the fits agree with the ranks. With "ranks" there is none, and all results are empirical.
    statistic : float
        The largest gap between the two fitted distribution functions, times √(n m / (n + m)).
    p_value : float
        Of the permutation test on that gap. A small one says that the groups differ.
    done, total : int
        The resamples so far, and in all.
    """

    auc: float
    statistic: float
    p_value: float
    done: int
    total: int
    scale: Scale
    empirical_auc: float
    _curve: Curve = field(repr=False)
    _empirical: EmpiricalRoc = field(repr=False)
    _area: Area = field(repr=False)
    _resamples: list[_Resample] = field(repr=False)  # Shared with later steps, so only the first `done` count.

    def roc(self, t: ArrayLike) -> Floats:
        """The ROC curve: the share of `a` above the threshold that a share `t` of `b` exceeds.

        Parameters
        ----------
        t : array-like
            False-positive rates from 0 to 1.

        Returns
        -------
        ndarray of the same shape
            True-positive rates.

        Examples
        --------
        >>> from lcviz import compare_groups
        >>> compare_groups([1, 5], [0, 4], n_resamples=9).roc([0, 0.5, 1]).round(3)
        array([0.  , 0.75, 1.  ])
        """
        return self._curve.roc(inputs.check_probabilities("t", t))

    def empirical_roc(self, t: ArrayLike) -> Floats:
        """The ROC curve of the values themselves. It slopes where the groups are tied, and takes the top of a jump.

        Parameters
        ----------
        t : array-like
            False-positive rates from 0 to 1.

        Returns
        -------
        ndarray of the same shape
            True-positive rates.

        Examples
        --------
        >>> from lcviz import compare_groups
        >>> compare_groups([1, 5], [0, 4], n_resamples=9).empirical_roc([0.25, 0.75])
        array([0.5, 1. ])
        """
        return self._empirical.roc(inputs.check_probabilities("t", t))

    def roc_interval(self, t: ArrayLike, level: float = 0.95) -> tuple[Floats, Floats]:
        """Pointwise bootstrap percentile intervals for the ROC curve.

        Parameters
        ----------
        t : array-like
            False-positive rates from 0 to 1.
        level : float, default=0.95

        Returns
        -------
        lower, upper : ndarray of the same shape

        Examples
        --------
        >>> from lcviz import compare_groups
        >>> lower, upper = compare_groups(range(5, 25), range(20), n_resamples=49).roc_interval([0.5])
        >>> (lower < 0.76) & (0.76 < upper)
        array([ True])
        """
        rates = inputs.check_probabilities("t", t)
        inputs.check_number("level", level, 0, 1)
        curves = [each.curve.roc(rates) for each in self._resamples[: self.done]]
        lower, upper = np.quantile(curves, [(1 - level) / 2, (1 + level) / 2], axis=0)
        return lower, upper

    def auc_interval(self, level: float = 0.95) -> tuple[float, float]:
        """An interval for the true area under the ROC curve. It comes from the ranks, so it assumes no shape.

        Parameters
        ----------
        level : float, default=0.95

        Returns
        -------
        lower, upper : float

        Examples
        --------
        >>> from lcviz import compare_groups
        >>> lower, upper = compare_groups(range(10, 30), range(20), n_resamples=49).auc_interval()
        >>> 0.5 < lower < upper < 1
        True
        """
        inputs.check_number("level", level, 0, 1)
        lower, upper = self._area.interval(level)
        return float(min(lower, self.auc)), float(max(upper, self.auc))

    def plot(self, **options: Any) -> Any:
        """Draw the curve with its band, and the empirical curve. The legend has both areas.

        Parameters
        ----------
        **options
            `title`, `xlabel`, `ylabel`, `xlim`, `ylim`, `width`, `height`, `color`, `cmap`, `colorbar`, `legend`,
            `label`, `points`, `contours`, `marginals`, `boundary` and `backend`. The manual's gallery explains them.

        Returns
        -------
        holoviews.Overlay
            With styles for both Bokeh and matplotlib.

        Examples
        --------
        >>> from lcviz import compare_groups
        >>> picture = compare_groups(range(10, 30), range(20), n_resamples=9).plot()
        """
        # HoloViews is slow to import.
        from lcviz.estimators.plotting import roc_curves
        from lcviz.figures.charts import plot_roc
        from lcviz.figures.options import PlotOptions

        return plot_roc(roc_curves(self, empirical_corners(self)), PlotOptions.of({"width": 500} | options))


def compare_groups(
    a: ArrayLike,
    b: ArrayLike,
    *,
    weights_a: ArrayLike | None = None,
    weights_b: ArrayLike | None = None,
    smoothed: bool = False,
    n_resamples: int = N_RESAMPLES,
    n_jobs: int | None = None,
    progress: bool = False,
    random_state: inputs.Seed = 0,
) -> GroupComparison:
    """Compare two samples of one measurement through their log-concave fits, on a scale that suits them.

    If no fit agrees with the ranks, the results are those of the ranks, and a warning says so.

    Parameters
    ----------
    a : array-like of shape (n,)
        The cases: the group that a high value is taken to point to.
    b : array-like of shape (m,)
        The controls.
    weights_a : array-like of shape (n,), optional
        If all weights are whole numbers, they count observations. Otherwise each row is one, and keeps its weight.
    weights_b : array-like of shape (m,), optional
    smoothed : bool, default=False
        Use the smoothed fits, which are positive everywhere, in place of the maximum-likelihood ones.
    n_resamples : int, default=999
        The number of permutations, and of bootstrap samples.
    n_jobs : int, optional
        How many are fitted at once, through joblib.
    progress : bool, default=False
        Show a progress bar when this takes more than a second.
    random_state : int, Generator or None, default=0

    Returns
    -------
    result
        It has `auc`, `roc(t)`, `auc_interval()`, `roc_interval(t)`, `empirical_auc`, `empirical_roc(t)`, `scale`, and
        the permutation test's `statistic` and `p_value`. An `auc` below 0.5 means that `a` tends to be the lower group.

    References
    ----------
    K. Rufibach, "A smooth ROC curve estimator based on log-concave density estimates", 2012.

    Examples
    --------
    >>> from lcviz import compare_groups
    >>> result = compare_groups(range(10, 31), range(21), n_resamples=99)
    >>> round(result.auc, 3), result.p_value
    (0.875, 0.01)
    """
    steps = iter_compare_groups(a, b, weights_a, weights_b, smoothed, n_resamples, n_jobs, random_state)
    result = run_to_end(steps, progress, lambda step: f"p = {step.p_value:.3f}", n_resamples)
    if result.scale == "ranks":
        warnings.warn(SCALE_NOTES["ranks"], stacklevel=2)
    return result


def iter_compare_groups(
    a: ArrayLike,
    b: ArrayLike,
    weights_a: ArrayLike | None = None,
    weights_b: ArrayLike | None = None,
    smoothed: bool = False,
    n_resamples: int = N_RESAMPLES,
    n_jobs: int | None = None,
    random_state: inputs.Seed = 0,
) -> Iterator[GroupComparison]:
    """The comparison after each resample. The curve and its area are final from the first."""
    inputs.check_count("n_resamples", n_resamples)
    columns = [_column("a", a, weights_a), _column("b", b, weights_b)]
    are_counts = all((weights == weights.round()).all() for _, weights in columns)
    cases, controls = (_group(values, weights, are_counts) for values, weights in columns)
    (scale, curve), area = _suited(cases, controls, smoothed), Area.of(cases, controls)
    auc, distance, empirical = curve.auc(), curve.distance(), EmpiricalRoc.of(cases, controls)
    statistic = distance * math.sqrt(cases.size * controls.size / (cases.size + controls.size))
    seeds = inputs.make_random(random_state).integers(2**62, size=n_resamples)
    # The permutations are fitted coarsely. So are the data for this comparison, which keeps the test exact.
    observed = _suited(cases, controls, smoothed, is_coarse=True)[1].distance()
    fixed = (on_scale(scale, cases, controls), cases.pooled_with(controls), scale, smoothed)
    jobs = [(*fixed, seed) for seed in seeds]
    resamples, as_large = list[_Resample](), 0
    for done, each in enumerate(map_jobs(_resample, jobs, n_jobs), 1):
        resamples.append(each)
        as_large += each.distance >= observed - _SAME_DISTANCE
        p_value = (1 + as_large) / (1 + done)
        yield GroupComparison(
            auc, statistic, p_value, done, n_resamples, scale, area.value, curve, empirical, area, resamples
        )


def empirical_corners(comparison: GroupComparison) -> Floats:
    """(m, 2), few enough to draw."""
    return np.column_stack(comparison._empirical.thinned())


def _column(name: str, values: ArrayLike, weights: ArrayLike | None) -> tuple[Floats, Floats]:
    """The rows with any weight, sorted, so that their order cannot matter."""
    try:
        points = check_points(values)
        if points.shape[1] != 1:
            raise InputError(f"It has {points.shape[1]} columns. Give one, or use LogConcaveClassifier for several.")
        row_weights = check_weights(weights, len(points))
        if np.count_nonzero(row_weights) < 2 and row_weights.sum() < 2:
            raise InputError("Too few rows: it needs at least two.")
    except InputError as error:
        raise InputError(f"Group {name} cannot be used. {error}") from None
    order = np.lexsort((row_weights, points[:, 0]))
    order = order[row_weights[order] > 0]
    return points[order, 0], row_weights[order]


def _group(values: Floats, weights: Floats, are_counts: bool) -> Group:
    if not are_counts:
        return Group(values, np.ones(len(values), np.int64), weights / weights.mean())
    if weights.sum() > _MAX_OBSERVATIONS:
        raise InputError(
            f"The weights stand for {weights.sum():,.0f} observations, and at most {_MAX_OBSERVATIONS:,} can be "
            "resampled. If they are not counts, divide them by their sum."
        )
    distinct, positions = merge_ties(values[:, None])
    return Group(distinct[:, 0], np.bincount(positions, weights).astype(np.int64), np.ones(len(distinct)))


def _suited(cases: Group, controls: Group, smoothed: bool, is_coarse: bool = False) -> tuple[Scale, Curve]:
    scale, curve = suited_curve(cases, controls, is_coarse)
    return scale, curve_of(scale, *on_scale(scale, cases, controls), smoothed) if smoothed else curve


def _resample(scaled: tuple[Group, Group], pooled: Group, scale: Scale, smoothed: bool, seed: int) -> _Resample:
    """Each permutation chooses its scale as the data did, which keeps the test exact."""
    random = np.random.default_rng(seed)
    first, second = (bootstrapped(group, random) for group in scaled)
    curve = curve_of(scale, first, second, smoothed, is_coarse=True)
    distance = _suited(*permuted(pooled, first.size, random), smoothed, is_coarse=True)[1].distance()
    return _Resample(curve.thinned() if isinstance(curve, EmpiricalRoc) else curve, distance)
