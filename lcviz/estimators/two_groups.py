"""Two groups on one column: the smooth ROC curve, its area, and a test of whether they differ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcviz.estimators import inputs
from lcviz.estimators.running import map_jobs, run_to_end
from lcviz_core.arrays import Floats
from lcviz_core.density.checks import check_points, check_weights
from lcviz_core.density.sample import merge_ties, prepare_sample
from lcviz_core.errors import InputError
from lcviz_core.inference.two_sample import FittedPair, Group, bootstrapped, fit_pair, permuted

N_RESAMPLES = 999
_MAX_OBSERVATIONS = 400_000_000  # NumPy's hypergeometric draws need both groups to total less than 1e9.
_SAME_DISTANCE = 1e-9  # With ties, a permutation can repeat the data's distance but for rounding.


class _Resample(NamedTuple):
    fits: FittedPair  # Of a bootstrap sample
    auc: float  # Of those
    distance: float  # Between the groups after a permutation


@dataclass(frozen=True, eq=False)
class GroupComparison:
    """What `compare_groups` returns.

    Attributes
    ----------
    auc : float
        The area under the ROC curve: the probability that a value from `a` exceeds one from `b`.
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
    _fits: FittedPair = field(repr=False)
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
        return self._fits.roc(inputs.check_probabilities("t", t))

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
        lower, upper = _percentiles([each.fits.roc(rates) for each in self._resamples[: self.done]], level)
        return lower, upper

    def auc_interval(self, level: float = 0.95) -> tuple[float, float]:
        """The bootstrap percentile interval for the area under the ROC curve.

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
        lower, upper = _percentiles([each.auc for each in self._resamples[: self.done]], level)
        return float(lower), float(upper)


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
    """Compare two samples of one measurement through their log-concave fits.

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
        It has `auc`, `roc(t)`, `auc_interval()`, `roc_interval(t)`, and the permutation test's `statistic` and
        `p_value`. An `auc` below 0.5 means that `a` tends to be the lower group.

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
    return run_to_end(steps, progress, lambda step: f"p = {step.p_value:.3f}", n_resamples)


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
    fits = fit_pair(cases, controls, smoothed)
    auc, distance = fits.auc(), fits.distance()
    statistic = distance * math.sqrt(cases.size * controls.size / (cases.size + controls.size))
    seeds = inputs.make_random(random_state).integers(2**62, size=n_resamples)
    resamples, as_large = [], 0
    for done, each in enumerate(map_jobs(_resample, [(cases, controls, smoothed, seed) for seed in seeds], n_jobs), 1):
        resamples.append(each)
        as_large += each.distance >= distance - _SAME_DISTANCE
        yield GroupComparison(auc, statistic, (1 + as_large) / (1 + done), done, n_resamples, fits, resamples)


def _column(name: str, values: ArrayLike, weights: ArrayLike | None) -> tuple[Floats, Floats]:
    """The rows with any weight, sorted, so that their order cannot matter."""
    try:
        points = check_points(values)
        if points.shape[1] != 1:
            raise InputError(f"It has {points.shape[1]} columns. Give one, or use LogConcaveClassifier for several.")
        row_weights = check_weights(weights, len(points))
        prepare_sample(points, row_weights)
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


def _resample(cases: Group, controls: Group, smoothed: bool, seed: int) -> _Resample:
    random = np.random.default_rng(seed)
    fits = fit_pair(bootstrapped(cases, random), bootstrapped(controls, random), smoothed)
    return _Resample(fits, fits.auc(), fit_pair(*permuted(cases, controls, random), smoothed).distance())


def _percentiles(values: ArrayLike, level: float) -> Floats:
    inputs.check_number("level", level, 0, 1)
    return np.asarray(np.quantile(np.asarray(values), [(1 - level) / 2, (1 + level) / 2], axis=0))
