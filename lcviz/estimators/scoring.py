"""Scoring a model on rows that it has not seen."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.pipeline import Pipeline

from lcviz.estimators.density import LogConcaveDensity
from lcviz_core.density.checks import check_weights


def held_out_score(estimator: Any, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
    """The mean smoothed log density of new rows: a `scoring` for scikit-learn's searches and cross-validation.

    An estimator's own `score` does not serve there, since one row outside the hull makes it -inf.

    Parameters
    ----------
    estimator : LogConcaveDensity, LogConcaveMixture, or a Pipeline that ends in one
        Fitted. Any other estimator, such as a GaussianMixture to compare with, is scored by its `score_samples`.
    X : array-like of shape (n_samples, n_features)
    y : ignored
    sample_weight : array-like of shape (n_samples,), optional

    Returns
    -------
    float
        In nats a row. Higher is better.

    Examples
    --------
    >>> import numpy as np, lcviz
    >>> from sklearn.model_selection import GridSearchCV
    >>> X = np.random.default_rng(0).normal(size=(150, 1)) + np.tile([[0], [9]], (75, 1))
    >>> search = GridSearchCV(lcviz.LogConcaveMixture(), {"n_components": [1, 2]}, scoring=lcviz.held_out_score)
    >>> search.fit(X).best_params_
    {'n_components': 2}
    """
    while isinstance(estimator, Pipeline):
        X, estimator = estimator[:-1].transform(X) if len(estimator) > 1 else X, estimator[-1]
    if isinstance(estimator, LogConcaveDensity):
        estimator = estimator.smoothed("auto")
    elif hasattr(estimator, "smoothed"):
        estimator = estimator.smoothed()
    log_densities = estimator.score_samples(X)
    return float(np.average(log_densities, weights=check_weights(sample_weight, len(log_densities))))
