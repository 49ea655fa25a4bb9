"""How many clusters, and how a Gaussian mixture does beside a log-concave one."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from lcviz.estimators import inputs
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.estimators.running import map_jobs
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.checks import check_points, check_weights
from lcviz_core.geometry.moments import systematic_counts, weighted_moments

_FOLDS = 3


class SweepPoint(NamedTuple):
    """Mean held-out log densities, and the standard errors of their differences from the best of their kind."""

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
) -> Iterator[tuple[SweepPoint, ...]]:
    """Three-fold cross-validation, yielding after each fold all the points that are complete.

    The components are smoothed, so that a row outside the hull has a finite score.
    """
    points, counts = check_points(X), list(ks)
    weights = check_weights(sample_weight, len(points))
    random = inputs.make_random(random_state)
    folds, seed = random.permutation(len(points)) % _FOLDS, int(random.integers(2**31))
    results = map_jobs(
        _score_fold, [(points, weights, folds == fold, k, seed) for k in counts for fold in range(_FOLDS)], n_jobs
    )
    scores = np.empty((len(counts), 2, len(points)))
    for job, result in enumerate(results):
        scores[job // _FOLDS][:, folds == job % _FOLDS] = result
        yield _summarise(counts, scores[: (job + 1) // _FOLDS], weights / weights.sum())


def suggested_count(points: Sequence[SweepPoint], kind: str = "log_concave") -> int:
    """The fewest clusters whose score is within one standard error of the best."""
    best = max(getattr(point, kind) for point in points)
    return min(point.k for point in points if getattr(point, kind) + getattr(point, f"{kind}_error") >= best)


def _summarise(counts: Sequence[int], scores: Floats, shares: Floats) -> tuple[SweepPoint, ...]:
    """From (counts, 2 kinds, rows). A row that is rare under one mixture is so under all, hence the differences."""
    if not len(scores):
        return ()
    means = (scores * shares).sum(axis=2)
    differences = scores - scores[means.argmax(axis=0), [0, 1]]
    deviations = differences - (means - means.max(axis=0))[:, :, None]
    errors = np.sqrt(np.square(deviations * shares).sum(axis=2))
    return tuple(SweepPoint(k, *row) for k, row in zip(counts, np.hstack([means, errors]).tolist(), strict=False))


def _score_fold(points: Floats, weights: Floats, held_out: Bools, k: int, seed: int) -> tuple[Floats, Floats]:
    training, test = points[~held_out], points[held_out]
    training_weights = weights[~held_out]
    mixture = LogConcaveMixture(k, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # They would name the rows of a fold.
        last = last_of(mixture.iter_fit(training, sample_weight=training_weights))
    gaussian = gaussian_mixture_from(training, last.start_labels, training_weights)
    return mixture.smoothed().score_samples(test), gaussian.score_samples(test)
