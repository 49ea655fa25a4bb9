"""The figure of an analysis's clusters. It imports HoloViews, which is slow, so import it on first use."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from lcviz.analysis.axes import axis_values, chosen_axes, plane_of
from lcviz.analysis.clustering import Clustering
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.naming import cluster_names
from lcviz.analysis.rival import Rival
from lcviz.analysis.value import Analysis
from lcviz.data.dataset import Dataset
from lcviz.data.errors import listed
from lcviz.estimators.plotting import drawn_clusters
from lcviz.figures.groups import DrawnGroup, Grouping, plot_groups, plot_scatter, plot_shadows
from lcviz.figures.layouts import half_as_wide, two_abreast
from lcviz.figures.options import PlotOptions
from lcviz.geometry import hull_outline
from lcviz.style import MOST_POINTS, subsample
from lcviz.text import signed
from lcviz_core.arrays import Floats
from lcviz_core.errors import InputError

_MOST_SCATTERED = 20_000
_ELLIPSOID_POINTS = 1000


def plot_analysis(
    analysis: Analysis, result: Clustered, kind: str, x: str | None, y: str | None, keywords: dict[str, Any]
) -> Any:
    """For `ClusterAnalysis.plot`."""
    options = PlotOptions.of(keywords)
    usual = chosen_axes(analysis, result)
    axes = usual if x is None and y is None else (x or usual[0], y or usual[-1])
    known = (*analysis.dataset.names, *analysis.table.numeric_names)
    if unknown := [name for name in axes if name not in known]:
        raise InputError(f"There is no column of numbers {listed(unknown)}. Choose among {listed(known)}.")
    return plot_clusters(analysis.dataset, cluster_grouping(analysis, result), kind, axes, options)


def cluster_grouping(analysis: Analysis, result: Clustered) -> Grouping:
    names = cluster_names(analysis, result.clustering)
    return _grouping(result.clustering, drawn_clusters(result.mixture, names))


def gaussian_grouping(rival: Rival) -> Grouping:
    model = rival.gaussians
    moments = zip(model.weights_, model.means_, model.covariances_, strict=True)
    return _grouping(rival.clustering, [_gaussian(f"Gaussian {k}", *each) for k, each in enumerate(moments, 1)])


def plot_clusters(dataset: Dataset, grouping: Grouping, kind: str, axes: tuple[str, ...], options: PlotOptions) -> Any:
    """The kind "density" is drawn on any `axes`, and as a grid if there are more than two."""
    if kind != "density" or axes == dataset.names:
        return plot_groups(grouping, kind, options)
    rows = subsample(len(grouping.points), _MOST_SCATTERED if options.points else 0)
    if coordinates := plane_of(dataset, axes):
        return plot_shadows(grouping.at_rows(rows), coordinates, options)
    places = np.column_stack([axis_values(dataset, name)[rows] for name in axes])
    return plot_scatter(grouping.at_rows(rows), places, dataset.table.axis_labels(axes), options)


def most_drawn_rows(dataset: Dataset, axes: tuple[str, ...]) -> int:
    """By `plot_clusters`, for the kind "density"."""
    return MOST_POINTS if axes == dataset.names else _MOST_SCATTERED


def plot_beside_gaussians(
    ours: Grouping, theirs: Grouping, rival: Rival, kind: str, axes: tuple[str, ...], options: PlotOptions
) -> Any:
    """Each mixture under its score on held-out rows, if that is known."""
    dataset = rival.clustering.dataset
    titles = ["Log-concave mixture", "Gaussian mixture"]
    if (scores := rival.held_out) is not None and scores.rows:
        titles[0] += f"\nheld out {signed(scores.log_concave, '.3f')}"
        titles[1] += f"\nheld out {signed(scores.gaussian, '.3f')}"
    left = plot_clusters(dataset, ours, kind, axes, half_as_wide(options, titles[0]))
    right = plot_clusters(dataset, theirs, "density", axes, half_as_wide(options, titles[1]))
    has_colour_bars = ours.colouring is not None and not ours.colouring.categories
    return two_abreast([left, right], replace(options, title=""), has_colour_bars)


def _grouping(clustering: Clustering, groups: Sequence[DrawnGroup]) -> Grouping:
    dataset = clustering.dataset
    codes = np.where(clustering.strays, -1, clustering.clusters)
    return Grouping(
        dataset.table.axis_labels(dataset.names), groups, clustering.responsibilities, dataset.points, codes
    )


def _gaussian(name: str, weight: float, mean: Floats, covariance: Floats) -> DrawnGroup:
    root = np.linalg.cholesky(covariance)
    normal = stats.multivariate_normal(mean, stats.Covariance.from_cholesky(root))

    def sample(count: int, random: np.random.Generator) -> Floats:
        return np.asarray(mean + random.normal(size=(count, len(mean))) @ root.T)

    def contours(probabilities: Sequence[float]) -> list[Floats]:
        directions = np.random.default_rng(0).normal(size=(_ELLIPSOID_POINTS, len(mean)))
        sphere = hull_outline(directions / np.linalg.norm(directions, axis=1, keepdims=True))
        return [mean + radius * sphere @ root.T for radius in np.sqrt(stats.chi2.ppf(probabilities, len(mean)))]

    return DrawnGroup(name, weight, normal.logpdf, sample, contours)
