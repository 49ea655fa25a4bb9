"""The methods that judge a fit: how near it is to the optimum, whether the model suits the data, how sure it is."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator

from numpy.typing import ArrayLike

from lcviz.estimators import inputs
from lcviz.estimators.inference import N_SPLITS, LogConcavityTest, iter_bands, iter_log_concavity_test
from lcviz.estimators.inputs import Seed
from lcviz.estimators.running import run_to_end
from lcviz_core.arrays import Floats
from lcviz_core.density.closed_form import Density
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent


class DiagnosticMethods(ABC):
    progress: bool

    def certify(self, max_gap: float = 0.1, max_seconds: float = 60) -> tuple[float, float]:
        """Prove bounds on the best log-likelihood that any log-concave density has on the data.

        Parameters
        ----------
        max_gap : float, default=0.1
            Stop when the bounds are this far apart, in nats.
        max_seconds : float, default=60
            Or after so much time.

        Returns
        -------
        lower, upper : float
            `log_likelihood_` is never above either. `upper` is inf if the time ran out before any proof.

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> lower, upper = LogConcaveDensity().fit([0, 1, 1, 3]).certify(max_gap=0.01)
        >>> 0 <= upper - lower <= 0.01
        True
        """
        bounds = iter_bounds(self._fitted_sample(), self._core_density(), max_gap, max_seconds)
        return run_to_end(bounds, self.progress, lambda pair: f"bounds {pair[1] - pair[0]:.3f} apart")

    def log_concavity_test(
        self, n_splits: int = N_SPLITS, n_jobs: int | None = None, random_state: Seed = 0
    ) -> LogConcavityTest:
        """Test whether the data comes from a log-concave law. The level holds at every sample size.

        Parameters
        ----------
        n_splits : int, default=20
            Random splits into halves. One half chooses a projection and a rival density, and the other judges them.
        n_jobs : int, optional
            How many splits are worked on at once, through joblib.
        random_state : int, Generator or None, default=0

        Returns
        -------
        result
            A small `p_value` speaks against log-concavity; 1 is usual when nothing does. `direction` is the unit
            vector for which `X @ direction` spoke most against it. `log_e_value` is the evidence in nats, and
            `n_observations` what the rows counted as, given their ties and weights.

        References
        ----------
        R. Dunn, A. Gangrade, L. Wasserman and A. Ramdas, "Universal inference meets random projections: a scalable
        test for log-concavity", arXiv:2111.09254.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveDensity
        >>> two_modes = np.random.default_rng(0).normal(size=200) + np.repeat([0, 8], 100)
        >>> LogConcaveDensity().fit(two_modes).log_concavity_test().p_value < 0.001
        True
        """
        steps = iter_log_concavity_test(self._fitted_sample(), n_splits, n_jobs, random_state)
        return run_to_end(steps, self.progress, lambda test: f"p ≤ {test.p_value:.2g}", n_splits)

    def bands(
        self,
        x: ArrayLike,
        level: float = 0.95,
        n_resamples: int = 200,
        n_jobs: int | None = None,
        random_state: Seed = 0,
    ) -> tuple[Floats, Floats]:
        """Pointwise confidence bands for the density of a 1-D fit, from refits to samples of it.

        They assume that the true density is log-concave. At a sharp peak, such as Laplace's, they lie too low.

        Parameters
        ----------
        x : array-like of shape (n_points,)
        level : float, default=0.95
            The chance that the band holds the true density, at each point taken alone.
        n_resamples : int, default=200
            The level needs at least 1 / (1 - level) of them.
        n_jobs : int, optional
            How many resamples are fitted at once, through joblib.
        random_state : int, Generator or None, default=0

        Returns
        -------
        lower, upper : ndarray of shape (n_points,)
            Densities, not their logarithms.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveDensity
        >>> lower, upper = LogConcaveDensity().fit(np.random.default_rng(0).normal(size=200)).bands([0])
        >>> (lower < 0.399) & (0.399 < upper)
        array([ True])
        """
        self._on_a_line("bands")
        steps = iter_bands(self._fitted_sample(), x, level, n_resamples, n_jobs, random_state)
        last = run_to_end(steps, self.progress, lambda _: "", n_resamples)
        return last.lower, last.upper

    @abstractmethod
    def _core_density(self) -> Tent: ...

    @abstractmethod
    def _fitted_sample(self) -> WeightedSample: ...

    @abstractmethod
    def _on_a_line(self, asked: str) -> Density: ...


def iter_bounds(
    sample: WeightedSample, tent: Tent, max_gap: float, max_seconds: float
) -> Iterator[tuple[float, float]]:
    """The bounds as they close. The clock stops while the caller has control."""
    from lcviz_core.solvers.certificate.bracket import bracket_optimum

    inputs.check_number("max_gap", max_gap, 0)
    inputs.check_number("max_seconds", max_seconds, 0)
    resumed = time.perf_counter()
    for bounds in bracket_optimum(sample, tent, max_gap):
        max_seconds -= time.perf_counter() - resumed
        yield bounds
        if max_seconds <= 0:
            return
        resumed = time.perf_counter()
