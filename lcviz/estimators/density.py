"""The log-concave maximum-likelihood estimator."""

import time
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, DensityMixin
from sklearn.exceptions import ConvergenceWarning, NotFittedError

from lcviz.estimators import inputs
from lcviz.estimators.derived import DerivedDensity
from lcviz.estimators.inference import TraceTest, iter_bands, iter_trace_test
from lcviz.estimators.inputs import Seed
from lcviz.estimators.progress import drain
from lcviz.estimators.solvers import choose_method, start_solver
from lcviz_core.arrays import Floats
from lcviz_core.density import univariate
from lcviz_core.density.smoothing import smooth
from lcviz_core.density.tent import Tent
from lcviz_core.lazy import lazy
from lcviz_core.sample import WeightedSample, prepare_sample
from lcviz_core.snapshots import Snapshot


class _Result:
    """A snapshot whose tent is built when first asked for, so that an unfinished fit is usable at no cost."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot

    @lazy
    def tent(self) -> Tent:
        return self.snapshot.tent()

    @lazy
    def log_likelihood(self) -> float:
        snapshot = self.snapshot
        return snapshot.objective if snapshot.phase == "done" else self.tent.log_likelihood(snapshot.sample)


class LogConcaveDensity(DensityMixin, BaseEstimator):
    """The likeliest density whose logarithm is concave, for 1 to 6 columns. It has no bandwidth to choose.

    Parameters
    ----------
    method : "auto", "sparse", "triangulated" or "active-set"
        "sparse" is fast and nearly optimal. "triangulated" is optimal and slow. "active-set" is optimal and fast,
        for one column only. "auto" is the active set for one column, and sparse otherwise.
    preset : "default", "quick", "precise" or "paper"
        How the sparse method trades time for likelihood. "paper" is the method as published.
    gamma, prune_threshold : float or None
        The sparse method's smoothing of the maximum, and the number of nodes below which a plane is pruned.
        None takes the preset's.
    grid_density : float
        Multiplies the preset's number of integration nodes.
    init : "best", "kernel" or "smooth"
        The sparse method's start: a kernel estimate, a few very smooth planes, or the likelier of the two.
    max_iter, max_seconds : number or None
        Stop early with the best density so far, and `converged_` False.
    progress : bool
        Show a progress bar when `fit` takes more than a second.
    random_state : int, Generator or None
        Places the sparse method's nodes. The same seed gives the same fit.

    Attributes
    ----------
    log_likelihood_ : float
        The sum of w_i log f(x_i), for the exactly normalised density.
    n_pieces_ : int
        Hyperplanes, simplices or segments, according to `method_`.
    n_iter_, converged_, method_, mean_, covariance_, mode_, n_features_in_, feature_names_in_
    """

    _result: _Result
    n_features_in_: int
    projection_: Any

    def __init__(
        self,
        method: str = "auto",
        *,
        preset: str = "default",
        gamma: float | None = None,
        prune_threshold: float | None = None,
        grid_density: float = 1.0,
        init: str = "best",
        max_iter: int | None = None,
        max_seconds: float | None = None,
        progress: bool = False,
        random_state: Seed = 0,
    ) -> None:
        self.method = method
        self.preset = preset
        self.gamma = gamma
        self.prune_threshold = prune_threshold
        self.grid_density = grid_density
        self.init = init
        self.max_iter = max_iter
        self.max_seconds = max_seconds
        self.progress = progress
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> Self:
        """X is (n, d), (n,) or a DataFrame; y is ignored. A weight counts as that many copies of its row."""
        last = drain(self.iter_fit(X, sample_weight=sample_weight), self.progress, _describe)
        if not last.converged:
            message = (
                f"The fit stopped after {last.iteration} iterations, before it had converged. The density is valid"
            )
            warnings.warn(f"{message}; allow more with max_iter or max_seconds.", ConvergenceWarning, stacklevel=2)
        return self

    def iter_fit(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> Iterator[Snapshot]:
        """Fit step by step. Stop whenever you like: the estimator always holds its best density so far."""
        names = inputs.column_names(X)
        sample = prepare_sample(X, sample_weight, names)
        method = choose_method(self.method, sample.dimension)
        return self._follow(start_solver(method, sample, self), method, names)

    @property
    def log_likelihood_(self) -> float:
        return self._fitted.log_likelihood

    @property
    def mean_(self) -> Floats:
        return self._fitted.tent.mean

    @property
    def covariance_(self) -> Floats:
        return self._fitted.tent.covariance

    @property
    def mode_(self) -> Floats:
        return self._fitted.tent.mode

    def score_samples(self, X: ArrayLike) -> Floats:
        """The log density: finite at every fitted point, and -inf outside their hull."""
        tent = self._fitted.tent
        return tent.log_density(inputs.query_points(X, tent.dimension, self._names, type(self).__name__))

    def score(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
        """The total log-likelihood. For new points use `smoothed().score`: one outside the hull makes this -inf."""
        return inputs.weighted_total(self.score_samples(X), sample_weight)

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Floats:
        """Exact draws, (n_samples, d)."""
        inputs.check_count("n_samples", n_samples, least=0)
        return self._fitted.tent.sample(n_samples, inputs.make_random(random_state))

    def cdf(self, x: ArrayLike) -> Floats:
        """The exact distribution function of a 1-D fit."""
        return univariate.cdf(self._line("cdf"), inputs.line_points(x))

    def ppf(self, q: ArrayLike) -> Floats:
        """The exact quantiles of a 1-D fit."""
        return univariate.ppf(self._line("ppf"), inputs.check_probabilities("q", q))

    def marginal(self, axes: Sequence[int | str]) -> DerivedDensity:
        """The density of one or two coordinates, given by position or name."""
        return DerivedDensity(tent_of(self), self._names, sample_of(self).original).marginal(axes)

    def smoothed(self) -> DerivedDensity:
        """Chen and Samworth's estimate: the fit convolved with the Gaussian that restores the sample's covariance."""
        return DerivedDensity(smooth(tent_of(self), sample_of(self)), self._names, sample_of(self).original)

    def hdr_levels(self, probabilities: ArrayLike) -> Floats:
        """The log densities above which lie the highest-density regions that hold these probabilities."""
        return DerivedDensity(tent_of(self), self._names, sample_of(self).original).hdr_levels(probabilities)

    def certify(self, max_gap: float = 0.1, max_seconds: float = 60) -> tuple[float, float]:
        """Proven bounds (lower, upper) on the best log-likelihood that any log-concave density has on the data.

        Works until they are `max_gap` apart or the time is up. `log_likelihood_` is never above either.
        """
        bounds = iter_certify(self, max_gap, max_seconds)
        return drain(bounds, self.progress, lambda pair: f"bounds {pair[1] - pair[0]:.3f} apart")

    def trace_test(self, n_resamples: int = 99, n_jobs: int | None = None, random_state: Seed = 0) -> TraceTest:
        """Chen and Samworth's test of log-concavity. The result has `statistic` and `p_value`."""
        steps = iter_trace_test(sample_of(self), n_resamples, n_jobs, random_state)
        return drain(steps, self.progress, lambda test: f"p = {test.p_value:.2f}", n_resamples)

    def bands(
        self,
        x: ArrayLike,
        level: float = 0.95,
        n_resamples: int = 200,
        n_jobs: int | None = None,
        random_state: Seed = 0,
    ) -> tuple[Floats, Floats]:
        """Pointwise bootstrap bands (lower, upper) for the density of a 1-D fit at the positions x."""
        self._line("bands")
        last = drain(
            iter_bands(sample_of(self), x, level, n_resamples, n_jobs, random_state),
            self.progress,
            lambda _: "",
            n_resamples,
        )
        return last.lower, last.upper

    def plot(self) -> Any:
        """The density over the data, as a HoloViews object."""
        from lcviz.plots.static import plot_density

        return plot_density(self, sample_of(self).original)

    def save(self, path: Any, projection: Any = None) -> None:
        """Write a `.npz` file, whole or not at all, that `lcviz.load` reads. It includes the fitted points."""
        from lcviz.estimators.persistence import save

        save(self, path, projection)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_result")

    @property
    def _fitted(self) -> _Result:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError("This LogConcaveDensity is not fitted yet. Call fit first.")
        return self._result

    @property
    def _names(self) -> Sequence[str] | None:
        return getattr(self, "feature_names_in_", None)

    def _line(self, asked: str) -> Tent:
        if self._fitted.tent.dimension != 1:
            raise ValueError(f"{asked} is for 1-D fits, and this one is {self.n_features_in_}-D. Fit a single column.")
        return self._fitted.tent

    def _follow(self, snapshots: Iterator[Snapshot], method: str, names: list[str] | None) -> Iterator[Snapshot]:
        most_steps = np.inf if self.max_iter is None else self.max_iter
        seconds_left = np.inf if self.max_seconds is None else self.max_seconds
        resumed = time.perf_counter()
        for snapshot in snapshots:
            seconds_left -= time.perf_counter() - resumed
            if snapshot.phase != "done" and (snapshot.iteration >= most_steps or seconds_left <= 0):
                snapshot = snapshot.as_last()
            if snapshot.iteration == 0:
                inputs.record_columns(self, names, snapshot.sample.dimension)
            self._adopt(snapshot, method)
            yield snapshot
            if snapshot.phase == "done":
                return
            resumed = time.perf_counter()

    def _adopt(self, snapshot: Snapshot, method: str) -> None:
        self._result, self.method_ = _Result(snapshot), method
        self.n_pieces_, self.n_iter_, self.converged_ = snapshot.n_pieces, snapshot.iteration, snapshot.converged


def from_snapshot(snapshot: Snapshot, method: str, names: Sequence[str] | None, /, **params: Any) -> LogConcaveDensity:
    """An estimator around a result that was had elsewhere: a mixture's component, or a file."""
    estimator = LogConcaveDensity(**params)
    inputs.record_columns(estimator, names, snapshot.sample.dimension)
    estimator._adopt(snapshot, method)
    return estimator


def tent_of(estimator: LogConcaveDensity) -> Tent:
    return estimator._fitted.tent


def sample_of(estimator: LogConcaveDensity) -> WeightedSample:
    return estimator._fitted.snapshot.sample


def iter_certify(estimator: LogConcaveDensity, max_gap: float, max_seconds: float) -> Iterator[tuple[float, float]]:
    """The bounds as they close. The clock stops while the caller has control."""
    from lcviz_core.exact.certificate import bracket_optimum

    inputs.check_number("max_gap", max_gap, 0)
    inputs.check_number("max_seconds", max_seconds, 0)
    resumed = time.perf_counter()
    for lower, upper in bracket_optimum(sample_of(estimator), tent_of(estimator)):
        max_seconds -= time.perf_counter() - resumed
        yield lower, upper
        if upper - lower <= max_gap or max_seconds <= 0:
            return
        resumed = time.perf_counter()


def _describe(snapshot: Snapshot) -> str:
    return f"{snapshot.n_pieces} pieces, objective {snapshot.objective:.2f}"
