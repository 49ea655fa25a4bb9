"""A density for any data, with nothing to tune."""

from collections.abc import Sequence
from typing import Any, Self

from numpy.typing import ArrayLike
from sklearn.base import DensityMixin

from lcviz.estimators import inputs
from lcviz.estimators.base import Estimator
from lcviz.estimators.derived import DensityMethods
from lcviz.estimators.inputs import Seed
from lcviz.estimators.persistence import AutoFit
from lcviz.estimators.running import on_one_blas_thread, run_to_end
from lcviz.style import MOST_POINTS, subsample
from lcviz_core.arrays import Floats
from lcviz_core.automatic.stacking import FOLDS, stack_steps
from lcviz_core.density.closed_form import Density
from lcviz_core.density.sample import prepare_sample


class AutoDensity(DensityMethods, DensityMixin, Estimator):
    """A density for 1 to 6 columns of any shape: several peaks, heavy tails, sharp edges or rounded values.

    It is a weighted sum of log-concave estimates and of mixtures of log-concave components, fitted to the columns and
    to their logarithms. The weights are those that predict held-out rows best.

    Parameters
    ----------
    progress : bool, default=False
        Show a progress bar when `fit` takes more than a second.
    random_state : int, Generator or None, default=0
        Chooses the rows that are held out.

    Attributes
    ----------
    weights_ : dict
        The weight of each kind of member, such as "log-concave shapes, log scale". The largest comes first.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if the fitted table had any.
    projection_ : object or None
        In a model from the app or the command line: the way from the table's `columns` to the fitted coordinates.

    Examples
    --------
    >>> import numpy as np
    >>> from lcviz import AutoDensity
    >>> X = np.random.default_rng(0).normal(size=300) + np.tile([0, 8], 150)
    >>> AutoDensity().fit(X).tail_probability([0, 4, 8]) < 0.01
    array([False,  True, False])
    """

    _fit: AutoFit
    _fitted_attributes = ("_fit", "weights_")

    def __init__(self, *, progress: bool = False, random_state: Seed = 0) -> None:
        self.progress = progress
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> Self:
        """Find the density.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
            One row for each point. A DataFrame's column names are kept.
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional
            A weight counts as that many copies of its row.

        Returns
        -------
        self

        Raises
        ------
        ValueError
            If no density exists, such as for a constant column. An earlier fit stays in place.

        Examples
        --------
        >>> from lcviz import AutoDensity
        >>> AutoDensity().fit([3.1, 0.4, 1.5, 9.2, 0.6, 5.3]).n_features_in_
        1
        """
        names = inputs.column_names(X)
        sample = prepare_sample(X, sample_weight, names)
        steps = on_one_blas_thread(stack_steps(sample, inputs.make_random(self.random_state)))
        stack = run_to_end(steps, self.progress, lambda _: "holding out rows", FOLDS + 1)
        assert stack is not None
        self._restore(AutoFit(*stack, sample.original[subsample(sample.size, MOST_POINTS)]), names)
        return self

    def _core_density(self) -> Density:
        self._check_fitted()
        return self._fit.density

    def _fitted_points(self) -> Floats:
        return self._fit.points

    def _facts(self) -> dict[str, str]:
        return {kind: f"{weight:.0%}" for kind, weight in self.weights_.items() if weight >= 0.005}

    def _fit_to_save(self) -> AutoFit:
        return self._fit

    def _restore(self, fit: AutoFit, names: Sequence[str] | None) -> None:
        self._fit = fit
        weights = dict.fromkeys(fit.kinds, 0.0)
        for kind, weight in zip(fit.kinds, fit.density.weights, strict=True):
            weights[kind] += float(weight)
        self.weights_ = dict(sorted(weights.items(), key=lambda pair: -pair[1]))
        inputs.record_columns(self, names, fit.density.dimension)
