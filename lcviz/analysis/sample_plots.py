"""The figures of several samples. It imports HoloViews, which is slow, so import it on first use."""

from dataclasses import replace
from typing import Any

from lcviz.analysis.axes import chosen_axes
from lcviz.analysis.leaves import Node
from lcviz.analysis.plotting import cluster_grouping
from lcviz.analysis.samples import Drawn, Shares
from lcviz.figures.charts import plot_shares
from lcviz.figures.groups import plot_groups, plot_shadows
from lcviz.figures.options import PlotOptions
from lcviz.figures.rendering import figure_bytes

_FIGURE_WIDTH = 470  # About one column of a journal


def plot_sample_shares(shares: Shares, options: PlotOptions) -> Any:
    names = [sample.name for sample in shares.samples]
    return plot_shares(shares.shares, names, [leaf.title for leaf in shares.leaves], options)


def plot_sample(node: Node, drawn: Drawn, options: PlotOptions) -> Any:
    """A sample's rows under the fit's contours and boundaries. Above two dimensions, under the contours' shadows."""
    grouping = replace(cluster_grouping(node.analysis, node.result), points=drawn.points, codes=drawn.clusters)
    dataset = node.analysis.dataset
    clustering = node.result.clustering
    if dataset.dimension <= 2:
        return plot_groups(grouping, "density", options, fitted=dataset.points[~clustering.strays])
    axes = chosen_axes(node.analysis, node.result)
    is_fitted = set(axes) <= set(dataset.names)
    plane = list(map(dataset.names.index, axes)) if is_fitted else clustering.clearest_plane
    return plot_shadows(grouping, plane, options)


def shares_figure_bytes(shares: Shares, suffix: str) -> bytes:
    return figure_bytes(plot_sample_shares(shares, PlotOptions(width=_FIGURE_WIDTH)), suffix)
