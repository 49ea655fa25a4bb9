"""Clusters that need not be ellipses."""

import copy
import itertools
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

from lcviz.estimators import inputs, mixture_plan
from lcviz.estimators.inputs import Seed
from lcviz.estimators.mixture_model import MixtureModel
from lcviz.estimators.running import map_jobs, run_to_end
from lcviz.estimators.settings import add_arguments, documented, store
from lcviz_core.arrays import Floats, Ints
from lcviz_core.errors import CollapseWarning
from lcviz_core.inference.stability import RESAMPLES, jaccard_indices
from lcviz_core.mixture.fitting import iter_levels, other_partitions, with_tents
from lcviz_core.mixture.search.candidates import Search, run_in_turn
from lcviz_core.mixture.search.clusters import Clusters
from lcviz_core.mixture.search.levels import choose_count
from lcviz_core.mixture.settings import SETTINGS
from lcviz_core.mixture.snapshot import FittedRows, MixtureSnapshot

_SET_ASIDE = "Set aside as belonging to no cluster: {rows}. Correct them, or give outliers=False to fit them too."


def _with_settings(estimator: Any) -> Any:
    return add_arguments(estimator, SETTINGS, [line for setting in SETTINGS for line in documented(setting)])


@_with_settings
class LogConcaveMixture(MixtureModel):
    """A mixture of log-concave densities, for 1 to 6 columns. The clusters do not depend on the columns' units.

    Parametric components find the clusters and assign the rows. Then each cluster gets its maximum-likelihood
    log-concave density, which describes it, and assigns no row unless the preset is "paper".

    Parameters
    ----------
    n_components : int or "auto", default="auto"
        "auto" finds the number, up to 12. A component that collapses is dropped with a warning, so there may be fewer.
    %(settings)s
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

    max_iter: int
    tol: float | None

    def __init__(
        self,
        n_components: int | str = "auto",
        *,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Seed = 0,
        **settings: Any,
    ) -> None:
        self.n_components = n_components
        self.n_jobs = n_jobs
        self.progress = progress
        self.random_state = random_state
        store(self, SETTINGS, settings)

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
        run_to_end(self._steps(X, sample_weight, known_labels), self.progress, _describe)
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
        return (snapshot for snapshot in self._steps(X, sample_weight, known_labels) if snapshot is not None)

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
        """Other ways to divide the same rows into as many clusters. Each costs about as much as a fit.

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
        return [self, *mixture_plan.on_one_blas_thread(iter_alternatives(self))]

    def levels(self) -> list[Self]:
        """The same rows in fewer and in more clusters. Each level costs up to about as much as a fit.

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
        search = mixture_plan.search_of(self, _rows_of(self))
        with mixture_plan.one_blas_thread():
            found = filter(None, iter_levels(search, self.n_components_))
            wanted = [each for each in found if len(each.assignment.mixture.parts) != self.n_components_]
            others = list(_finished(self, wanted, search))
        for other in others:
            other.set_params(n_components=other.n_components_, preset="default", init=search.init)
        return sorted([self, *others], key=lambda level: level.n_components_)

    def stability(self) -> Floats:
        """How well each cluster comes back in eight bootstrap samples. It costs less than as many fits.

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
        return run_to_end(iter_stability(self), self.progress, lambda _: "resampling", RESAMPLES)

    def _steps(
        self, X: ArrayLike, sample_weight: ArrayLike | None, known_labels: ArrayLike | None, is_quiet: bool = False
    ) -> Iterator[MixtureSnapshot | None]:
        """The arguments are checked at once. None stands for a piece of the search."""
        names = inputs.column_names(X)
        rows, steps = mixture_plan.start(self, X, sample_weight, known_labels)

        def snapshots() -> Iterator[MixtureSnapshot | None]:
            warned = 0
            for snapshot in mixture_plan.on_one_blas_thread(steps):
                if snapshot is None:
                    yield None
                    continue
                self._restore(replace(snapshot, rows=rows), names)
                for note in () if is_quiet else snapshot.notes[warned:]:
                    warnings.warn(note, CollapseWarning, stacklevel=4)
                warned = max(warned, len(snapshot.notes))
                if snapshot.phase == "done" and self.outliers_.any() and not is_quiet:
                    inputs.warn_of_rows(_SET_ASIDE, np.flatnonzero(self.outliers_))
                yield self._snapshot

        return snapshots()


def iter_steps(mixture: LogConcaveMixture, X: ArrayLike, **data: Any) -> Iterator[MixtureSnapshot | None]:
    """`iter_fit` without its warnings, and with a None after each piece of the search, where the caller can pause."""
    return mixture._steps(X, data.get("sample_weight"), data.get("known_labels"), is_quiet=True)


def warn_unless_converged(mixture: LogConcaveMixture) -> None:
    if not mixture.converged_:
        message = f"EM stopped after {mixture.n_iter_} steps, before it had converged. Raise max_iter or tol."
        warnings.warn(message, ConvergenceWarning, stacklevel=3)


def snapshot_of(mixture: LogConcaveMixture) -> MixtureSnapshot:
    return mixture._fitted


def iter_counts(mixture: LogConcaveMixture) -> Iterator[tuple[int, dict[int, float]] | None]:
    """The number of clusters that "auto" finds in a fitted mixture's rows, and the evidence for each that it tries."""
    if mixture.n_components_scores_:
        yield mixture.n_components_, mixture.n_components_scores_
    else:
        yield (yield from choose_count(mixture_plan.search_of(mixture, _rows_of(mixture))))


def iter_stability(mixture: LogConcaveMixture) -> Iterator[Floats]:
    """The mean Jaccard indices after each resample."""
    fit, rows, count = mixture._fitted, _rows_of(mixture), mixture.n_components_
    labels = fit.labels.copy()
    if fit.outliers is not None and len(np.unique(labels[~fit.outliers])) == count:
        labels[fit.outliers] = -1
    assign = partial(mixture_plan.probabilities_after_refit, clone(mixture).set_params(n_components=count, n_jobs=None))
    jobs = [(assign, rows, labels, count, index) for index in range(RESAMPLES)]
    for done, total in enumerate(itertools.accumulate(map_jobs(jaccard_indices, jobs, mixture.n_jobs)), 1):
        yield np.asarray(total / done)


def iter_level_probabilities(mixture: LogConcaveMixture, points: Floats) -> Iterator[Floats | None]:
    """Those at some points under each of `levels`, from coarse to fine. No tent is fitted."""
    search = mixture_plan.search_of(mixture, _rows_of(mixture))
    for clusters in mixture_plan.on_one_blas_thread(iter_levels(search, mixture.n_components_)):
        yield clusters and clusters.assignment.probabilities(points)


def _rows_of(mixture: LogConcaveMixture) -> FittedRows:
    rows = mixture._fitted.rows
    assert rows is not None
    return rows


def iter_alternatives(mixture: LogConcaveMixture) -> Iterator[Any]:
    """Each alternative but the first, as it is finished."""
    fit, search = mixture._fitted, mixture_plan.search_of(mixture, _rows_of(mixture), "auto")
    yield from _finished(mixture, other_partitions(search, fit.labels, mixture.n_components_), search)


def _finished(mixture: LogConcaveMixture, partitions: list[Clusters], search: Search) -> Iterator[Any]:
    """A fitted copy of the mixture for each."""
    rows, in_turn = _rows_of(mixture), replace(search, map_jobs=run_in_turn)  # A job starts none of its own.
    jobs = [(clusters, in_turn, mixture.max_iter, mixture.tol) for clusters in partitions]
    for snapshot in map_jobs(with_tents, jobs, mixture.n_jobs):
        other = copy.copy(mixture)
        other._restore(replace(snapshot, rows=rows), mixture._names)
        other.projection_ = mixture.projection_
        yield other


def _describe(snapshot: MixtureSnapshot | None) -> str:
    return "searching" if snapshot is None else f"log-likelihood {snapshot.log_likelihood:.2f}"
