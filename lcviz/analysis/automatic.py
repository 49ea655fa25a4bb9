"""An analysis's automatic density, and how it compares with the usual ones on held-out rows."""

import copy
from collections.abc import Callable

import numpy as np
import scipy

from lcviz.analysis.value import Analysis
from lcviz.estimators.automatic import AutoDensity
from lcviz.style import subsample
from lcviz_core.arrays import Floats
from lcviz_core.automatic.rows import drawn_rows
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.density.sample import prepare_sample
from lcviz_core.geometry.moments import systematic_counts
from lcviz_core.inference.shape import Departure, departures

FOLDS = 3
_MOST_ROWS = 1500  # Of the comparison
_FEWEST_ROWS = 10  # For each column
_MOST_GAUSSIANS = 8

Scores = Callable[[Floats, Floats], Floats]  # From the rows to fit and the rows to score


def shape_of(analysis: Analysis) -> list[Departure]:
    dataset = analysis.dataset
    return departures(prepare_sample(dataset.points, dataset.weights, dataset.names))


def automatic_density(analysis: Analysis, progress: bool = False) -> AutoDensity:
    dataset = analysis.dataset
    seed = analysis.choices.seed

    def fit() -> AutoDensity:
        return AutoDensity(progress=progress, random_state=seed).fit(dataset.named_points(), None, dataset.weights)

    key = ("automatic density", analysis.prepared_key, analysis.most_dimensions, seed)
    return copy.copy(analysis.results.remembered(key, fit)).set_params(progress=False)


def held_out_scores(analysis: Analysis) -> dict[str, float]:
    """Each method's mean log density of rows that it was not fitted to. Empty if there are too few rows.

    Rounded values are drawn from their intervals, or a method would be rewarded for a spike on each.
    """
    dataset = analysis.dataset
    rows = drawn_rows(prepare_sample(dataset.points, dataset.weights))
    chosen = np.repeat(np.arange(len(rows.points)), systematic_counts(rows.weights, len(rows.points), 0.5))
    chosen = chosen[subsample(len(chosen), _MOST_ROWS)]
    if len(np.unique(chosen)) < _FEWEST_ROWS * dataset.dimension:
        return {}
    points = rows.points[chosen]
    folds = np.random.default_rng(0).permutation(rows.groups.max() + 1)[rows.groups[chosen]] % FOLDS
    methods: dict[str, Scores] = {"automatic": _automatic, "kernel estimate": _kernels, "Gaussian mixture": _gaussians}
    return {
        name: float(np.concatenate([scores(points[folds != k], points[folds == k]) for k in range(FOLDS)]).mean())
        for name, scores in methods.items()
    }


def _automatic(seen: Floats, new: Floats) -> Floats:
    return AutoDensity().fit(seen).score_samples(new)


def _kernels(seen: Floats, new: Floats) -> Floats:
    """With Scott's bandwidth."""
    checkpoint()
    return np.asarray(scipy.stats.gaussian_kde(seen.T).logpdf(new.T))


def _gaussians(seen: Floats, new: Floats) -> Floats:
    """With the number of components that BIC chooses."""
    from sklearn.mixture import GaussianMixture

    centre = seen.mean(axis=0)
    scale = seen.std(axis=0)
    standard = (seen - centre) / scale
    fits = []
    for count in range(1, min(_MOST_GAUSSIANS, len(seen) // 5) + 1):
        checkpoint()
        fits.append(GaussianMixture(count, reg_covar=1e-3, random_state=0).fit(standard))
    best = min(fits, key=lambda fit: fit.bic(standard))
    return np.asarray(best.score_samples((new - centre) / scale) - np.log(scale).sum())
