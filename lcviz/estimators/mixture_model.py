"""What a fitted mixture can do: predict, score, sample and plot. `mixture.py` fits it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import DensityMixin

from lcviz.estimators import inputs
from lcviz.estimators.base import Estimator
from lcviz.estimators.density import from_fit
from lcviz.estimators.derived import SmoothedMixture
from lcviz.estimators.geometry import Boundaries, boundaries_of
from lcviz.estimators.inputs import Seed
from lcviz.estimators.mixture_summary import summarise
from lcviz.estimators.persistence import DensityFit
from lcviz.style import SHARES
from lcviz.text import signed
from lcviz_core.arrays import Floats, Ints
from lcviz_core.inference.verdicts import Pairs
from lcviz_core.mixture.snapshot import MixtureSnapshot
from lcviz_core.solvers.table import automatic_solver


class MixtureModel(DensityMixin, Estimator):
    """The fitted state of a `LogConcaveMixture`, and the methods that only read it."""

    _snapshot: MixtureSnapshot
    _fitted_attributes = (
        *("_snapshot", "n_components_", "weights_", "means_", "components_", "outliers_", "log_likelihood_"),
        *("selection_score_", "n_components_scores_", "n_iter_", "converged_"),
    )

    @property
    def labels_(self) -> Ints:
        """The cluster of each fitted row. A row with a known label keeps it, and one without weight has -1.

        Returns
        -------
        ndarray of shape (n_samples,)

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> LogConcaveMixture(2).fit([20, 21, 22, 23, 0, 1, 2, 3]).labels_
        array([1, 1, 1, 1, 0, 0, 0, 0])
        """
        rows = self._fitted.rows
        if rows is None or (rows.positions < 0).all():
            raise AttributeError("This mixture was saved without the order of its rows. Give them to predict.")
        labels = np.append(self._fitted.labels, -1)[rows.positions]
        return np.where(rows.known >= 0, rows.known, labels)

    def separations(self) -> Floats:
        """The depth of the valley between each two clusters, along the line that separates them best.

        Returns
        -------
        ndarray of shape (n_components_, n_components_)
            The share by which the density of their rows falls below the lower of their peaks. 0: no valley, as in one
            cloud that is cut. 1: an empty gap. Chance alone gives up to about 0.1 with 500 rows, and more with fewer.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveMixture
        >>> X = np.random.default_rng(0).normal(size=400) + np.repeat([0, 20], 200)
        >>> LogConcaveMixture(2).fit(X).separations().round(1)
        array([[0., 1.],
               [1., 0.]])
        """
        return Pairs(self._fitted).separations

    def summary(self) -> str:
        """Say of each cluster whether it is apart from the rest, overlapping but needed, or a cut through one cloud.

        Returns
        -------
        str
            One line for each cluster.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveMixture
        >>> "a cut through one cloud" in LogConcaveMixture(2).fit(np.random.default_rng(0).normal(size=200)).summary()
        True
        """
        clusters = enumerate(summarise(Pairs(self._fitted)))
        return "\n".join(f"Cluster {k} ({each.share:.0%} of the rows) {each.words(0)}." for k, each in clusters)

    def predict(self, X: ArrayLike) -> Ints:
        """The likeliest cluster of each row, numbered from 0.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples,)

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).predict([-1, 19])
        array([0, 1])
        """
        return self.predict_proba(X).argmax(axis=1)

    def predict_proba(self, X: ArrayLike) -> Floats:
        """The probability of each cluster at each row, with the doubt about where the boundaries lie.

        With the preset "paper" they are those of `components_`, and too sure on small samples.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples, n_components_)

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).predict_proba([1]).round(2)
        array([[1., 0.]])
        """
        fit = self._fitted
        if self.projection_ is None or not inputs.has_table_columns(X, self.projection_):
            return fit.responsibilities(self._points(X))
        values = self.projection_.values_in(X)
        points, draws = self.projection_.points_and_draws(values)
        probabilities = fit.responsibilities(self._points(points))
        if draws is not None:
            probabilities[np.isnan(values).any(axis=1)] = np.mean(
                [fit.responsibilities(each) for each in draws], axis=0
            )
        return probabilities

    def score_samples(self, X: ArrayLike) -> Floats:
        """The log density of the exactly normalised mixture.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples,)
            Finite at every fitted row, and -inf where no component reaches. For new rows, use `smoothed()`.

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).score_samples([1, 30]).round(1)
        array([-1.8, -inf])
        """
        return self._fitted.exact.log_density(self._points(X))

    def score(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
        """The mean log density of new rows, as scikit-learn's searches and cross-validation need it.

        It is that of `smoothed()`, which is finite everywhere. So it is not the mean of `score_samples`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional

        Returns
        -------
        float
            In nats a row. Higher is better.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveMixture
        >>> from sklearn.model_selection import GridSearchCV
        >>> X = np.random.default_rng(0).normal(size=(150, 1)) + np.tile([[0], [9]], (75, 1))
        >>> GridSearchCV(LogConcaveMixture(), {"n_components": [1, 2]}).fit(X).best_params_
        {'n_components': 2}
        """
        return inputs.weighted_mean(self._fitted.smoothed.log_density(self._points(X)), sample_weight)

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> tuple[Floats, Ints]:
        """Draw points from the mixture, exactly.

        Parameters
        ----------
        n_samples : int, default=1
        random_state : int, Generator or None

        Returns
        -------
        points : ndarray of shape (n_samples, n_features)
        labels : ndarray of shape (n_samples,)
            The component of each, or -1 for the background of a mixture with outliers.

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> points, labels = LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).sample(5, random_state=0)
        >>> points.shape, labels.shape
        ((5, 1), (5,))
        """
        return inputs.labelled_draws(self._fitted.exact, self.n_components_, n_samples, random_state)

    def smoothed(self) -> SmoothedMixture:
        """The mixture that predicts new rows.

        Returns
        -------
        SmoothedMixture
            It has `score_samples`, which is finite everywhere, `score` and `sample`.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveMixture
        >>> np.isfinite(LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).smoothed().score_samples([10, 30]))
        array([ True,  True])
        """
        return SmoothedMixture(self._fitted, self._names, self.projection_)

    def contours(self, probabilities: ArrayLike = SHARES) -> list[list[Floats]]:
        """For each cluster, the exact outlines of the smallest regions that hold these shares of it.

        Parameters
        ----------
        probabilities : array-like, default=(0.5, 0.9)

        Returns
        -------
        list
            What `contours` of each of `components_` gives. Those also have `cells`.

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).contours([0.5])[1][0].shape
        (2, 1)
        """
        self._check_fitted()
        return [component.contours(probabilities) for component in self.components_]

    def boundaries(self) -> Boundaries:
        """Where the likeliest cluster changes, within the range of the fitted rows. For 1-D and 2-D fits.

        Returns
        -------
        dict
            For each two clusters (i, j) that meet, a list of (m, d) lines. On a line, each is one point.

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).boundaries()[0, 1][0].round(1)
        array([[11.5]])
        """
        fit = self._fitted
        points = fit.points if fit.outliers is None else fit.points[~fit.outliers]
        return boundaries_of(fit.responsibilities, points.min(axis=0), points.max(axis=0))

    def plot(
        self,
        kind: str = "density",
        *,
        names: Sequence[str] | None = None,
        axis: int | str | None = None,
        at: float | None = None,
        **options: Any,
    ) -> Any:
        """Draw the fitted points by cluster, with each one's contours and the boundaries between them.

        Parameters
        ----------
        kind : {"density", "cells", "log density", "tent", "slice"}, default="density"
            Above 2-D, "density" is a grid of panels. In 3-D, the others but for "tent" show a slice.
        names : list of str, optional
            One for each cluster.
        axis : int or str, optional
            Of a 3-D fit, the coordinate that a slice holds fixed. By default the last.
        at : float, optional
            Its value. By default the mean.
        **options
            `title`, `xlabel`, `ylabel`, `xlim`, `ylim`, `width`, `height`, `color`, `cmap`, `colorbar`, `legend`,
            `label`, `points`, `contours` and `backend`. The manual's gallery explains them.

        Returns
        -------
        holoviews.Overlay or holoviews.Layout
            With styles for both Bokeh and matplotlib.

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> picture = LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).plot(names=["low", "high"])
        """
        from lcviz.figures.models import plot_mixture  # HoloViews is slow to import.

        self._check_fitted()
        return plot_mixture(self, kind, axis, at, names, options)

    def _facts(self) -> dict[str, str]:
        shares = ", ".join(f"{weight:.0%}" for weight in self.weights_)
        facts = {
            "clusters": f"{self.n_components_}, with {shares} of the rows",
            "set aside": f"{self.outliers_.sum():,}",
        }
        return facts | {"log-likelihood": signed(self.log_likelihood_), "converged": "yes" if self.converged_ else "no"}

    @property
    def _fitted(self) -> MixtureSnapshot:
        self._check_fitted()
        return self._snapshot

    def _fit_to_save(self) -> MixtureSnapshot:
        return self._snapshot

    def _restore(self, fit: MixtureSnapshot, names: Sequence[str] | None) -> None:
        dimension = fit.components[0].sample.dimension
        inputs.record_columns(self, names, dimension)
        self._snapshot, self.weights_, self.log_likelihood_ = fit, fit.weights, fit.log_likelihood
        self.n_components_, self.n_iter_, self.converged_ = len(fit.weights), fit.iteration, fit.converged
        self.selection_score_, self.n_components_scores_ = fit.score, dict(fit.count_scores)
        self.means_ = np.array([each.sample.weights @ each.sample.original for each in fit.components])
        assert fit.rows is not None
        self.outliers_ = np.zeros(len(fit.rows.positions), np.bool_)
        if fit.outliers is not None:
            self.outliers_ = fit.outliers[fit.rows.positions] & (fit.rows.positions >= 0)
        method = automatic_solver(dimension).name
        self.components_ = [from_fit(DensityFit(method, component), names) for component in fit.components]
