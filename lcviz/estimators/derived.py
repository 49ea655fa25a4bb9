"""What `marginal` and `smoothed` return."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from lcviz.estimators import inputs
from lcviz_core.arrays import Floats
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.regions import hdr_levels
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent


class DerivedDensity:
    """A density that follows from a fit. It is evaluated and sampled as the fit is."""

    def __init__(self, density: Tent | Marginal | Smoothed, names: Sequence[str] | None, points: Floats) -> None:
        self._density, self._names, self._points = density, names, points
        inputs.record_columns(self, names, density.dimension)

    @property
    def mean_(self) -> Floats:
        return self._density.mean

    @property
    def covariance_(self) -> Floats:
        return self._density.covariance

    def score_samples(self, X: ArrayLike) -> Floats:
        """The log density."""
        return self._density.log_density(inputs.query_points(X, self._density.dimension, self._names, "the density"))

    def score(self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None) -> float:
        """The total log-likelihood."""
        return inputs.weighted_total(self.score_samples(X), sample_weight)

    def sample(self, n_samples: int = 1, random_state: inputs.Seed = None) -> Floats:
        """Exact draws, (n_samples, d)."""
        inputs.check_count("n_samples", n_samples, least=0)
        return self._density.sample(n_samples, inputs.make_random(random_state))

    def hdr_levels(self, probabilities: ArrayLike) -> Floats:
        """The log densities above which lie the highest-density regions that hold these probabilities."""
        return hdr_levels(self._density, inputs.check_probabilities("probabilities", probabilities))

    def plot(self) -> Any:
        """The density over the data, as a HoloViews object."""
        from lcviz.plots.static import plot_density

        return plot_density(self, self._points)

    def marginal(self, axes: Sequence[int | str]) -> "DerivedDensity":
        """The density of one or two coordinates, given by position or name."""
        density = self._density
        chosen = inputs.check_axes(axes, density.dimension, self._names)
        names = None if self._names is None else [self._names[axis] for axis in chosen]
        if isinstance(density, Smoothed):
            density = density.marginal(chosen)
        elif isinstance(density, Marginal):
            density = Marginal(density.tent, tuple(density.axes[axis] for axis in chosen))
        else:
            density = Marginal(density, chosen)
        return DerivedDensity(density, names, self._points[:, chosen])
