"""Clusters that need not be ellipses."""

import copy
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import DensityMixin, clone
from sklearn.exceptions import ConvergenceWarning

from lcviz.estimators import inputs
from lcviz.estimators.base import Estimator
from lcviz.estimators.density import from_fit
from lcviz.estimators.derived import DensityMethods, DerivedDensity, restored_density
from lcviz.estimators.inputs import Seed
from lcviz.estimators.persistence import DensityFit
from lcviz.estimators.running import map_jobs, on_one_blas_thread, run_to_end
from lcviz.estimators.verdicts import summary_lines
from lcviz.geometry import Boundaries, boundaries_of
from lcviz.style import SHARES
from lcviz.text import signed
from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.checks import check_weights
from lcviz_core.density.closed_form import Density
from lcviz_core.density.sample import prepare_rows
from lcviz_core.errors import CollapseWarning, InputError
from lcviz_core.inference.stability import RESAMPLES, Stability, accumulated, jaccard_indices, resampled_weights
from lcviz_core.inference.verdicts import comparisons_of
from lcviz_core.mixture import checks
from lcviz_core.mixture.fitting import Found, find_clusters, found, iter_levels, other_partitions
from lcviz_core.mixture.plan import MixturePlan
from lcviz_core.mixture.search.candidates import Search, run_in_turn
from lcviz_core.mixture.search.clusters import Clusters
from lcviz_core.mixture.search.data import TableColumns
from lcviz_core.mixture.search.levels import count_evidence as evidence_of
from lcviz_core.mixture.settings import SETTINGS
from lcviz_core.mixture.snapshot import FittedRows, MixtureSnapshot
from lcviz_core.solvers.table import automatic_solver

# scikit-learn expects `fit` to finish its work and to give its warnings, which is cheap for so few rows.
_MOST_ROWS_WITH_TENTS_AT_ONCE = 1000
_OF_TENTS = ("weights_", "means_", "components_", "log_likelihood_", "n_iter_", "converged_")
_SET_ASIDE = "Set aside as far from every cluster: {rows}. Correct them, or give outliers=False to fit them too."


class LogConcaveMixture(DensityMethods, DensityMixin, Estimator):
    """A mixture of log-concave densities, for 1 to 6 columns. The clusters do not depend on the columns' units.

    Parametric components find the clusters and assign the rows. Then each cluster gets its maximum-likelihood
    log-concave density, which describes it, and assigns no row unless the preset is "paper". On more than 1,000
    distinct rows, those densities are fitted when something first needs them, such as `components_` or `weights_`.

    Parameters
    ----------
    n_components : int or "auto", default="auto"
        "auto" finds the number, up to 12. A component that collapses is dropped with a warning, so there may be fewer.
    preset : {"default", "paper"}, default="default"
        The default searches widely for the clusters, sets far rows aside, and calibrates the probabilities. "paper" is
        Rathke and Schnörr's plain EM from one start, which does none of that.
    init : {"auto", "hierarchical", "kmeans"} or array-like of shape (n_samples,), default="auto"
        The kind of first partitions, or one label for each row. "auto" needs no random numbers. For the paper's EM it
        means "hierarchical", which is model-based agglomerative clustering.
    n_init : int, default=1
        Each beyond the first adds 16 random starts. Of the paper's EM, the likeliest of so many runs is kept.
    outliers : bool, default=True
        Whether to set aside rows that are far from every cluster.
    max_iter : int, default=200
        The most steps of EM on the clusters' log-concave densities.
    tol : float, optional
        EM stops when three steps gain less than this for each row. By default 3e-3, and 5e-5 for the paper's.
    n_jobs : int, optional
        Candidates, levels and resamples to fit at once, through joblib. The result does not depend on it.
    progress : bool, default=False
        Show a progress bar when `fit` or `stability` takes more than a second.
    random_state : int, Generator or None, default=0

    Attributes
    ----------
    n_components_ : int
        The number of clusters. They are numbered by their mean in the first column, unless labels were given.
    weights_ : ndarray of shape (n_components_,)
        Their shares of the rows that are not set aside.
    means_ : ndarray of shape (n_components_, n_features)
        Their means.
    components_ : list of LogConcaveDensity
        Their maximum-likelihood densities.
    outliers_ : ndarray of bool, of shape (n_samples,)
        True for each fitted row that was set aside. `predict` still labels it.
    log_likelihood_ : float
        Of the exactly normalised mixture, with a uniform background for the rows that are set aside.
    selection_score_ : float
        The evidence for the components that assign the rows, in nats a row; higher is better. NaN for "paper".
    n_components_scores_ : dict
        With "auto", the evidence in nats for each number of components that was tried. One cluster may need several,
        so the best need not be `n_components_`. Otherwise empty.
    n_iter_ : int
        The steps of EM.
    converged_ : bool
        Whether EM met its stopping rule.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if the fitted table had any.
    projection_ : object or None
        In a model from `analyse`, the app or the command line: the way from the table's `columns` to the fitted
        coordinates. Every method takes a DataFrame that way. `apply(rows)` gives the coordinates themselves.

    Examples
    --------
    >>> import numpy as np
    >>> from lcviz import LogConcaveMixture
    >>> X = np.random.default_rng(0).gamma(2, size=(200, 2)) + np.repeat([[0, 0], [12, 0]], 100, axis=0)
    >>> LogConcaveMixture().fit(X).weights_.round(1)
    array([0.5, 0.5])
    """

    _snapshot: MixtureSnapshot
    _deferred: "_DeferredTents | None" = None
    _fitted_attributes = (
        *("_snapshot", "n_components_", "weights_", "means_", "components_", "outliers_", "log_likelihood_"),
        *("selection_score_", "n_components_scores_", "n_iter_", "converged_", "_deferred"),
    )

    def __init__(
        self,
        n_components: int | str = "auto",
        *,
        preset: str = "default",
        init: str | ArrayLike = "auto",
        n_init: int = 1,
        outliers: bool = True,
        max_iter: int = 200,
        tol: float | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Seed = 0,
    ) -> None:
        self.n_components = n_components
        self.preset = preset
        self.init = init
        self.n_init = n_init
        self.outliers = outliers
        self.max_iter = max_iter
        self.tol = tol
        self.n_jobs = n_jobs
        self.progress = progress
        self.random_state = random_state

    def fit(
        self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None, known_labels: ArrayLike | None = None
    ) -> Self:
        """Find the clusters.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional
            A weight counts as that many copies of its row.
        known_labels : array-like of int, of shape (n_samples,), optional
            The cluster of each row, or -1 where it is unknown. If any label is too large to be a cluster's number, the
            labels are renumbered from 0 in their order.

        Returns
        -------
        self

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> X = [0, 1, 2, 3, 20, 21, 22, 23]
        >>> LogConcaveMixture(2).fit(X, known_labels=[1, -1, -1, -1, 0, -1, -1, -1]).predict([1.5, 21.5])
        array([1, 0])
        """
        steps = self._with_warnings(
            iter_steps(self, X, sample_weight, known_labels, defers_above=_MOST_ROWS_WITH_TENTS_AT_ONCE)
        )
        run_to_end(steps, self.progress, lambda step: f"log-likelihood {step.log_likelihood:.2f}")
        warn_unless_converged(self)
        return self

    def iter_fit(
        self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None, known_labels: ArrayLike | None = None
    ) -> Iterator[MixtureSnapshot]:
        """Fit step by step. The estimator is usable after each.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional
        known_labels : array-like of int, of shape (n_samples,), optional

        Returns
        -------
        iterator of snapshots
            Each has `iteration`, `phase`, `log_likelihood` and `weights`. The last phase is "done".

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> first, *_, last = LogConcaveMixture(2).iter_fit([0, 1, 2, 3, 20, 21, 22, 23])
        >>> first.phase, last.phase
        ('start', 'done')
        """
        return self._with_warnings(iter_steps(self, X, sample_weight, known_labels))

    def fit_predict(
        self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None, known_labels: ArrayLike | None = None
    ) -> Ints:
        """Find the clusters, and give each row's. A row with a known label keeps it.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional
        known_labels : array-like of int, of shape (n_samples,), optional

        Returns
        -------
        ndarray of shape (n_samples,)

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> LogConcaveMixture(2).fit_predict([20, 21, 22, 23, 0, 1, 2, 3])
        array([1, 1, 1, 1, 0, 0, 0, 0])
        """
        self.fit(X, sample_weight=sample_weight, known_labels=known_labels)
        return np.where(self.labels_ < 0, self.predict(X), self.labels_)

    def alternatives(self) -> list[Self]:
        """Other ways to divide the same rows into as many clusters.

        Returns
        -------
        list of LogConcaveMixture
            Up to five fitted mixtures with clearly different partitions. The first is this one. Compare them by
            `selection_score_`, and by what you know of the data.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveMixture
        >>> corners = np.repeat([[0, 0], [9, 0], [0, 9], [9, 9]], 30, axis=0)
        >>> mixture = LogConcaveMixture(2).fit(corners + np.random.default_rng(0).normal(size=(120, 2)))
        >>> first, *others = mixture.alternatives()
        >>> first is mixture, len(others) > 0
        (True, True)
        """
        return [self, *iter_alternatives(self)]

    def levels(self) -> list[Self]:
        """The same rows in fewer and in more clusters.

        Returns
        -------
        list of LogConcaveMixture
            Fitted mixtures, from one cluster up to as many as the search found components, and at least one more than
            this mixture has. This one is among them. Ask each for its `summary`. A finer level need not be nested in a
            coarser one.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveMixture
        >>> mixture = LogConcaveMixture("auto").fit(np.random.default_rng(0).normal(size=100))
        >>> [level.n_components_ for level in mixture.levels()], mixture.n_components_
        ([1, 2, 3], 1)
        """
        search = _search_of(self)
        levels = on_one_blas_thread(iter_levels(search, self.n_components_))
        others = [_with_clusters(self, each, search) for each in levels if each.number != self.n_components_]
        for other in others:
            other.set_params(n_components=other.n_components_, preset="default", init=search.init)
        return sorted([self, *others], key=lambda level: level.n_components_)

    def stability(self) -> Floats:
        """How well each cluster comes back in eight fits to 85% of the rows. With "auto", each finds its own number.

        The coordinates stay as they are. The `summary` of an analysis also chooses them afresh.

        Returns
        -------
        ndarray of shape (n_components_,)
            The mean of each cluster's largest Jaccard index with a cluster of a resample. From 0.85 up it is very
            stable, and below 0.6 not to be trusted. A cut through a long cloud can be stable, so see `summary` too.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveMixture
        >>> LogConcaveMixture(2).fit(np.random.default_rng(0).normal(size=100) + np.repeat([0, 20], 50)).stability()
        array([1., 1.])
        """
        return run_to_end(_iter_stability(self), self.progress, lambda _: "resampling", RESAMPLES).indices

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
        rows = self._found.rows
        if rows is None or (rows.positions < 0).all():
            raise AttributeError("This mixture was saved without the order of its rows. Give them to predict.")
        labels = np.append(self._found.labels, -1)[rows.positions]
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
        return comparisons_of(self._found).depths.copy()

    def summary(self) -> str:
        """Say of each cluster whether it is apart from the rest, overlaps a neighbour, or is not distinct from one.

        Returns
        -------
        str
            One line for each cluster, with the p-value. If "auto" found one cluster and two are plausible, a last line
            says so.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveMixture
        >>> "is not distinct" in LogConcaveMixture(2).fit(np.random.default_rng(0).normal(size=200)).summary()
        True
        """
        return "\n".join(summary_lines(self._found))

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
        fit = self._found
        if self.projection_ is None or not inputs.has_table_columns(X, self.projection_):
            return fit.responsibilities(self._points(X))
        values = self.projection_.values_in(X)
        points, draws = self.projection_.points_and_draws(values)
        probabilities = fit.responsibilities(self._points(points))
        if draws is not None:
            probabilities[self.projection_.gap_counts(values) > 0] = np.mean(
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
        return inputs.weighted_mean(self._density_for_new_rows().log_density(self._points(X)), sample_weight)

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> tuple[Floats, Ints]:  # type: ignore[override]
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

    def smoothed(self) -> DerivedDensity:
        """The mixture that predicts new rows.

        Returns
        -------
        SmoothedMixture
            It is finite everywhere, and has all the members of a density.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveMixture
        >>> np.isfinite(LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).smoothed().score_samples([10, 30]))
        array([ True,  True])
        """
        return restored_density(self._saved())

    def contours(self, probabilities: ArrayLike = SHARES) -> list[list[Floats]]:  # type: ignore[override]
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
        fit = self._found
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
            `label`, `points`, `contours`, `marginals`, `boundary` and `backend`. The manual's gallery explains them.

        Returns
        -------
        holoviews.Overlay or holoviews.Layout
            With styles for both Bokeh and matplotlib.

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> picture = LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).plot(names=["low", "high"])
        """
        # HoloViews is slow to import.
        from lcviz.estimators.plotting import mixture_grouping
        from lcviz.figures.groups import plot_groups
        from lcviz.figures.options import PlotOptions

        self._check_fitted()
        grouping = mixture_grouping(self, snapshot_of(self), names or self._cluster_names)
        return plot_groups(grouping, kind, PlotOptions.of(options), axis, at)

    def _with_warnings(self, steps: Iterator[MixtureSnapshot]) -> Iterator[MixtureSnapshot]:
        warned = 0
        for snapshot in steps:
            for note in snapshot.notes[warned:]:
                warnings.warn(note, CollapseWarning, stacklevel=5)
            warned = max(warned, len(snapshot.notes))
            if snapshot.phase == "done" and self.outliers_.any():
                inputs.warn_of_rows(_SET_ASIDE, np.flatnonzero(self.outliers_), stacklevel=6)
            yield snapshot

    def _plan(self) -> MixturePlan:
        """Labels that were given as `init` are for one fit. Any later search has starts of its own."""
        given = {setting.name: getattr(self, setting.name) for setting in SETTINGS}
        given["init"] = self.init if isinstance(self.init, str) else "auto"
        checked = {setting.name: inputs.check_setting(setting, given[setting.name]) for setting in SETTINGS}
        return MixturePlan(**checked, map_jobs=partial(map_jobs, n_jobs=self.n_jobs))

    def _facts(self) -> dict[str, str]:
        shares = ", ".join(f"{weight:.0%}" for weight in self.weights_)
        facts = {
            "clusters": f"{self.n_components_}, with {shares} of the rows",
            "set aside": f"{self.outliers_.sum():,}",
        }
        return facts | {"log-likelihood": signed(self.log_likelihood_), "converged": "yes" if self.converged_ else "no"}

    def __getattr__(self, name: str) -> Any:
        """It is called only for an attribute that is not there, as those of deferred tents are not."""
        if name in _OF_TENTS and self._deferred is not None:
            self._fitted  # noqa: B018
        # A NotFittedError is an AttributeError too, so the plain lookup must be what raises.
        return object.__getattribute__(self, name)

    @property
    def _found(self) -> MixtureSnapshot:
        """The fit, perhaps without its tents."""
        self._check_fitted()
        return self._snapshot

    @property
    def _fitted(self) -> MixtureSnapshot:
        before = self._found
        if self._deferred is not None:
            finished = run_to_end(self._deferred.steps(), self.progress, lambda _: "fitting each cluster's density")
            self._take(replace(finished, rows=before.rows))
            for note in finished.notes[len(before.notes) :]:
                warnings.warn(note, CollapseWarning, stacklevel=4)
            warn_unless_converged(self)
        return self._snapshot

    def _core_density(self) -> Density:
        return self._fitted.exact

    def _density_for_new_rows(self) -> Density:
        return self._fitted.smoothed

    def _fitted_points(self) -> Floats:
        return self._found.points

    def _fit_to_save(self) -> MixtureSnapshot:
        return self._fitted

    def _restore(self, fit: MixtureSnapshot, names: Sequence[str] | None) -> None:
        inputs.record_columns(self, names, fit.sample.dimension)
        self._take(fit)

    def _take(self, fit: MixtureSnapshot) -> None:
        assert fit.rows is not None
        self.n_components_ = len(fit.weights)
        self.selection_score_ = fit.score
        self.n_components_scores_ = dict(fit.count_scores)
        self.outliers_ = np.zeros(len(fit.rows.positions), np.bool_)
        if fit.outliers is not None:
            self.outliers_ = fit.outliers[fit.rows.positions] & (fit.rows.positions >= 0)
        if fit.components:
            self.weights_ = fit.weights
            self.log_likelihood_ = fit.log_likelihood
            self.n_iter_ = fit.iteration
            self.converged_ = fit.converged
            self.means_ = np.array([each.sample.weights @ each.sample.original for each in fit.components])
            method = automatic_solver(fit.sample.dimension).name
            self.components_ = [from_fit(DensityFit(method, component), self._names) for component in fit.components]
        else:
            for name in _OF_TENTS:
                self.__dict__.pop(name, None)
        self._snapshot = fit
        self._deferred = None

    def _defer(self, found: Found, rows: FittedRows | None, names: Sequence[str] | None) -> None:
        self._restore(replace(found.without_tents, rows=rows), names)
        self._deferred = _DeferredTents(found)


class _DeferredTents:
    """The copies of an estimator share it, so that the tents are fitted only once."""

    def __init__(self, found: Found) -> None:
        self._found = found
        self._last: MixtureSnapshot | None = None

    def steps(self) -> Iterator[MixtureSnapshot]:
        for step in on_one_blas_thread(self._found.tent_steps()) if self._last is None else [self._last]:
            if step.phase == "done":
                self._last = step
            yield step


def iter_steps(
    mixture: LogConcaveMixture,
    X: ArrayLike,
    sample_weight: ArrayLike | None,
    known_labels: ArrayLike | None = None,
    table: TableColumns | None = None,
    defers_above: float = math.inf,
) -> Iterator[MixtureSnapshot]:
    """`iter_fit` without its warnings. The arguments are checked at once, before the first step.

    With more distinct rows than `defers_above`, the tents wait until they are needed. The only step is then one
    without them.
    """
    plan = mixture._plan()
    names = inputs.column_names(X)
    rows, count = _rows_and_count(mixture, X, sample_weight, known_labels, table)
    start = None
    if not isinstance(mixture.init, str):
        start, count = checks.given_partition(mixture.init, rows.positions, rows.sample.size, count)

    def snapshots() -> Iterator[MixtureSnapshot]:
        for snapshot in on_one_blas_thread(plan.steps(rows, count, start)):
            mixture._restore(replace(snapshot, rows=rows), names)
            yield mixture._snapshot

    def without_tents() -> Iterator[MixtureSnapshot]:
        mixture._defer(plan.found(rows, count, start), rows, names)
        yield mixture._snapshot

    defers = plan.preset != "paper" and rows.sample.size > defers_above
    return on_one_blas_thread(without_tents()) if defers else snapshots()


def assignment_to(
    mixture: LogConcaveMixture, points: Floats, weights: Floats, known: Ints, table: TableColumns | None
) -> Callable[[Floats], Floats]:
    """What `predict_proba` would be after a fit to these points. It is quicker, and leaves the mixture as it is."""
    plan = replace(mixture._plan(), map_jobs=run_in_turn)  # A parallel job must not start jobs of its own.
    return plan.probabilities(*_rows_and_count(mixture, points, weights, known, table))


def with_table(mixture: LogConcaveMixture, table: TableColumns | None) -> LogConcaveMixture:
    """A copy that knows the columns behind its points, as one that was read from a file does not."""
    rows = mixture._found.rows
    assert rows is not None
    other = copy.copy(mixture)
    other._snapshot = replace(mixture._found, rows=replace(rows, table=_at_points(table, rows.positions)))
    return other


def _rows_and_count(
    mixture: LogConcaveMixture,
    X: ArrayLike,
    sample_weight: ArrayLike | None,
    known_labels: ArrayLike | None,
    table: TableColumns | None,
) -> tuple[FittedRows, int | None]:
    sample, positions = prepare_rows(X, sample_weight, inputs.column_names(X), mixture._plan().sets_strays_aside)
    count = checks.checked_count(mixture.n_components, sample)
    known = checks.known_clusters(known_labels, positions, count)
    shares = checks.known_shares(known, positions, check_weights(sample_weight, len(positions)))
    seed = int(inputs.make_random(mixture.random_state).integers(2**62))
    return FittedRows(sample, positions, known, shares, seed, _at_points(table, positions)), count


def _at_points(table: TableColumns | None, positions: Ints) -> TableColumns | None:
    """From a table with a row behind each of the user's rows, one with a row behind each distinct point."""
    if table is None:
        return None
    rows = np.empty(positions.max() + 1, np.int64)
    rows[positions[positions >= 0]] = table.rows[positions >= 0]
    return table._replace(rows=rows)


def warn_unless_converged(mixture: LogConcaveMixture) -> None:
    if mixture._deferred is None and not mixture.converged_:
        message = f"EM stopped after {mixture.n_iter_} steps, before it had converged. Raise max_iter or tol."
        warnings.warn(message, ConvergenceWarning, stacklevel=3)


def search_result_of(mixture: LogConcaveMixture) -> MixtureSnapshot:
    """Enough to assign rows and to give verdicts. It may lack the tents."""
    return mixture._found


def snapshot_of(mixture: LogConcaveMixture) -> MixtureSnapshot:
    return mixture._fitted


def count_evidence(mixture: LogConcaveMixture) -> tuple[int, dict[int, float]]:
    """The number of clusters that "auto" finds in a fitted mixture's rows, and the evidence for each that it tries."""
    if mixture.n_components_scores_:
        return mixture.n_components_, mixture.n_components_scores_
    search = _search_of(mixture)
    return find_clusters(search, None).number, evidence_of(search)


def _iter_stability(mixture: LogConcaveMixture) -> Iterator[Stability]:
    """After each resample of the fitted points."""
    fit = mixture._found
    assert fit.rows is not None
    sample = fit.sample
    weights = sample.weights * sample.total_weight
    weights = weights.round() if sample.has_counts else weights
    known = np.full(sample.size, -1)
    known[fit.rows.positions[fit.rows.known >= 0]] = fit.rows.known[fit.rows.known >= 0]
    points = replace(fit.rows, positions=np.arange(sample.size), known=known)
    labels = fit.labels if fit.outliers is None else np.where(fit.outliers, -1, fit.labels)
    unfitted = clone(mixture).set_params(init=mixture._plan().init)
    fixed = (unfitted, points, labels, mixture.n_components_)
    jobs = [(*fixed, resampled_weights(points, weights, index)) for index in range(RESAMPLES)]
    return accumulated(on_one_blas_thread(map_jobs(_refitted, jobs, mixture.n_jobs)))


def _refitted(
    mixture: LogConcaveMixture, rows: FittedRows, labels: Ints, count: int, weights: Floats
) -> tuple[Floats, int]:
    """The Jaccard index of each of the `count` clusters in `labels`, and the resample's own number of clusters."""
    points = rows.sample.original
    try:
        shares = assignment_to(mixture, points, weights, rows.known, rows.table)(points)
    except InputError:  # Too few rows are left for any cluster to come back.
        return np.zeros(count), 1
    return jaccard_indices(labels, count, shares.argmax(axis=1), weights), shares.shape[1]


def iter_level_probabilities(mixture: LogConcaveMixture, points: Floats) -> Iterator[Floats]:
    """Those at some points under each of `levels`, from coarse to fine. No tent is fitted."""
    for clusters in on_one_blas_thread(iter_levels(_search_of(mixture), mixture.n_components_)):
        yield clusters.assignment.probabilities(points)


def probabilities_with(mixture: LogConcaveMixture, count: int, points: Floats) -> Floats:
    """Those at some points if the same rows had this many clusters. No tent is fitted."""
    return find_clusters(_search_of(mixture), count).assignment.probabilities(points)


def iter_alternatives(mixture: LogConcaveMixture) -> Iterator[Any]:
    """Each alternative but the first, as it is finished."""

    def alternatives() -> Iterator[LogConcaveMixture]:
        search = replace(_search_of(mixture), init="auto")
        for clusters in other_partitions(search, mixture._found.labels, mixture.n_components_):
            yield _with_clusters(mixture, clusters, search)

    return on_one_blas_thread(alternatives())


def _search_of(mixture: LogConcaveMixture) -> Search:
    rows = mixture._found.rows
    assert rows is not None
    return mixture._plan().search(rows)


def _with_clusters(mixture: LogConcaveMixture, clusters: Clusters, search: Search) -> Any:
    """A copy of the mixture with another partition, whose tents wait until they are needed."""
    other = copy.copy(mixture)
    other._defer(found(clusters, search, mixture.max_iter, mixture.tol), mixture._found.rows, mixture._names)
    other.projection_ = mixture.projection_
    return other
