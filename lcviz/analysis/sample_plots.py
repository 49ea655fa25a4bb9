"""The figures of several samples. It imports HoloViews, which is slow, so import it on first use."""

from dataclasses import replace
from typing import Any

from lcviz.analysis.leaves import Node
from lcviz.analysis.plotting import cluster_grouping
from lcviz.analysis.samples import Drawn, Shares
from lcviz.analysis.selecting import MOST_DRAWN_DIMENSIONS
from lcviz.figures.charts import plot_shares
from lcviz.figures.groups import plot_groups, plot_scatter, plot_shadows
from lcviz.figures.options import PlotOptions
from lcviz.figures.rendering import figure_bytes

_FIGURE_WIDTH = 470  # About one column of a journal


def plot_sample_shares(shares: Shares, options: PlotOptions) -> Any:
    names = [sample.name for sample in shares.samples]
    return plot_shares(shares.shares, names, [leaf.title for leaf in shares.leaves], options)


def plot_sample(node: Node, drawn: Drawn, options: PlotOptions) -> Any:
    """A sample's rows under the contours and boundaries of the fit, as far as those can be drawn in its dimension."""
    grouping = replace(cluster_grouping(node.analysis, node.result), points=drawn.points, codes=drawn.clusters)
    dimension = node.analysis.dataset.dimension
    fitted = node.result.clustering
    if dimension < MOST_DRAWN_DIMENSIONS:
        return plot_groups(grouping, "density", options, fitted=fitted.dataset.points[~fitted.strays])
    plane = list(fitted.clearest_plane)
    if dimension == MOST_DRAWN_DIMENSIONS:
        return plot_shadows(grouping, plane, options)
    return plot_scatter(grouping, drawn.points[:, plane], [grouping.names[axis] for axis in plane], options)


def shares_figure_bytes(shares: Shares, suffix: str) -> bytes:
    return figure_bytes(plot_sample_shares(shares, PlotOptions(width=_FIGURE_WIDTH)), suffix)
