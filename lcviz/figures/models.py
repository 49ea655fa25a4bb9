"""From mixtures, classifiers, comparisons and analyses to their figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lcviz.analysis.axes import axis_values, chosen_axes, plane_of
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.naming import cluster_names
from lcviz.analysis.value import Analysis
from lcviz.data.errors import listed
from lcviz.estimators import inputs
from lcviz.estimators.base import saved_names
from lcviz.estimators.classifier import LogConcaveClassifier, class_densities
from lcviz.estimators.density import tent_of
from lcviz.estimators.mixture import snapshot_of
from lcviz.estimators.two_groups import GroupComparison, empirical_corners
from lcviz.figures.groups import Group, Grouping, plot_groups, scatter, shadows, with_shadows
from lcviz.figures.marks import INK, MUTED, Axes, Look
from lcviz.figures.planar import names_of
from lcviz.style import MOST_POINTS, ROC_RATES, cluster_titles, subsample
from lcviz_core.errors import InputError

_MOST_SCATTERED = 20_000


def plot_mixture(
    mixture: Any, kind: str, axis: Any, at: float | None, names: Sequence[str] | None, options: dict[str, Any]
) -> Any:
    fit, count = snapshot_of(mixture), mixture.n_components_
    names = names or saved_names(mixture) or [""] * count
    if len(names) != count:
        raise InputError(f"names has {len(names)} entries, and there are {count} clusters. Give one for each.")
    groups = _clusters(mixture, names)
    rows = subsample(len(fit.points), MOST_POINTS)
    rows = rows if fit.outliers is None else rows[~fit.outliers[rows]]
    grouping = Grouping(names_of(mixture), groups, fit.responsibilities, fit.points[rows], fit.labels[rows])
    return plot_groups(grouping, kind, axis, at, Look.of(options))


def plot_classifier(
    model: LogConcaveClassifier, kind: str, X: Any, y: Any, axis: Any, at: float | None, options: dict[str, Any]
) -> Any:
    pairs = zip(model.classes_, model.priors_, class_densities(model), strict=True)
    groups = [Group(str(label), prior, each.density.log_density, each.density.sample) for label, prior, each in pairs]
    points, codes = np.empty((0, model.n_features_in_)), np.empty(0, np.int64)
    if X is not None:
        points = inputs.query_points(
            X, model.n_features_in_, getattr(model, "feature_names_in_", None), "plot", model.projection_
        )
        labels = model.predict(X) if y is None else np.asarray(y).ravel()
        if len(labels) != len(points):
            raise InputError(f"y has {len(labels)} labels, and X has {len(points)} rows. Give one label a row.")
        is_class = labels[:, None] == model.classes_
        points, codes = points[is_class.any(axis=1)], is_class.argmax(axis=1)[is_class.any(axis=1)]
    return plot_groups(
        Grouping(names_of(model), groups, model.predict_proba, points, codes), kind, axis, at, Look.of(options)
    )


def plot_roc(comparison: GroupComparison, options: dict[str, Any]) -> Any:
    look = Look.of({"xlim": (-0.02, 1.02), "ylim": (-0.02, 1.02), "width": 500} | options)
    axes, colour = Axes("false positive rate", "true positive rate", look, 1.0), look.colour()
    prefix = f"{look.label}: " if look.label else ""
    axes.lines([np.array([[0, 0], [1, 1]])], MUTED, width=0.8, dash=3)
    lower, upper = comparison.roc_interval(ROC_RATES)
    axes.area(ROC_RATES, upper, colour, lower, f"{prefix}95% band")
    is_fitted = comparison.scale != "ranks"
    words = f"{prefix}ranks, area {comparison.empirical_auc:.3f}"
    axes.lines(
        [empirical_corners(comparison)], INK if is_fitted and not look.color else colour, words, 1 if is_fitted else 2
    )
    if is_fitted:
        curve = np.column_stack([ROC_RATES, comparison.roc(ROC_RATES)])
        axes.lines([curve], colour, f"{prefix}fit, area {comparison.auc:.3f}", 2.4)
    return axes.overlay()


def plot_analysis(
    analysis: Analysis, result: Clustered, kind: str, x: str | None, y: str | None, options: dict[str, Any]
) -> Any:
    look, dataset, clustering = Look.of(options), analysis.dataset, result.clustering
    names = cluster_names(analysis, clustering)
    codes = np.where(clustering.strays, -1, clustering.clusters)
    grouping = Grouping(
        dataset.names, _clusters(result.mixture, names), clustering.responsibilities, dataset.points, codes
    )
    usual = chosen_axes(analysis, result)
    axes = usual if x is None and y is None else (x or usual[0], y or usual[-1])
    known = (*dataset.names, *analysis.table.numeric_names)
    if unknown := [name for name in axes if name not in known]:
        raise InputError(f"There is no column of numbers {listed(unknown)}. Choose among {listed(known)}.")
    if kind != "density" or axes == dataset.names:
        return plot_groups(grouping, kind, None, None, look)
    rows = subsample(len(codes), _MOST_SCATTERED if look.points else 0)
    grouping = grouping._replace(points=grouping.points[rows], codes=codes[rows])
    if pair := plane_of(dataset, axes):
        return with_shadows(grouping, shadows(grouping, look), pair, look).overlay()
    return scatter(grouping, np.column_stack([axis_values(dataset, name)[rows] for name in axes]), axes, look).overlay()


def _clusters(mixture: Any, names: Sequence[str]) -> list[Group]:
    parts = zip(cluster_titles(names), mixture.weights_, mixture.components_, strict=True)
    return [Group(name, weight, tent_of(fit).log_density, tent_of(fit).sample, fit) for name, weight, fit in parts]
