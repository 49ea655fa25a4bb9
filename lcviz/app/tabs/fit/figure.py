"""The Fit tab's picture as a figure for print. It is that of the estimator's `plot`, with the options on show."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lcviz.analysis.value import Analysis
from lcviz.app.tabs.fit.group_frames import Compared, Grouped, iter_compared
from lcviz.app.tabs.fit.state import FitState
from lcviz.app.ui.saving import Plot
from lcviz.app.wire.records import Options
from lcviz.app.wire.scene import cut_position
from lcviz.estimators.classifier import class_densities
from lcviz.estimators.density import LogConcaveDensity, sample_of, tent_of
from lcviz.estimators.two_groups import empirical_corners
from lcviz.style import PROBABILITIES
from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import last_of

_SMOOTHED_TITLES = {"density": "Smoothed estimate", "cells": "Cells, with the curves of the smoothed estimate"}
_FLAT = 0.02  # As in browser/geometry/levels.js: a density whose logarithm varies less is uniform to the eye.


def is_uniform(estimate: LogConcaveDensity) -> bool:
    """If so, its contours would only trace rounding errors."""
    return bool(np.ptp(tent_of(estimate).log_heights) < _FLAT)


def fit_figure(fit: FitState) -> Plot:
    display = fit.display
    if fit.is_grouped:
        compared = fit.comparison.result if fit.comparison.status == "done" else None
        return partial(_plot_groups, fit.analysis, display.boundary, display.errors, compared)
    ticked = {name for name in display.tick_boxes(fit.dimension) if getattr(display, name)}
    bands = fit.bands.latest
    band = None if bands is None else (fit.band_points, bands.lower, bands.upper)
    return partial(_plot_density, display.options(fit.dimension), ticked, band)


def _plot_density(
    shown: Options,
    ticked: set[str],
    band: tuple[Floats, Floats, Floats] | None,
    estimate: LogConcaveDensity,
    width: int,
) -> Any:
    from lcviz.estimators.plotting import drawn_density
    from lcviz.figures.densities import Band, plot_density
    from lcviz.figures.options import PlotOptions

    points = sample_of(estimate).original
    kind = "density" if shown["view"] == "line" else shown["view"]
    is_smoothed = "smooth" in ticked
    density = drawn_density(estimate.smoothed() if is_smoothed else estimate, points)
    if kind == "cells":  # The smoothed estimate has no cells. Its contours are drawn over those of the estimate.
        density = replace(density, cells=estimate.cells)
    if band is not None:
        density = replace(density, band=Band(*band))
    has_contours = "contours" in ticked or (kind == "density" and points.shape[1] == 3)
    if is_uniform(estimate) and not is_smoothed and points.shape[1] < 3:
        has_contours = False
    options = PlotOptions(
        width=width,
        points="points" in ticked,
        contours=PROBABILITIES if has_contours else False,
        marginals="marginals" in ticked,
        title=_SMOOTHED_TITLES.get(kind, "") if is_smoothed else "",
    )
    return plot_density(density, kind, options, shown["axis"], cut_position(points, shown["axis"], shown["cut"]))


def _plot_groups(
    analysis: Analysis, has_boundary: bool, marks_errors: bool, compared: Compared | None, result: Grouped, width: int
) -> Any:
    from lcviz.estimators.plotting import classifier_grouping, roc_curves
    from lcviz.figures.charts import plot_roc
    from lcviz.figures.groups import plot_groups
    from lcviz.figures.layouts import half_as_wide, two_abreast
    from lcviz.figures.options import PlotOptions

    dataset = analysis.dataset
    model = result.classifier
    grouping = classifier_grouping(model, class_densities(model), dataset.points, dataset.labels)
    if marks_errors:
        predicted = model.predict_log_proba(grouping.points).argmax(axis=1)
        grouping = replace(grouping, misclassified=predicted != grouping.codes)
    options = PlotOptions(width=width, boundary=has_boundary)
    if not result.can_be_compared:
        return plot_groups(grouping, "density", options)
    compared = compared or last_of(iter_compared(analysis))
    curves = roc_curves(compared.test, empirical_corners(compared.test))
    half = half_as_wide(options)
    densities = plot_groups(grouping, "density", replace(half, height=half.width))
    return two_abreast([densities, plot_roc(curves, replace(half, title=f"Cases: {compared.cases}"))], options)
