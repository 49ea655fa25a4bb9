"""What the figures need to know of the estimators. It imports HoloViews, which is slow, so import it on first use.

The estimators import this module, so it knows them only by their methods.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lcviz.data.table import coordinate_names
from lcviz.estimators import inputs
from lcviz.figures.charts import RocCurves
from lcviz.figures.densities import DrawnDensity
from lcviz.figures.groups import DrawnGroup, Grouping
from lcviz.style import MOST_POINTS, ROC_RATES, cluster_titles, subsample
from lcviz_core.arrays import Floats
from lcviz_core.errors import InputError
from lcviz_core.inference.classes import ClassDensity
from lcviz_core.mixture.snapshot import MixtureSnapshot


def drawn_density(density: Any, points: Floats) -> DrawnDensity:
    """Of a fit, or of a density that follows from one."""
    names = _names_of(density)

    def marginal(axes: list[int]) -> DrawnDensity:
        return replace(drawn_density(density.marginal(axes), points[:, axes]), names=[names[axis] for axis in axes])

    return DrawnDensity(
        names=names,
        points=points,
        mean=density.mean_,
        log_density=density.score_samples,
        sample=lambda count: density._core_density().sample(count, np.random.default_rng(0)),
        hdr_levels=density.hdr_levels,
        marginal=marginal,
        cells=getattr(density, "cells", None),
        contours=density.contours if hasattr(density, "cells") else None,
    )


def drawn_clusters(mixture: Any, names: Sequence[str]) -> list[DrawnGroup]:
    return [
        DrawnGroup(name, weight, fit.score_samples, fit.sample, fit.contours, fit.cells)
        for name, weight, fit in zip(cluster_titles(names), mixture.weights_, mixture.components_, strict=True)
    ]


def mixture_grouping(mixture: Any, fit: MixtureSnapshot, names: Sequence[str]) -> Grouping:
    count = mixture.n_components_
    if names and len(names) != count:
        raise InputError(f"names has {len(names)} entries, and there are {count} clusters. Give one for each.")
    rows = subsample(len(fit.points), MOST_POINTS)
    if fit.outliers is not None:
        rows = rows[~fit.outliers[rows]]
    groups = drawn_clusters(mixture, names or [""] * count)
    return Grouping(_names_of(mixture), groups, fit.responsibilities, fit.points[rows], fit.labels[rows])


def classifier_grouping(model: Any, densities: Sequence[ClassDensity], X: Any, y: Any) -> Grouping:
    """With those rows of X whose label is a class. Without y, each row has its predicted class."""
    groups = [
        DrawnGroup(str(label), prior, each.density.log_density, each.density.sample)
        for label, prior, each in zip(model.classes_, model.priors_, densities, strict=True)
    ]
    probabilities: Callable[[Floats], Floats] = model.predict_proba
    if X is None:
        return Grouping(_names_of(model), groups, probabilities, np.empty((0, model.n_features_in_)), np.empty(0, int))
    columns = getattr(model, "feature_names_in_", None)
    points = inputs.query_points(X, model.n_features_in_, columns, "plot", model.projection_)
    labels = model.predict(X) if y is None else np.asarray(y).ravel()
    if len(labels) != len(points):
        raise InputError(f"y has {len(labels)} labels, and X has {len(points)} rows. Give one label a row.")
    is_class = labels[:, None] == model.classes_
    has_class = is_class.any(axis=1)
    return Grouping(_names_of(model), groups, probabilities, points[has_class], is_class.argmax(axis=1)[has_class])


def roc_curves(comparison: Any, empirical: Floats) -> RocCurves:
    """`empirical` has the corners of the data's own curve."""
    lower, upper = comparison.roc_interval(ROC_RATES)
    fitted = None if comparison.scale == "ranks" else np.column_stack([ROC_RATES, comparison.roc(ROC_RATES)])
    return RocCurves(ROC_RATES, lower, upper, empirical, comparison.empirical_auc, fitted, comparison.auc)


def _names_of(model: Any) -> list[str]:
    dimension = model.n_features_in_
    return list(map(str, getattr(model, "feature_names_in_", coordinate_names(dimension) if dimension > 1 else ["x"])))
