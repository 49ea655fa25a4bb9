"""The methods of every density, and the classes of those that `marginal` and `smoothed` return."""

import io
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from lcviz.data.projection import Projection
from lcviz.estimators import inputs, persistence
from lcviz.migrations.pickles import register_old_modules, upgraded_derived_density
from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.functionals import hdr_levels
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent
from lcviz_core.mixture.snapshot import MixtureSnapshot

Density = Tent | Marginal | Smoothed

register_old_modules()


class DensityMethods(ABC):
    _points: Callable[[Any], Floats]  # From the user's rows to the density's coordinates

    @property
    def mean_(self) -> Floats:
        """The exact mean of the density.

        Returns
        -------
        ndarray of shape (n_features,)

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([0, 1, 5]).mean_.round(3)
        array([2.])
        """
        return self._core_density().mean

    @property
    def covariance_(self) -> Floats:
        """The exact covariance of the density. That of a maximum-likelihood fit is smaller than the sample's.

        Returns
        -------
        ndarray of shape (n_features, n_features)

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([0, 6]).covariance_.round(3)
        array([[3.]])
        """
        return self._core_density().covariance

    def score_samples(self, X: ArrayLike) -> Floats:
        """The log density at each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            For one column, also a flat array or a number.

        Returns
        -------
        ndarray of shape (n_samples,)
            Finite at every fitted point. Outside their hull it is -inf, unless the density is smoothed.

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([0, 2]).score_samples([1, 3]).round(3)
        array([-0.693,   -inf])
        """
        return self._core_density().log_density(self._points(X))

    def score(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
        """The mean log density of new rows, as scikit-learn's searches and cross-validation need it.

        For a `LogConcaveDensity` it is that of `smoothed("auto")`, which is finite everywhere. So it is not the mean
        of `score_samples`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional
            A weight counts as that many copies of its row.

        Returns
        -------
        float
            In nats a row. Higher is better.

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import LogConcaveDensity
        >>> from sklearn.model_selection import cross_val_score
        >>> scores = cross_val_score(LogConcaveDensity(), np.random.default_rng(0).normal(size=(200, 1)))
        >>> round(float(scores.mean()), 1)
        -1.4
        """
        return inputs.weighted_mean(self._density_for_new_rows().log_density(self._points(X)), sample_weight)

    def sample(self, n_samples: int = 1, random_state: inputs.Seed = None) -> Floats:
        """Draw points from the density, exactly.

        Parameters
        ----------
        n_samples : int, default=1
        random_state : int, Generator or None

        Returns
        -------
        ndarray of shape (n_samples, n_features)

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([0, 1, 3]).sample(5, random_state=0).shape
        (5, 1)
        """
        inputs.check_count("n_samples", n_samples, least=0)
        return self._core_density().sample(n_samples, inputs.make_random(random_state))

    def hdr_levels(self, probabilities: ArrayLike) -> Floats:
        """The levels of the highest-density regions.

        Parameters
        ----------
        probabilities : array-like
            Each from 0 to 1.

        Returns
        -------
        ndarray of the same shape
            For each, the log density above which that probability lies.

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> fit = LogConcaveDensity().fit([0, 1, 1, 2, 2, 2, 3, 3, 4])
        >>> fit.score_samples([2, 0]) >= fit.hdr_levels(0.5)
        array([ True, False])
        """
        return hdr_levels(self._core_density(), inputs.check_probabilities("probabilities", probabilities))

    def marginal(self, axes: Sequence[int | str]) -> "DerivedDensity":
        """The density of one or two of the coordinates.

        Parameters
        ----------
        axes : sequence of int or str
            Their positions from 0, or their column names.

        Returns
        -------
        DerivedDensity

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> square = LogConcaveDensity().fit([[0, 0], [2, 0], [0, 1], [2, 1]])
        >>> square.marginal([0]).score_samples([1]).round(2)
        array([-0.69])
        """
        density, all_names = self._core_density(), getattr(self, "feature_names_in_", None)
        chosen = inputs.check_axes(axes, density.dimension, all_names)
        names = None if all_names is None else [all_names[axis] for axis in chosen]
        marginal = Marginal(density, chosen) if isinstance(density, Tent) else density.marginal(chosen)
        return DerivedDensity(marginal, names, self._fitted_points()[:, chosen])

    def plot(
        self, kind: str = "density", *, axis: int | str | None = None, at: float | None = None, **options: Any
    ) -> Any:
        """Draw the density over up to 3,000 of the fitted points.

        Parameters
        ----------
        kind : {"density", "cells", "log density", "tent", "slice"}, default="density"
            Above 2-D, "density" is a grid of panels. In 3-D, the others but for "tent" show a slice.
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
        >>> from lcviz import LogConcaveDensity
        >>> picture = LogConcaveDensity().fit([0, 1, 3]).plot("tent", title="Three poles")
        """
        # HoloViews is slow to import.
        from lcviz.estimators.plotting import drawn_density
        from lcviz.figures.densities import plot_density
        from lcviz.figures.options import PlotOptions

        return plot_density(drawn_density(self, self._fitted_points()), kind, PlotOptions.of(options), axis, at)

    def _density_for_new_rows(self) -> Density:
        return self._core_density()

    @abstractmethod
    def _core_density(self) -> Density: ...

    @abstractmethod
    def _fitted_points(self) -> Floats: ...


class DerivedDensity(DensityMethods):
    """A density that follows from a fit. It is evaluated and sampled as the fit is.

    Attributes
    ----------
    n_features_in_ : int
        The number of its coordinates.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if the fitted table had any.
    """

    def __init__(
        self,
        density: Marginal | Smoothed,
        names: Sequence[str] | None,
        points: Floats,
        projection: Projection | None = None,
    ) -> None:
        self._density = density
        self._drawn_points = points
        inputs.record_columns(self, names, density.dimension)
        self.projection_ = projection

    def __getstate__(self) -> dict[str, Any]:
        names = getattr(self, "feature_names_in_", None)
        return {"saved_model": persistence.write_derived(self._density, names, self._drawn_points, self.projection_)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "saved_model" in state:
            DerivedDensity.__init__(self, *persistence.read_derived(state["saved_model"]))
        else:
            DerivedDensity.__init__(self, *upgraded_derived_density(state))

    def _points(self, X: Any) -> Floats:
        names = getattr(self, "feature_names_in_", None)
        return inputs.query_points(X, self._density.dimension, names, type(self).__name__, self.projection_)

    def _core_density(self) -> Density:
        return self._density

    def _fitted_points(self) -> Floats:
        return self._drawn_points


class SmoothedMixture:
    """A mixture's density for new rows.

    Attributes
    ----------
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if the fitted table had any.
    """

    def __init__(self, fit: MixtureSnapshot, names: Sequence[str] | None, projection: Projection | None) -> None:
        self._fit = fit
        self._names = None if names is None else list(names)
        inputs.record_columns(self, names, fit.points.shape[1])
        self.projection_ = projection

    def score_samples(self, X: ArrayLike) -> Floats:
        """The log density at each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples,)
            Finite everywhere.

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> near, far = LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).smoothed().score_samples([1, 10])
        >>> bool(near > far)
        True
        """
        density = self._fit.smoothed
        return density.log_density(
            inputs.query_points(X, density.dimension, self._names, type(self).__name__, self.projection_)
        )

    def score(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
        """The mean log density, in nats a row.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
        y : ignored
        sample_weight : array-like of shape (n_samples,), optional

        Returns
        -------
        float

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> -50 < LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).smoothed().score([-1, 24]) < 0
        True
        """
        return inputs.weighted_mean(self.score_samples(X), sample_weight)

    def sample(self, n_samples: int = 1, random_state: inputs.Seed = None) -> tuple[Floats, Ints]:
        """Draw points from the density, exactly.

        Parameters
        ----------
        n_samples : int, default=1
        random_state : int, Generator or None

        Returns
        -------
        points : ndarray of shape (n_samples, n_features)
        labels : ndarray of shape (n_samples,)
            The cluster of each, or -1 for the background of a mixture with outliers.

        Examples
        --------
        >>> from lcviz import LogConcaveMixture
        >>> LogConcaveMixture(2).fit([0, 1, 2, 3, 20, 21, 22, 23]).smoothed().sample(5, random_state=0)[0].shape
        (5, 1)
        """
        return inputs.labelled_draws(self._fit.smoothed, len(self._fit.weights), n_samples, random_state)

    def __getstate__(self) -> dict[str, Any]:
        return {
            "saved_model": persistence.write(
                persistence.SavedModel(self._fit, {}, self._names, self.projection_), False
            )
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        saved: Any = persistence.read(io.BytesIO(state["saved_model"]))
        SmoothedMixture.__init__(self, saved.fit, saved.columns, saved.projection)
