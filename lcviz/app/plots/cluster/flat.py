"""A mixture on a plane: 2-D data, or 3-D data seen along its third axis."""

from typing import Any

import contourpy
import numpy as np
from bokeh.models import LassoSelectTool, Range1d

from lcviz.app.plots.cluster.clustering import Clustering
from lcviz.app.plots.cluster.components import LogConcave
from lcviz.app.plots.cluster.points import ClusterPoints, cluster_colours
from lcviz.app.plots.levels import hull
from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import Drawing, FlatPicture, Mark, Options
from lcviz.app.plots.polygons import add_polygons, outline_data, xy
from lcviz.app.plots.stage import Stage
from lcviz.app.plots.theme import new_figure
from lcviz.data.dataset import Dataset
from lcviz.style import Look
from lcviz_core.arrays import Floats
from lcviz_core.geometry.cells import Region

_GRID_POINTS = 180


class ClusterMap(FlatPicture):
    """Dragging draws a lasso. Pass another map's ranges to zoom the two together."""

    def __init__(self, stage: Stage, look: Look, dataset: Dataset, **ranges: Any) -> None:
        super().__init__(stage, look)
        self.places = dataset.points[:, :2]
        self._points = ClusterPoints(dataset, look)
        low, high = stage.bounds()
        self._axes = [np.linspace(low[axis], high[axis], _GRID_POINTS) for axis in (0, 1)]
        ranges = ranges or {
            "x_range": Range1d(start=low[0], end=high[0]),
            "y_range": Range1d(start=low[1], end=high[1]),
        }
        self.figure = plot = new_figure(look, *stage.names[:2], **ranges)
        self.ranges = ranges

        add_polygons(self, plot, "cells", "colour", "alpha", color="colour", fill_alpha="alpha", line_alpha=0.55)
        contour = {"color": "colour", "fill_alpha": "alpha", "line_width": look.scaled(1.6), "line_join": "round"}
        add_polygons(self, plot, "contours", "colour", "alpha", **contour)
        boundary = self.source("boundary", "x", "y")
        plot.line("x", "y", source=boundary, color=look.ink, line_width=look.scaled(1.4), line_join="round")
        self._points.add_glyphs(self, plot)
        # Only the lasso's outline is wanted: it selects among all points, also those that are not drawn.
        plot.toolbar.active_drag = lasso = LassoSelectTool(renderers=[], continuous=False)
        plot.add_tools(lasso)

    def draw(self, subject: Any, options: Options) -> Drawing:
        """The drawing of a Subject."""
        drawing = Drawing()
        self._points.draw_flat(self.places, subject, options, drawing)
        clustering = subject.clustering
        if clustering is None:
            return drawing
        is_plane = self.stage.dimension == 2
        moments = [component.moment for component in clustering.components if isinstance(component, LogConcave)]
        if options.view == "cells" and is_plane and moments:
            self._draw_cells(drawing, moments)
        else:
            self._draw_contours(drawing, clustering)
        if "boundary" in options.layers and is_plane and len(clustering.weights) > 1:
            drawing.data["boundary"] = xy(self._boundary(clustering))
            drawing.key.append(Mark("decision boundary", self.look.ink, "line"))
        return drawing

    def _draw_contours(self, drawing: Drawing, clustering: Clustering) -> None:
        outlines, colours = [], []
        for component, colour in zip(clustering.components, cluster_colours(self.look), strict=False):
            for shape in component.shapes.values():
                outlines.append(hull(shape.corners[:, :2]).corners)
                colours.append(colour)
        drawing.data |= outline_data("contours", outlines, colour=colours, alpha=np.full(len(colours), 0.1))
        what = "contours" if self.stage.dimension == 2 else "shadows of the surfaces"
        drawing.key.append(Mark(f"{what} that hold 50% and 90% of a cluster", cluster_colours(self.look)[0], "line"))

    def _draw_cells(self, drawing: Drawing, moments: list[Moment]) -> None:
        outlines: list[Floats] = []
        colours: list[str] = []
        alphas: list[float] = []
        for moment, colour in zip(moments, cluster_colours(self.look), strict=False):
            rim = moment.relief.regions.get(0.99) or moment.relief.above(-np.inf)
            pieces = moment.pieces(Region.hull_of(rim.corners))
            outlines += np.split(pieces.cells.corners, pieces.cells.face_ends)[:-1]
            colours += [colour] * len(pieces.ids)
            alphas += (0.05 + 0.06 * (pieces.ids % 5)).tolist()
            drawing.notes += pieces.notes
        drawing.data |= outline_data("cells", outlines, colour=colours, alpha=alphas)
        drawing.key.append(Mark("one cell a hyperplane, out to 99% of a cluster", f"{cluster_colours(self.look)[0]}55"))

    def _boundary(self, clustering: Clustering) -> Floats:
        """One path within the data's hull, with NaN between its pieces."""
        x, y = self._axes
        grid, region = np.stack(np.meshgrid(x, y), axis=-1), self.stage.region
        inside = (grid @ region.normals.T + region.offsets >= 0).all(axis=-1)
        leads = np.full((len(clustering.weights), *inside.shape), np.nan)
        if inside.any():
            leads[:, inside] = clustering.leads(grid[inside]).T
        # The last cluster's border is made of the others'.
        lines = [line for lead in leads[:-1] for line in contourpy.contour_generator(x, y, lead).lines(0.0)]
        gap = np.full((1, 2), np.nan)
        return np.concatenate([gap, *(part for line in lines for part in (np.asarray(line), gap))])
