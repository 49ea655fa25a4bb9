"""The 1-D pictures: the density over the data, and its logarithm with the pieces that it is made of."""

from typing import Any

import numpy as np
from bokeh.layouts import column
from bokeh.models import DataRange1d, LinearColorMapper, Range1d
from bokeh.plotting import figure
from bokeh.transform import transform

from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import SEGMENT, Columns, Drawing, FlatPicture, Mark, Options
from lcviz.app.plots.stage import Stage
from lcviz.app.plots.theme import glyph_text_style, new_figure
from lcviz.style import ORANGE, PURPLE, RED, Look
from lcviz_core.arrays import Floats

_CURVE_POINTS = 400


class LinePicture(FlatPicture):
    """The panels named in `views`, of "density" and "cells", one above the other."""

    def __init__(
        self, stage: Stage, look: Look, views: tuple[str, ...] = ("density", "cells"), **figure_options: Any
    ) -> None:
        super().__init__(stage, look)
        self._views = views
        low, high = (float(corner[0]) for corner in stage.bounds())
        self._grid = np.linspace(low, high, _CURVE_POINTS)
        self._rug = {"x": stage.points[:, 0].copy()}
        options = {"x_range": Range1d(low, high), "tools": "xpan,xwheel_zoom,reset", **figure_options}
        panels = {"density": self._density_panel, "cells": self._log_panel}
        plots = [panels[view](options) for view in views]
        plots[-1].xaxis.axis_label = plots[0].xaxis[0].axis_label
        for plot in plots[:-1]:
            plot.xaxis.axis_label = None
        if len(plots) > 1:
            for plot in plots:
                plot.min_border_left = round(look.scaled(64))
        self.figure = plots[0] if len(plots) == 1 else column(*plots, sizing_mode="stretch_both")

    def draw(self, moment: Moment | None, options: Options) -> Drawing:
        """The drawing of a moment, or of the data alone."""
        drawing = Drawing()
        if "density" in self._views:
            if "points" in options.layers or moment is None:
                drawing.data["rug"] = self._rug
                drawing.notes += self.stage.notes
            drawing.key.append(Mark("data", self.look.faint))
            if self.stage.true_log_density is not None:
                drawing.key.append(Mark("true density", ORANGE, "line"))
            if moment is not None:
                self._draw_density(drawing, moment, options)
        if "cells" in self._views and moment is not None:
            self._draw_pieces(drawing, moment, options)
        return drawing

    def _density_panel(self, options: dict[str, Any]) -> figure:
        look, (edges, heights) = self.look, self.stage.histograms[0]
        plot = new_figure(look, self.stage.names[0], "density", **{"y_range": DataRange1d(start=0), **options})
        plot.quad(edges[:-1], edges[1:], heights, 0, fill_color=look.faint, line_color=look.paper)
        band = self.source("band", "x", "lower", "upper")
        plot.varea("x", "lower", "upper", source=band, fill_color=look.accent, fill_alpha=0.25)
        if self.stage.true_log_density is not None:
            truth = np.exp(self.stage.true_log_density(self._grid[:, None]))
            plot.line(self._grid, truth, color=ORANGE, line_width=look.scaled(2), line_dash="dashed")
        spans = self.source("regions", "x0", "x1", "y", "text")
        plot.segment("x0", "y", "x1", "y", source=spans, color=look.ink, line_width=look.scaled(1.2), alpha=0.8)
        plot.line("x", "y", source=self.source("density", "x", "y"), color=look.accent, line_width=look.scaled(3))
        plot.text("x1", "y", "text", source=spans, anchor="bottom_left", x_offset=4, **glyph_text_style(look))
        self.rug(plot, "rug")
        return plot

    def _log_panel(self, options: dict[str, Any]) -> figure:
        look, stage = self.look, self.stage
        top = max(stage.log_ceiling, np.log(stage.histograms[0].heights.max()) + 0.7)
        plot = new_figure(look, stage.names[0], "log density", **{"y_range": Range1d(stage.log_floor, top), **options})
        colour = transform("colour", LinearColorMapper(look.cells, low=-0.5, high=len(look.cells) - 0.5))
        spans = self.source("cells", *SEGMENT, "colour")
        plot.vstrip("x0", "x1", source=spans, fill_color=colour, fill_alpha=0.4, line_color=None)
        plot.segment(*SEGMENT, source=self.source("planes", *SEGMENT), color=look.muted, alpha=0.5)
        plot.segment(*SEGMENT, source=self.source("dying", *SEGMENT), color=RED, line_width=look.scaled(1.2))
        plot.segment(*SEGMENT, source=spans, color=look.accent, line_width=look.scaled(3), line_cap="round")
        plot.scatter("x1", "y1", source=spans, size=look.scaled(6), color=look.accent, line_color=look.paper)
        nodes = self.source("nodes", "x")
        plot.scatter("x", stage.log_floor + 0.15, source=nodes, size=2, color=PURPLE, line_color=None)
        return plot

    def _draw_density(self, drawing: Drawing, moment: Moment, options: Options) -> None:
        relief, region = moment.relief, self.stage.region
        if moment.smoothed:
            x, y = self._grid, relief.marginal(0, self._grid)
        else:
            # The knots are on the curve, which drops straight down at the ends of the data.
            x = np.union1d(np.clip(self._grid, region.low, region.high), relief.vertices[:_CURVE_POINTS, 0])
            x, y = np.pad(x, 1, mode="edge"), np.pad(relief.marginal(0, x), 1)
        drawing.data["density"] = {"x": x, "y": y}
        drawing.key.append(Mark("smoothed estimate" if moment.smoothed else "estimate", self.look.accent, "line"))
        if "contours" in options.layers and relief.regions:
            ends = np.array([shape.corners[:, 0] for shape in relief.regions.values()])
            levels = np.minimum(relief.marginal(0, ends[:, 0]), relief.marginal(0, ends[:, 1]))
            labels = [f"{share:.0%}" for share in relief.regions]
            drawing.data["regions"] = {"x0": ends[:, 0].copy(), "x1": ends[:, 1].copy(), "y": levels, "text": labels}
            drawing.key.append(Mark("shortest interval", self.look.ink, "line"))
        if moment.band is not None:
            drawing.data["band"] = moment.band._asdict()
            drawing.key.append(Mark("95% bootstrap band", f"{self.look.accent}40"))

    def _draw_pieces(self, drawing: Drawing, moment: Moment, options: Options) -> None:
        pieces = moment.pieces(self.stage.region)
        colours = (pieces.ids % len(self.look.cells)).astype(np.uint8)
        ends, heights = pieces.cells.corners.reshape(-1, 2), pieces.cells.log_heights.reshape(-1, 2)
        drawing.data["cells"] = {**_segments(ends, heights), "colour": colours}
        drawing.notes += pieces.notes
        if not moment.has_planes:
            drawing.key.append(Mark("log density, with the ends of its segments", self.look.accent, "line"))
            return
        planes, ends = moment.planes(), self._grid[[0, -1]]
        heights = planes.slopes * ends + planes.intercepts[:, None]
        for name, chosen in (("planes", ~planes.doomed), ("dying", planes.doomed)):
            lines = heights[chosen]
            drawing.data[name] = _segments(np.broadcast_to(ends, lines.shape), lines)
        drawing.key.append(Mark("hyperplane", self.look.muted, "line"))
        if moment.snapshot.phase != "done":
            drawing.key.append(Mark("about to be pruned", RED, "line"))
        if "nodes" in options.layers:
            nodes, notes = moment.nodes()
            drawing.data["nodes"] = {"x": nodes[:, 0].copy()}
            drawing.key.append(Mark("integration node", PURPLE, "dot"))
            drawing.notes += notes


def _segments(ends: Floats, heights: Floats) -> Columns:
    return dict(zip(SEGMENT, np.array([ends[:, 0], heights[:, 0], ends[:, 1], heights[:, 1]]), strict=True))
