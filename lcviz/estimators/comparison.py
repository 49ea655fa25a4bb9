"""A Gaussian mixture beside a log-concave one, and which of them the data supports."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from lcviz.estimators.mixture import LogConcaveMixture, iter_steps, search_result_of, snapshot_of
from lcviz.style import subsample
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.lazy import last_of
from lcviz_core.errors import InputError
from lcviz_core.geometry.moments import systematic_counts, weighted_moments

FOLDS = 5
MOST_ROWS = 4000  # More would take long, and hardly change the verdict.
_MOST_GAUSSIAN_ROWS = 20_000
_RESTARTS = 3
_RIDGE = 1e-4  # On the variances of standardised columns


class HeldOut(NamedTuple):
    """Mean log densities of rows that the mixtures had not seen. With no `rows`, there were too few to hold any out."""

    log_concave: float
    gaussian: float
    error: float  # The standard error of their difference
    rows: int

    @property
    def winner(self) -> str | None:
        """ "log-concave" or "Gaussian"; None if the lead is within two standard errors."""
        lead = self.log_concave - self.gaussian
        return None if not abs(lead) > 2 * self.error else "log-concave" if lead > 0 else "Gaussian"


def gaussians_beside(points: Floats, weights: Floats | None, clusters: Ints, strays: Bools) -> GaussianMixture:
    """The likeliest of EM from this partition and from starts of its own, numbered to match. Strays are left out."""
    weights = (np.ones(len(points)) if weights is None else weights)[~strays]
    points, labels = points[~strays], np.unique(clusters[~strays], return_inverse=True)[1]
    centre, count = points.mean(axis=0), labels.max() + 1
    scale = np.where(points.std(axis=0) > 0, points.std(axis=0), 1)
    standard = (points - centre) / scale
    means, covariances = zip(*(weighted_moments(standard, weights * (labels == k)) for k in range(count)), strict=True)
    precisions = np.linalg.inv(np.array(covariances) + _RIDGE * np.eye(len(scale)))
    same_start = {
        "weights_init": np.bincount(labels, weights) / weights.sum(),
        "means_init": np.array(means),
        "precisions_init": (precisions + precisions.transpose(0, 2, 1)) / 2,
    }
    rows = standard
    if np.ptp(weights) > 0 or len(rows) > _MOST_GAUSSIAN_ROWS:  # scikit-learn's mixture takes no weights.
        rows = np.repeat(standard, systematic_counts(weights, _MOST_GAUSSIAN_ROWS), axis=0)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        options = {"tol": 1e-5, "max_iter": 300, "reg_covar": _RIDGE, "random_state": 0}
        fits = [GaussianMixture(count, **options, **start).fit(rows) for start in (same_start, {"n_init": _RESTARTS})]
    best = max(fits, key=lambda fit: fit.lower_bound_)
    shared = np.bincount(labels * count + best.predict(standard), minlength=count**2).reshape(count, count)
    order = linear_sum_assignment(shared, maximize=True)[1]
    best.weights_, best.means_ = best.weights_[order], centre + scale * best.means_[order]
    best.covariances_ = best.covariances_[order] * np.outer(scale, scale)
    best.precisions_cholesky_ = best.precisions_cholesky_[order] / scale[:, None]
    return best


def held_out_scores(
    fitted: LogConcaveMixture, points: Floats, weights: Floats | None, known: Ints | None, start: Ints | None = None
) -> HeldOut:
    """Cross-validation of both kinds of mixture on the rows that were not set aside.

    Each fold is clustered afresh, unless a `start` gives its partition.
    """
    used = np.flatnonzero(~fitted.outliers_)
    used = np.random.default_rng(0).permutation(used[subsample(len(used), MOST_ROWS)])
    weights = np.ones(len(points)) if weights is None else weights
    scores = np.empty((2, len(used)))
    # The tents are most of a fit's time. If they have no part in the whole fit's density, the folds do without them.
    result_of = snapshot_of if any(snapshot_of(fitted).smoothings) else search_result_of
    try:
        for fold in range(FOLDS):
            is_held = np.arange(len(used)) % FOLDS == fold
            seen, unseen = used[~is_held], points[used[is_held]]
            ours = clone(fitted).set_params(n_components=fitted.n_components_, progress=False)
            ours.set_params(**{} if start is None else {"init": start[seen]})
            last_of(
                iter_steps(ours, points[seen], weights[seen], None if known is None else known[seen], defers_above=0)
            )
            theirs = gaussians_beside(
                points[seen], weights[seen], ours.predict(points[seen]), np.zeros(len(seen), np.bool_)
            )
            scores[:, is_held] = result_of(ours).smoothed.log_density(unseen), theirs.score_samples(unseen)
    except InputError:
        return HeldOut(np.nan, np.nan, np.nan, 0)
    shares, leads = weights[used] / weights[used].sum(), scores[0] - scores[1]
    log_concave, gaussian = (scores @ shares).tolist()
    return HeldOut(log_concave, gaussian, float(np.linalg.norm((leads - leads @ shares) * shares)), len(used))
