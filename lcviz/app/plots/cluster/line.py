"""A mixture on a line: each component's share of the density, above a strip of the points."""

from typing import Any

import numpy as np
from bokeh.models import BoxSelectTool, CustomJSTickFormatter, DataRange1d, Range1d

from lcviz.app.plots.cluster.points import ClusterPoints, cluster_colours
from lcviz.app.plots.picture import Drawing, FlatPicture, Mark, Options
from lcviz.app.plots.polygons import add_polygons, outline_data
from lcviz.app.plots.stage import Stage
from lcviz.app.plots.theme import TICK_LABEL, new_figure
from lcviz.data.dataset import Dataset
from lcviz.style import Look

_CURVE_POINTS = 700
_STRIP = 0.2  # of the histogram's height


class ClusterLine(FlatPicture):
    """Dragging selects an interval. Pass another line's ranges to zoom the two together."""

    def __init__(self, stage: Stage, look: Look, dataset: Dataset, **ranges: Any) -> None:
        super().__init__(stage, look)
        edges, heights = stage.histograms[0]
        top, (low, high) = heights.max(), (float(corner[0]) for corner in stage.bounds())
        jitter = np.random.default_rng(0).uniform(0.15, 0.9, len(dataset.points))
        self.places = np.column_stack([dataset.points[:, 0], -_STRIP * top * jitter])
        self._points = ClusterPoints(dataset, look)
        self._grid = np.linspace(low, high, _CURVE_POINTS)
        self._within_data = np.linspace(stage.region.low[0], stage.region.high[0], _CURVE_POINTS)
        self.ranges = ranges or {
            "x_range": Range1d(start=low, end=high),
            "y_range": DataRange1d(start=-_STRIP * top, range_padding=0.1),
        }
        self.figure = plot = new_figure(look, stage.names[0], "density", tools="xpan,xwheel_zoom,reset", **self.ranges)
        plot.yaxis.formatter = CustomJSTickFormatter(code=f"if (tick < 0) return ''; {TICK_LABEL}")

        plot.quad(edges[:-1], edges[1:], heights, 0, fill_color=look.faint, line_color=look.paper)
        add_polygons(self, plot, "curves", "colour", color="colour", fill_alpha=0.2, line_width=look.scaled(2))
        plot.vspan("x", source=self.source("boundary", "x"), line_color=look.ink, line_width=look.scaled(1.4))
        self._points.add_glyphs(self, plot)
        plot.toolbar.active_drag = interval = BoxSelectTool(renderers=[], dimensions="width")
        plot.add_tools(interval)

    def draw(self, subject: Any, options: Options) -> Drawing:
        """The drawing of a Subject."""
        drawing = Drawing()
        self._points.draw_flat(self.places, subject, options, drawing)
        clustering, at = subject.clustering, self._grid
        if clustering is None:
            return drawing
        curves = []
        for weight, component in zip(clustering.weights, clustering.components, strict=True):
            density = weight * component.density(at)
            curves.append(np.column_stack([np.pad(at, 1, mode="edge"), np.pad(density, 1)]))
        colours = cluster_colours(self.look)
        drawing.data |= outline_data("curves", curves, colour=list(colours[: len(curves)]))
        drawing.key.append(Mark("a cluster's share of the density", colours[0], "line"))
        if "boundary" in options.layers and len(curves) > 1:
            at = self._within_data
            changes = np.flatnonzero(np.diff(clustering.responsibilities(at[:, None]).argmax(axis=1)))
            drawing.data["boundary"] = {"x": (at[changes] + at[changes + 1]) / 2}
            drawing.key.append(Mark("decision boundary", self.look.ink, "line"))
        return drawing
