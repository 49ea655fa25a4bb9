"""How many clusters, and how a Gaussian mixture does beside a log-concave one."""

import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from lcviz.estimators import inputs
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.estimators.parallel import map_jobs
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.checks import check_points, check_weights
from lcviz_core.geometry.moments import systematic_counts, weighted_moments

_FOLDS = 3


class SweepPoint(NamedTuple):
    """Mean held-out log densities, and their standard errors."""

    k: int
    log_concave: float
    gaussian: float
    log_concave_error: float
    gaussian_error: float


def gaussian_mixture_from(X: ArrayLike, start_labels: Ints, sample_weight: ArrayLike | None = None) -> GaussianMixture:
    """EM for Gaussians from the same partition. Rows labelled -1 are left out."""
    points = check_points(X)
    weights = check_weights(sample_weight, len(points))[start_labels >= 0]
    points, labels = points[start_labels >= 0], start_labels[start_labels >= 0]
    ridge = 1e-6 * float(points.var(axis=0).min())
    clusters = [weights * (labels == label) for label in np.unique(labels)]
    means, covariances = zip(*(weighted_moments(points, cluster) for cluster in clusters), strict=True)
    precisions = np.linalg.inv(np.array(covariances) + np.diag(1e-4 * points.var(axis=0)))
    mixture = GaussianMixture(
        len(clusters),
        tol=1e-5,
        max_iter=500,
        reg_covar=ridge,
        weights_init=np.sum(clusters, axis=1) / weights.sum(),
        means_init=np.array(means),
        precisions_init=(precisions + precisions.transpose(0, 2, 1)) / 2,
    )
    if np.ptp(weights) > 0:  # scikit-learn's mixture takes no weights, so rows are repeated in proportion.
        points = np.repeat(points, systematic_counts(weights, max(len(points), 20_000)), axis=0)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return mixture.fit(points)


def iter_sweep(
    X: ArrayLike,
    ks: Iterable[int],
    n_jobs: int | None = None,
    random_state: inputs.Seed = 0,
    sample_weight: ArrayLike | None = None,
) -> Iterator[SweepPoint]:
    """Three-fold cross-validation. The components are smoothed, so that a point outside the hull has a finite score."""
    points, counts = check_points(X), list(ks)
    weights = check_weights(sample_weight, len(points))
    random = inputs.make_random(random_state)
    folds, seed = random.permutation(len(points)) % _FOLDS, int(random.integers(2**31))
    results = map_jobs(
        _score_fold, [(points, weights, folds == fold, k, seed) for k in counts for fold in range(_FOLDS)], n_jobs
    )
    shares = weights / weights.sum()
    for k in counts:
        scores = np.empty((2, len(points)))
        for fold in range(_FOLDS):
            scores[:, folds == fold] = next(results)
        means = (scores * shares).sum(axis=1)
        errors = np.sqrt(np.square((scores - means[:, None]) * shares).sum(axis=1))
        yield SweepPoint(k, *map(float, means), *map(float, errors))


def _score_fold(points: Floats, weights: Floats, held_out: Bools, k: int, seed: int) -> tuple[Floats, Floats]:
    training, test = points[~held_out], points[held_out]
    training_weights = weights[~held_out]
    # A looser tolerance than a fit's: the last steps of EM sharpen edges that the smoothing blurs again.
    mixture = LogConcaveMixture(k, tol=1e-3, random_state=seed)
    *_, last = mixture.iter_fit(training, sample_weight=training_weights)
    terms = [component.smoothed().score_samples(test) for component in mixture.components_]
    gaussian = gaussian_mixture_from(training, last.start_labels, training_weights)
    return logsumexp(np.column_stack(terms) + np.log(mixture.weights_), axis=1), gaussian.score_samples(test)
