"""The Cluster tab's picture as a figure for print. With nothing ticked, it is that of `analysis.plot()`."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lcviz.analysis.axes import chosen_axes
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.rival import Rival, rival_of
from lcviz.analysis.value import Analysis
from lcviz.app.tabs.cluster.options import coloured_categories, scatter_axes
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.ui.saving import Plot
from lcviz.app.wire.mixture import strongest_loadings
from lcviz.app.wire.records import Options


def cluster_figure(state: ClusterState) -> Plot:
    shown = state.display.options(state.analysis.dataset.dimension)
    scattered = scatter_axes(state)
    if scattered or state.is_applied:
        shown["gaussian"] = False
    return partial(_plot, state.analysis, shown, scattered, state.rival)


def _plot(
    analysis: Analysis, shown: Options, scattered: tuple[str, ...], rival: Rival | None, result: Clustered, width: int
) -> Any:
    from lcviz.analysis.plotting import cluster_grouping, gaussian_grouping, plot_beside_gaussians, plot_clusters
    from lcviz.figures.groups import Colouring, Grouping
    from lcviz.figures.options import PlotOptions

    dataset = analysis.dataset
    colouring = None
    if (name := analysis.choices.colour) is not None and name in dataset.table.columns:
        if (found := coloured_categories(dataset, name, dataset.rows)) is not None:
            colouring = Colouring(name, found.places, found.names)
        else:
            numbers = np.asarray(dataset.table.columns[name].numbers)[dataset.rows]
            colouring = Colouring(name, np.where(np.isfinite(numbers), numbers, np.nan))

    def marked(grouping: Grouping, agreement: Any) -> Grouping:
        return replace(
            grouping,
            misclassified=agreement.wrong if shown["errors"] and agreement else None,
            colouring=colouring,
            loadings=dict(strongest_loadings(dataset)) if shown["loadings"] else {},
        )

    ours = marked(cluster_grouping(analysis, result), result.clustering.agreement)
    axes = scattered or chosen_axes(analysis, result)
    kind = "cells" if shown["view"] == "cells" and dataset.dimension == 2 and not scattered else "density"
    options = PlotOptions(width=width, boundary=shown["boundary"])
    if not shown["gaussian"]:
        return plot_clusters(dataset, ours, kind, axes, options)
    rival = rival or rival_of(result.clustering)
    theirs = marked(gaussian_grouping(rival), rival.clustering.agreement)
    return plot_beside_gaussians(ours, theirs, rival, kind, axes, options)
