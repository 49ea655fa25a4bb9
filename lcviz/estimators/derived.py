"""The members that every density has, from one implementation, and the class of densities that follow from a fit."""

import io
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lcviz.data.archive import Target
from lcviz.data.projection import Projection
from lcviz.data.table import coordinate_names
from lcviz.estimators import inputs, persistence
from lcviz.estimators.persistence import DerivedFit, SavedModel
from lcviz.geometry import check_dimension, outline
from lcviz.migrations.pickles import register_old_modules, upgraded_derived_density
from lcviz.style import PROBABILITIES
from lcviz_core.arrays import Floats, Ints
from lcviz_core.density import reductions, univariate
from lcviz_core.density.closed_form import Density, FiniteMixture
from lcviz_core.density.conditional import Conditional
from lcviz_core.density.line import line_of
from lcviz_core.density.regions import outlines, regions_of
from lcviz_core.density.tent import Tent
from lcviz_core.errors import InputError
from lcviz_core.mixture.snapshot import MixtureSnapshot

register_old_modules()


class DensityMethods(ABC):
    _points: Callable[[Any], Floats]  # From the user's rows to the density's coordinates

    @property
    def mean_(self) -> Floats:
        """The mean of the density. It is exact, but for conditionals and log scales, where it comes from draws.

        Returns
        -------
        ndarray of shape (n_features,)

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([0, 1, 5]).mean_.round(3)
        array([2.])
        """
        return reductions.moments(self._core_density())[0].copy()

    @property
    def covariance_(self) -> Floats:
        """The covariance of the density. That of a maximum-likelihood fit is smaller than the sample's.

        Returns
        -------
        ndarray of shape (n_features, n_features)

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([0, 6]).covariance_.round(3)
        array([[3.]])
        """
        return reductions.moments(self._core_density())[1].copy()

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
        return regions_of(self._core_density()).levels(inputs.check_probabilities("probabilities", probabilities))

    def tail_probability(self, X: ArrayLike) -> Floats:
        """The chance that a fresh row is at least as unlikely as each of these. Flag those under 0.01, for example.

        It is that of the density which `score` uses. Below about 0.0001 only its order of magnitude counts.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples,)

        Examples
        --------
        >>> import numpy as np
        >>> from lcviz import AutoDensity
        >>> AutoDensity().fit(np.random.default_rng(0).normal(size=500)).tail_probability([0.5, 5]) < 0.01
        array([False,  True])
        """
        density = self._density_for_new_rows()
        return regions_of(density).tail_probabilities(density.log_density(self._points(X)))

    def contours(self, probabilities: ArrayLike = PROBABILITIES) -> list[Floats]:
        """The outlines of the smallest regions that hold these probabilities, in 1-D to 3-D.

        Parameters
        ----------
        probabilities : array-like, default=(0.5, 0.9, 0.99)

        Returns
        -------
        list of ndarray
            One for each. In 1-D it has the two ends of each interval, as a column. In 2-D it is a closed line, with a
            row of NaN before any further one. In 3-D it has points on the surface. For the maximum-likelihood
            estimate they are exact: one interval, a convex polygon, or the vertices of a polyhedron.

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([0, 4]).contours([0.5])[0].round(6).ravel()
        array([1., 3.])
        """
        density = self._core_density()
        check_dimension(density.dimension, "Contours")
        shares = np.ravel(inputs.check_probabilities("probabilities", probabilities))
        if isinstance(density, Tent):
            return [outline(density, share) for share in shares]
        return outlines(density, regions_of(density).levels(shares)) if len(shares) else []

    def cdf(self, x: ArrayLike) -> Floats:
        """The distribution function of a 1-D density. That of the maximum-likelihood estimate is exact.

        Parameters
        ----------
        x : array-like

        Returns
        -------
        ndarray of the same shape

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([0, 4]).cdf([1, 5]).round(3)
        array([0.25, 1.  ])
        """
        density = self._on_a_line("cdf")
        points = inputs.line_points(x)
        return univariate.cdf(density, points) if isinstance(density, Tent) else line_of(density).cdf(points)

    def ppf(self, q: ArrayLike) -> Floats:
        """The quantiles of a 1-D density. Those of the maximum-likelihood estimate are exact.

        Parameters
        ----------
        q : array-like
            Probabilities from 0 to 1.

        Returns
        -------
        ndarray of the same shape

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> LogConcaveDensity().fit([0, 4]).ppf([0.25, 0.5]).round(3)
        array([1., 2.])
        """
        density = self._on_a_line("ppf")
        shares = inputs.check_probabilities("q", q)
        return univariate.ppf(density, shares) if isinstance(density, Tent) else line_of(density).ppf(shares)

    def conditional(self, given: Mapping[int | str, float]) -> "DerivedDensity":
        """The density of the other coordinates, where some have these values.

        Parameters
        ----------
        given : dict
            A value for each of some coordinates, by name or by position from 0.

        Returns
        -------
        DerivedDensity
            If one coordinate is left, its `ppf` gives the conditional quantiles.

        Examples
        --------
        >>> from lcviz import LogConcaveDensity
        >>> rectangle = LogConcaveDensity().fit([[0, 0], [4, 0], [0, 1], [4, 1]])
        >>> rectangle.conditional({1: 0.5}).ppf([0.25, 0.5]).round(1)
        array([1., 2.])
        """
        density = self._core_density()
        all_names = getattr(self, "feature_names_in_", None)
        axes, values = inputs.check_given(given, density.dimension, all_names)
        conditional = Conditional(density, axes, values)
        conditional.log_mass  # noqa: B018 - Values at which the density is zero are refused now.
        names = np.delete(coordinate_names(density.dimension) if all_names is None else all_names, axes)
        return DerivedDensity(conditional, names.tolist(), np.empty((0, conditional.dimension)))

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
        density = self._core_density()
        all_names = getattr(self, "feature_names_in_", None)
        chosen = inputs.check_axes(axes, density.dimension, all_names)
        names = None if all_names is None else [all_names[axis] for axis in chosen]
        return DerivedDensity(reductions.marginal(density, chosen), names, self._fitted_points()[:, chosen])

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

    def _on_a_line(self, asked: str) -> Density:
        density = self._core_density()
        if density.dimension != 1:
            remedy = "Take a marginal or a conditional, or fit a single column"
            raise InputError(f"{asked} is for 1-D fits, and this one is {density.dimension}-D. {remedy}.")
        return density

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

    _cluster_count = 0

    def __init__(
        self, density: Density, names: Sequence[str] | None, points: Floats, projection: Projection | None = None
    ) -> None:
        self._density = density
        self._drawn_points = points
        inputs.record_columns(self, names, density.dimension)
        self.projection_ = projection

    def save(self, path: Target) -> None:
        """Write the density to a `.npz` file, whole or not at all. It holds the fitted points.

        Parameters
        ----------
        path : str, path or binary file
            Where to write. `lcviz.load` reads the file, in this and every later release.

        Examples
        --------
        >>> import io, lcviz
        >>> file = io.BytesIO()
        >>> lcviz.LogConcaveDensity().fit([0, 1, 3]).smoothed().save(file)
        >>> lcviz.load(io.BytesIO(file.getvalue())).n_features_in_
        1
        """
        persistence.save(self._saved(), path)

    def __getstate__(self) -> dict[str, Any]:
        return {"saved_model": persistence.write(self._saved(), compress=False)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "saved_model" in state:
            vars(self).update(vars(restored_density(persistence.read(io.BytesIO(state["saved_model"])))))
        else:
            DerivedDensity.__init__(self, *upgraded_derived_density(state))

    def _saved(self) -> SavedModel:
        names = getattr(self, "feature_names_in_", None)
        fit = DerivedFit(self._density, self._drawn_points, self._cluster_count)
        return SavedModel(fit, {}, None if names is None else list(names), self.projection_)

    def _points(self, X: Any) -> Floats:
        names = getattr(self, "feature_names_in_", None)
        return inputs.query_points(X, self._density.dimension, names, type(self).__name__, self.projection_)

    def _core_density(self) -> Density:
        return self._density

    def _fitted_points(self) -> Floats:
        return self._drawn_points


class SmoothedMixture(DerivedDensity):
    """A mixture's density for new rows. Its draws come with their clusters.

    Attributes
    ----------
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if the fitted table had any.
    """

    def sample(self, n_samples: int = 1, random_state: inputs.Seed = None) -> tuple[Floats, Ints]:  # type: ignore[override]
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
        assert isinstance(self._density, FiniteMixture)
        return inputs.labelled_draws(self._density, self._cluster_count, n_samples, random_state)


def restored_density(saved: SavedModel) -> DerivedDensity:
    """From a derived density, or from the mixture whose density for new rows it is."""
    fit = saved.fit
    if isinstance(fit, MixtureSnapshot):
        fit = DerivedFit(fit.smoothed, fit.points, len(fit.weights))
    assert isinstance(fit, DerivedFit)
    kind = SmoothedMixture if fit.cluster_count else DerivedDensity
    density = kind(fit.density, saved.columns, fit.points, saved.projection)
    density._cluster_count = fit.cluster_count
    return density
