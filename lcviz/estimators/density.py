"""The log-concave maximum-likelihood estimator."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, Self

from numpy.typing import ArrayLike
from sklearn.base import DensityMixin
from sklearn.exceptions import ConvergenceWarning

from lcviz.estimators import inputs
from lcviz.estimators.base import Estimator
from lcviz.estimators.derived import DensityMethods, DerivedDensity
from lcviz.estimators.diagnostics import DiagnosticMethods, iter_bounds
from lcviz.estimators.inputs import Seed
from lcviz.estimators.persistence import DensityFit
from lcviz.estimators.solving import last_step, start_run, unconverged
from lcviz.geometry import Cell, cells_of
from lcviz.text import signed
from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.smoothing import Smoothed, smooth
from lcviz_core.density.tent import Tent
from lcviz_core.solvers.bandwidth import choose_bandwidth
from lcviz_core.solvers.snapshots import Snapshot


class _Result:
    """A snapshot whose tent is built when first asked for, so that an unfinished fit is usable at no cost."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot

    @lazy
    def tent(self) -> Tent:
        return self.snapshot.tent()

    @lazy
    def for_new_rows(self) -> Smoothed:
        """Smoothed with the bandwidth that predicts held-out rows best."""
        return smooth(self.tent, self.snapshot.sample, choose_bandwidth(self.snapshot.sample))

    @lazy
    def log_likelihood(self) -> float:
        snapshot = self.snapshot
        return snapshot.objective if snapshot.phase == "done" else self.tent.log_likelihood(snapshot.sample)


class LogConcaveDensity(DensityMethods, DiagnosticMethods, DensityMixin, Estimator):
    """The likeliest density whose logarithm is concave, for 1 to 6 columns. It has no bandwidth to choose.

    Parameters
    ----------
    method : {"auto", "sparse", "triangulated", "active-set"}, default="auto"
        "sparse" is fast and nearly optimal, and "triangulated" is optimal and slow. "active-set" is optimal and fast,
        for one column. "auto" is the fastest of them for the number of columns.
    preset : {"default", "quick", "precise", "paper"}, default="default"
        Trades time for likelihood. "paper" has the published grid, line search and stopping rule, with a few repairs.
        This and the next four arguments are only for the sparse method.
    gamma : float, optional
        How much the creases between planes are rounded while optimising. More leaves fewer planes. By default the
        preset's.
    prune_threshold : float, optional
        A plane is removed when its cell holds fewer integration nodes than this. By default the preset's.
    grid_density : float, default=1.0
        Multiplies the number of integration nodes. More are slower, and more accurate.
    init : {"best", "kernel", "smooth"}, optional
        The first guess: a kernel estimate, a few smooth planes, or the likelier of the two. By default it is "smooth",
        and for the preset "paper" it is "best".
    max_iter : int, optional
        Stop after so many steps with the best density so far, and `converged_` False.
    max_seconds : float, optional
        The same, after so much time. On a large sample the tent is then built on only some of the points.
    progress : bool, default=False
        Show a progress bar when `fit` takes more than a second.
    random_state : int, Generator or None, default=0
        Places the sparse method's nodes. The same seed gives the same fit.

    Attributes
    ----------
    method_ : str
        The method that was used.
    n_pieces_ : int
        Hyperplanes, simplices or segments, according to `method_`.
    n_iter_ : int
        The steps that were taken.
    converged_ : bool
        Whether the solver met its stopping rule.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if the fitted table had any.
    projection_ : object or None
        In a model from `analyse`, the app or the command line: the way from the table's `columns` to the fitted
        coordinates. Every method takes a DataFrame that way. `apply(rows)` gives the coordinates themselves.

    References
    ----------
    F. Rathke and C. Schnörr, "Fast multivariate log-concave density estimation".

    Examples
    --------
    >>> import numpy as np
    >>> from lcviz import LogConcaveDensity
    >>> fit = LogConcaveDensity().fit(np.random.default_rng(0).gamma(3, size=(100, 2)))
    >>> fit.method_, fit.converged_
    ('sparse', True)
    """

    _result: _Result
    _fitted_attributes = ("_result", "method_", "n_pieces_", "n_iter_", "converged_")

    def __init__(
        self,
        method: str = "auto",
        *,
        preset: str = "default",
        gamma: float | None = None,
        prune_threshold: float | None = None,
        grid_density: float = 1.0,
        init: str | None = None,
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
        """Find the estimate.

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
            If no estimate exists, or an argument cannot be used. An earlier fit stays in place.

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([1, 2, 4], sample_weight=[1, 5, 1]).mode_.round(3)
        array([2.])
        """
        last = last_step(self.iter_fit(X, sample_weight=sample_weight), self.progress)
        if not last.converged:
            limits = "" if self.max_iter is None and self.max_seconds is None else "max_iter or max_seconds"
            warnings.warn(unconverged(last, limits), ConvergenceWarning, stacklevel=2)
        return self

    def iter_fit(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> Iterator[Snapshot]:
        """Fit step by step. Stop whenever you like: the estimator holds the exactly normalised density of that step.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional

        Returns
        -------
        iterator of snapshots
            Each has `iteration`, `phase`, `n_pieces`, `objective` and `log_likelihood()`. The last phase is "done".

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> [step.phase for step in LogConcaveDensity().iter_fit([1, 2, 2, 2, 4])]
        ['start', 'add knot', 'done']
        """
        names = inputs.column_names(X)
        settings = {name: value for name, value in self.get_params().items() if name != "progress"}
        run = start_run(X, sample_weight, **settings)

        def snapshots() -> Iterator[Snapshot]:
            for snapshot in run.snapshots:
                self._restore(DensityFit(run.method, snapshot), names)
                yield snapshot

        return snapshots()

    @property
    def log_likelihood_(self) -> float:
        """The sum of w_i log f(x_i) over the fitted rows, for the exactly normalised density.

        Returns
        -------
        float

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> round(LogConcaveDensity().fit([0, 2]).log_likelihood_, 3)
        -1.386
        """
        return self._fitted.log_likelihood

    @property
    def mode_(self) -> Floats:
        """The point of highest density. Where the top is flat, one of its corners.

        Returns
        -------
        ndarray of shape (n_features,)

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([1, 2, 2, 2, 4]).mode_.round(3)
        array([2.])
        """
        return self._fitted.tent.mode

    def smoothed(self, bandwidth: float | str = 0.0) -> DerivedDensity:
        """The fit convolved with the Gaussian that restores the sample's covariance.

        Parameters
        ----------
        bandwidth : float from 0 to 1 or "auto", default=0
            The fit is first shrunk about its mean by √(1 - bandwidth²). So 0 gives Chen and Samworth's estimate, and 1
            the Gaussian. "auto" chooses by cross-validation, which predicts new rows better from a small sample.

        Returns
        -------
        DerivedDensity
            Log-concave, and positive everywhere.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveDensity
        >>> np.isfinite(LogConcaveDensity().fit([0, 1, 3]).smoothed().score_samples([-2]))
        array([ True])
        """
        if isinstance(bandwidth, str):
            inputs.check_choice("bandwidth", bandwidth, ["auto"])
            density = self._density_for_new_rows()
        else:
            inputs.check_number("bandwidth", bandwidth, 0, 1)
            density = smooth(tent_of(self), sample_of(self), bandwidth)
        return DerivedDensity(density, self._names, self._fitted_points(), self.projection_)

    def cells(self) -> list[Cell]:
        """The polyhedral cells of a fit in 1-D to 3-D. They tile the hull, and their masses sum to 1.

        Those of the sparse method belong to its planes, whose density is normalised exactly. It differs a little from
        `score_samples`, which is the tent over those planes at the data. Other methods give the tent's simplices.

        Returns
        -------
        list of Cell
            Each has `vertices` (m, d), `slope` (d,), `intercept` and `mass`, with log f(x) = slope · x + intercept.
            In 2-D the vertices run anticlockwise. In 3-D, `faces` lists the places of each face's vertices.

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> (cell,) = LogConcaveDensity().fit([0, 2]).cells()
        >>> cell.vertices.round(6).ravel().tolist(), round(cell.intercept, 3), round(cell.mass, 6)
        ([0.0, 2.0], -0.693, 1.0)
        """
        return cells_of(self._fitted.tent, self._fitted.snapshot.own_planes())

    def _facts(self) -> dict[str, str]:
        pieces = f"{self.n_pieces_:,}, by the {self.method_} method"
        facts = {"distinct rows": f"{sample_of(self).size:,}", "pieces": pieces}
        return facts | {"log-likelihood": signed(self.log_likelihood_), "converged": "yes" if self.converged_ else "no"}

    @property
    def _fitted(self) -> _Result:
        self._check_fitted()
        return self._result

    def _core_density(self) -> Tent:
        return self._fitted.tent

    def _density_for_new_rows(self) -> Smoothed:
        return self._fitted.for_new_rows

    def _fitted_sample(self) -> WeightedSample:
        return self._fitted.snapshot.sample

    def _fitted_points(self) -> Floats:
        return sample_of(self).original

    def _fit_to_save(self) -> DensityFit:
        snapshot = self._result.snapshot
        return DensityFit(self.method_, snapshot if snapshot.phase == "done" else snapshot.with_tent(self._result.tent))

    def _restore(self, fit: DensityFit, names: Sequence[str] | None) -> None:
        self.method_, snapshot = fit
        self._result = _Result(snapshot)
        self.n_pieces_, self.n_iter_, self.converged_ = snapshot.n_pieces, snapshot.iteration, snapshot.converged
        inputs.record_columns(self, names, snapshot.sample.dimension)


def from_fit(fit: DensityFit, names: Sequence[str] | None) -> LogConcaveDensity:
    """An estimator around a result that was computed elsewhere, such as a mixture's component."""
    estimator = LogConcaveDensity()
    estimator._restore(fit, names)
    return estimator


def tent_of(estimator: LogConcaveDensity) -> Tent:
    return estimator._fitted.tent


def sample_of(estimator: LogConcaveDensity) -> WeightedSample:
    return estimator._fitted_sample()


def iter_certify(estimator: LogConcaveDensity, max_gap: float, max_seconds: float) -> Iterator[tuple[float, float]]:
    return iter_bounds(sample_of(estimator), tent_of(estimator), max_gap, max_seconds)
