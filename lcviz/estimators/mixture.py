"""Clusters that need not be ellipses."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp
from sklearn.base import DensityMixin
from sklearn.exceptions import ConvergenceWarning

from lcviz.estimators import inputs
from lcviz.estimators.base import Estimator
from lcviz.estimators.density import from_fit
from lcviz.estimators.inputs import Seed
from lcviz.estimators.persistence import DensityFit
from lcviz.estimators.running import map_jobs, run_to_end
from lcviz.estimators.starts import STARTS, given_labels, starting_labels
from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.sample import WeightedSample, prepare_rows
from lcviz_core.errors import CollapseWarning, InputError
from lcviz_core.mixture.em import MixtureSnapshot, run_em
from lcviz_core.solvers.table import automatic_solver


class _Run(NamedTuple):
    """All that one run of EM needs, small enough to send to a worker."""

    sample: WeightedSample
    start: str | Ints
    components: int
    max_iter: int
    tolerance: float
    seed: int

    def steps(self) -> Iterator[MixtureSnapshot]:
        """Each candidate start gets one M-step, and the likeliest goes on."""
        random = np.random.default_rng(self.seed)
        starts = (
            starting_labels(self.sample, self.start, self.components, random)
            if isinstance(self.start, str)
            else [self.start]
        )
        leader = None
        for labels in starts:
            run = run_em(self.sample, labels, self.components, self.max_iter, self.tolerance, random)
            first = next(run)
            if leader is None or _merit(first) > _merit(leader[0]):
                leader = first, run
            yield replace(leader[0], notes=())
        if leader is not None:
            yield from leader[1]

    def finish(self) -> MixtureSnapshot:
        return last_of(self.steps())


class LogConcaveMixture(DensityMixin, Estimator):
    """A mixture of log-concave densities for 1 to 6 columns, fitted by EM.

    Parameters
    ----------
    n_components : int
        A component that collapses is reseeded or dropped with a warning, so the fit may have fewer.
    init : "hierarchical", "kmeans", "gaussian", or one label a row
        The first partition. "hierarchical" is model-based agglomerative clustering.
    n_init : int
        Runs from different starts; the likeliest is kept.
    max_iter, tol : int, float
        EM stops when three steps together raise the mean log-likelihood by less than `tol`.
    n_jobs : int or None
        Runs at once, through joblib. The result does not depend on it.
    progress : bool
        Show a progress bar when `fit` takes more than a second.
    random_state : int, Generator or None

    Attributes
    ----------
    weights_ : array (K,)
    components_ : list of LogConcaveDensity
    log_likelihood_, n_iter_, converged_, n_features_in_, feature_names_in_
    """

    _snapshot: MixtureSnapshot
    _fitted_attributes = ("_snapshot", "weights_", "components_", "log_likelihood_", "n_iter_", "converged_")

    def __init__(
        self,
        n_components: int = 2,
        *,
        init: str | ArrayLike = "hierarchical",
        n_init: int = 1,
        max_iter: int = 200,
        tol: float = 5e-5,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Seed = 0,
    ) -> None:
        self.n_components = n_components
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.n_jobs = n_jobs
        self.progress = progress
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> Self:
        """X is (n, d), (n,) or a DataFrame; y is ignored. A weight counts as that many copies of its row."""
        snapshots = self._follow(X, sample_weight, watched=self.n_init == 1)
        last = run_to_end(snapshots, self.progress, lambda snapshot: f"log-likelihood {snapshot.log_likelihood:.2f}")
        if not last.converged:
            message = f"EM stopped after {last.iteration} steps, before it had converged. Raise max_iter or tol."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return self

    def iter_fit(
        self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None
    ) -> Iterator[MixtureSnapshot]:
        """The steps of the first run, then the likeliest of all runs. The estimator is usable after each."""
        return self._follow(X, sample_weight, watched=True)

    def fit_predict(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> Ints:
        return self.fit(X, sample_weight=sample_weight).predict(X)

    def predict(self, X: ArrayLike) -> Ints:
        return self.predict_proba(X).argmax(axis=1)

    def predict_proba(self, X: ArrayLike) -> Floats:
        """(m, K). Outside the hull and in empty gaps, Gaussians with the components' moments decide."""
        return self._fitted.responsibilities(self._points(X))

    def score_samples(self, X: ArrayLike) -> Floats:
        """The log density: finite at every fitted point, and -inf outside their hull."""
        return self._fitted.log_density(self._points(X))

    def score(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
        """The total log-likelihood."""
        return inputs.weighted_total(self.score_samples(X), sample_weight)

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> tuple[Floats, Ints]:
        """Exact draws (n_samples, d), and the component of each."""
        inputs.check_count("n_samples", n_samples, least=0)
        mixture, random = self._fitted, inputs.make_random(random_state)
        labels = random.choice(len(mixture.weights), n_samples, p=mixture.weights / mixture.weights.sum())
        points = np.empty((n_samples, self.n_features_in_))
        for label, component in enumerate(mixture.components):
            points[labels == label] = component.tent().sample(int((labels == label).sum()), random)
        return points, labels

    def plot(self) -> Any:
        """The fitted points by cluster, with each component's density, as a HoloViews object."""
        from lcviz.estimators.plotting import plot_mixture

        return plot_mixture(self, self._fitted.components[0].sample.original)

    @property
    def _fitted(self) -> MixtureSnapshot:
        self._check_fitted()
        return self._snapshot

    def _points(self, X: ArrayLike) -> Floats:
        return inputs.query_points(
            X, self.n_features_in_, getattr(self, "feature_names_in_", None), type(self).__name__
        )

    def _follow(self, X: ArrayLike, sample_weight: ArrayLike | None, watched: bool) -> Iterator[MixtureSnapshot]:
        names = inputs.column_names(X)
        sample, positions = prepare_rows(X, sample_weight, names)
        runs = self._plan_runs(sample, positions)

        def snapshots() -> Iterator[MixtureSnapshot]:
            warned = 0
            for snapshot in _best_of(runs, watched, self.n_jobs):
                for note in snapshot.notes[warned:]:
                    warnings.warn(note, CollapseWarning, stacklevel=2)
                warned = len(snapshot.notes)
                self._restore(
                    replace(snapshot, start_labels=np.where(positions < 0, -1, snapshot.start_labels[positions])), names
                )
                yield self._snapshot

        return snapshots()

    def _plan_runs(self, sample: WeightedSample, positions: Ints) -> list[_Run]:
        for name in ("n_components", "n_init", "max_iter"):
            inputs.check_count(name, getattr(self, name))
        inputs.check_number("tol", self.tol, 0)
        count, each = self.n_components, sample.dimension + 1
        if count * each > sample.size:
            raise InputError(
                f"{count} components are more than {sample.size} distinct points can carry: each needs {each} in "
                f"{sample.dimension}-D. Ask for at most {sample.size // each}, or add rows."
            )
        start: str | Ints
        if isinstance(self.init, str):
            inputs.check_choice("init", self.init, STARTS)
            start = self.init
        else:
            start = np.empty(sample.size, np.int64)
            start[positions[positions >= 0]] = given_labels(self.init, len(positions), count)[positions >= 0]
        seeds = inputs.make_random(self.random_state).integers(2**62, size=self.n_init)
        return [_Run(sample, start, count, self.max_iter, self.tol, int(seed)) for seed in seeds]

    def _fit_to_save(self) -> MixtureSnapshot:
        return self._snapshot

    def _restore(self, snapshot: MixtureSnapshot, names: Sequence[str] | None) -> None:
        dimension = snapshot.components[0].sample.dimension
        inputs.record_columns(self, names, dimension)
        self._snapshot, self.weights_, self.log_likelihood_ = snapshot, snapshot.weights, snapshot.log_likelihood
        self.n_iter_, self.converged_ = snapshot.iteration, snapshot.converged
        method = automatic_solver(dimension).name
        self.components_ = [from_fit(DensityFit(method, component), names) for component in snapshot.components]


def smoothed_log_density(mixture: LogConcaveMixture, X: ArrayLike) -> Floats:
    """Each component is smoothed by itself. The result is finite everywhere."""
    terms = [component.smoothed().score_samples(X) for component in mixture.components_]
    return logsumexp(np.column_stack(terms) + np.log(mixture.weights_), axis=1)


def _merit(snapshot: MixtureSnapshot) -> tuple[int, float]:
    """A run that kept all its components answers the question that was asked, so it goes first."""
    return len(snapshot.weights), snapshot.log_likelihood


def _best_of(runs: list[_Run], watched: bool, n_jobs: int | None) -> Iterator[MixtureSnapshot]:
    """A watched first run yields its steps. The others yield only when they take the lead."""
    best = None
    if watched:
        for best in runs[0].steps():
            if best.phase != "done":
                yield best
    for result in map_jobs(_Run.finish, [(run,) for run in runs[watched:]], n_jobs):
        if best is None or _merit(result) > _merit(best):
            best = result
        yield replace(best, phase="em", converged=False, notes=())
    if best is not None:
        yield best
