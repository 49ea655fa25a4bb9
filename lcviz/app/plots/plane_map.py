"""The 2-D picture from above: cells or density, with points, contours and marginals on top."""

from typing import Any

import numpy as np
from bokeh.models import CustomJS, DataRange1d, HoverTool, LinearColorMapper, Range1d
from bokeh.transform import transform

from lcviz.app.plots.levels import Shape
from lcviz.app.plots.moment import Moment, Pieces
from lcviz.app.plots.picture import Columns, Drawing, FlatPicture, Mark, Options
from lcviz.app.plots.polygons import add_polygons, outline_data, polygon_data, xy
from lcviz.app.plots.stage import Stage
from lcviz.app.plots.theme import glyph_text_style, new_figure
from lcviz.style import PURPLE, RED, Look
from lcviz.text import as_label
from lcviz_core.arrays import Floats

_MARGINAL_SHARE = 0.1  # of the frame
_MARGINAL_POINTS = 65


class PlaneMap(FlatPicture):
    """A `roomy` map leaves space for marginals, and keeps right angles right if its axes are of like size."""

    def __init__(
        self, stage: Stage, look: Look, axes: tuple[int, int] = (0, 1), roomy: bool = True, **figure_options: Any
    ) -> None:
        super().__init__(stage, look)
        self._axes = list(axes)
        self._points = xy(stage.points[:, self._axes])
        self.figure = plot = new_figure(look, *(stage.names[axis] for axis in axes), **figure_options)
        if "x_range" not in figure_options:
            self._frame_the_data(roomy)

        shade = LinearColorMapper(look.density, low=0, high=1)
        add_polygons(self, plot, "shades", "shade", fill_color=transform("shade", shade), line_color=None)
        self._add_cells()
        plot.scatter(
            "x", "y", source=self.source("nodes", "x", "y"), size=look.scaled(2), color=PURPLE, line_color=None
        )
        size = look.scaled(np.interp(len(stage.points), [50, 500, 3000], [6, 3.6, 2.4]))
        plot.scatter(
            "x", "y", source=self.source("points", "x", "y"), size=size, color=look.ink, line_color=None, alpha=0.7
        )
        add_polygons(self, plot, "contours", fill_color=None, line_color=look.ink, line_width=look.scaled(1.6))
        cross: dict[str, Any] = {
            "marker": "x",
            "size": look.scaled(9),
            "line_color": RED,
            "line_width": look.scaled(2.2),
        }
        deaths = self.source("deaths", "x", "y")
        plot.scatter("x", "y", source=deaths, **cross | {"line_color": look.paper, "line_width": look.scaled(4.5)})
        plot.scatter("x", "y", source=deaths, **cross)
        label = {"anchor": "center", "padding": 2, "border_radius": 4, "background_fill_color": look.paper}
        labels = self.source("labels", "x", "y", "text")
        plot.text("x", "y", "text", source=labels, **label, **glyph_text_style(look))
        if roomy:
            self._add_marginals()

    def draw(self, moment: Moment | None, options: Options) -> Drawing:
        """The drawing of a moment, or of the data alone."""
        drawing = Drawing()
        if "points" in options.layers or moment is None:
            drawing.data["points"] = self._points_to_draw(options)
            drawing.key.append(Mark("data", self.look.ink, "dot"))
            drawing.notes += self.stage.notes
        if moment is None:
            return drawing
        if options.view == "density":
            self._draw_shades(drawing, moment, options)
        else:
            self._draw_cells(drawing, moment, options)
        if "contours" in options.layers:
            self._draw_contours(drawing, moment, options)
        if "nodes" in options.layers and moment.has_planes:
            nodes, notes = moment.nodes()
            drawing.data["nodes"] = xy(self._on_the_map(nodes, options))
            drawing.key.append(Mark("integration node", PURPLE, "dot"))
            drawing.notes += notes
        if "marginals" in options.layers and self.stage.dimension == 2:
            drawing.data |= {f"marginal {axis}": self._marginal(moment, axis) for axis in (0, 1)}
            drawing.key.append(Mark("marginal", self.look.accent, "line"))
        return drawing

    # A slice through a solid replaces these five.

    def _on_the_map(self, points: Floats, options: Options) -> Floats:
        return points

    def _points_to_draw(self, options: Options) -> Columns:
        return self._points

    def _outline(self, shape: Shape, options: Options) -> Floats:
        return shape.corners

    def _pieces(self, moment: Moment, options: Options) -> tuple[Pieces, Floats]:
        pieces = moment.pieces(self.stage.region)
        return pieces, pieces.cells.masses()

    def _turn_to_the_tail(self, moment: Moment) -> float:
        """Towards the furthest point, where the contours lie widest apart."""
        sample = moment.snapshot.sample
        corners = sample.original[sample.hull_corners]
        furthest = corners[np.argmax(np.square(sample.points[sample.hull_corners]).sum(axis=1))]
        return float(np.arctan2(*((furthest - sample.whitening.centre) / np.ptp(corners, axis=0))))

    def _frame_the_data(self, roomy: bool) -> None:
        low, high = (corner[self._axes] for corner in self.stage.bounds())
        size = high - low
        corners = np.array([low - (1.1 * _MARGINAL_SHARE * size if roomy else 0), high])
        frame = self.figure.scatter(*corners.T, fill_color=None, line_color=None)
        self.figure.x_range, self.figure.y_range = (DataRange1d(renderers=[frame], range_padding=0) for _ in "xy")
        self.figure.match_aspect = roomy and bool(size.max() < 1.6 * size.min())

    def _add_cells(self) -> None:
        palette = (*self.look.cells, RED)
        colour = transform("colour", LinearColorMapper(palette, low=-0.5, high=len(palette) - 0.5))
        slopes = [f"slope{axis}" for axis in range(self.stage.dimension)]
        style = {"fill_color": colour, "line_color": self.look.paper, "line_width": 1, "line_join": "bevel"}
        cells = add_polygons(self, self.figure, "cells", "colour", "id", "mass", "intercept", *slopes, **style)
        add_polygons(self, self.figure, "simplices", "colour", **style | {"line_width": 0.5})
        tips = [
            ("hyperplane", "@id"),
            ("mass", "@mass{0.000%}"),
            ("log density at 0", "@intercept{%.4g}"),
            *(
                (f"slope in {as_label(name)}", f"@{slope}{{%.4g}}")
                for name, slope in zip(self.stage.names, slopes, strict=True)
            ),
        ]
        formatters = {f"@{column}": "printf" for column in ("intercept", *slopes)}
        self.figure.add_tools(HoverTool(renderers=[cells], tooltips=tips, formatters=formatters, visible=False))

    def _add_marginals(self) -> None:
        """They stand on the axes, on ranges of their own that zooming is not allowed to move."""
        plot, top = self.figure, 1 / _MARGINAL_SHARE
        plot.extra_x_ranges, plot.extra_y_ranges = {"fixed": Range1d(0, top)}, {"fixed": Range1d(0, top)}
        for fixed in (plot.extra_x_ranges["fixed"], plot.extra_y_ranges["fixed"]):
            for end in ("start", "end"):
                fixed.js_on_change(end, CustomJS(code=f"cb_obj.setv({{start: 0, end: {top}}})"))
        style = {"fill_color": self.look.accent, "fill_alpha": 0.15, "line_color": self.look.accent, "line_width": 1.5}
        plot.patch("at", "height", source=self.source("marginal 0", "at", "height"), y_range_name="fixed", **style)
        plot.patch("height", "at", source=self.source("marginal 1", "at", "height"), x_range_name="fixed", **style)

    def _draw_cells(self, drawing: Drawing, moment: Moment, options: Options) -> None:
        pieces, masses = self._pieces(moment, options)
        cells, snapshot = pieces.cells, moment.snapshot
        columns: dict[str, Any] = {"colour": pieces.colours(len(self.look.cells)).astype(np.uint8)}
        if moment.has_planes:
            columns |= {
                "id": pieces.ids.astype(np.int32),
                "mass": masses,
                "intercept": snapshot.intercepts[cells.pieces],
            }
            columns |= {f"slope{axis}": slope for axis, slope in enumerate(snapshot.slopes[cells.pieces].T.copy())}
        name = "cells" if moment.has_planes else "simplices"
        drawing.data |= polygon_data(name, cells.corners, cells.face_ends, **columns)
        if len(deaths := self._on_the_map(moment.deaths(self.stage.points), options)):
            drawing.data["deaths"] = xy(deaths)
        drawing.key += self.cell_marks(moment)
        drawing.notes += pieces.notes

    def _draw_shades(self, drawing: Drawing, moment: Moment, options: Options) -> None:
        """Nested level sets instead of pixels: they are exact, and stay sharp at any zoom."""
        peak = options.peak or moment.relief.peak
        floors, step = np.linspace(0, 1, moment.detail.shades, endpoint=False, retstep=True)
        levels = np.log(peak * np.maximum(floors, 1e-3 if moment.smoothed else 1e-300) + 1e-320)
        outlines = [self._outline(moment.relief.above(level), options) for level in levels]
        seen = [len(outline) > 0 for outline in outlines]
        drawing.data |= outline_data("shades", [*filter(len, outlines)], shade=(floors + step / 2)[seen])
        drawing.key.append(self.density_mark(moment, peak))

    def _draw_contours(self, drawing: Drawing, moment: Moment, options: Options) -> None:
        outlines = {share: self._outline(shape, options) for share, shape in moment.relief.regions.items()}
        outlines = {share: outline for share, outline in outlines.items() if len(outline)}
        if outlines:
            # A small turn for each keeps the labels of close contours apart.
            turns = self._turn_to_the_tail(moment) + 0.2 * np.arange(len(outlines))[::-1]
            places = np.array([_point_towards(*pair) for pair in zip(outlines.values(), turns, strict=True)])
            drawing.data |= outline_data("contours", list(outlines.values()))
            drawing.data["labels"] = {**xy(places), "text": [f"{share:.0%}" for share in outlines]}
            drawing.key.append(Mark(f"contour{moment.of_what}, with the probability inside", self.look.ink, "line"))

    def _marginal(self, moment: Moment, axis: int) -> Columns:
        low, high = self.stage.bounds(0.08 if moment.smoothed else -1e-6)
        at = np.linspace(low[axis], high[axis], _MARGINAL_POINTS)
        heights = moment.relief.marginal(axis, at)
        return {"at": np.pad(at, 1, mode="edge"), "height": np.pad(heights / max(heights.max(), 1e-300), 1)}


def _point_towards(outline: Floats, turn: float) -> Floats:
    """Where a ray leaves a convex polygon, `turn` radians clockwise from straight up. Unlike a corner, it glides."""
    centre, size = (outline.min(axis=0) + outline.max(axis=0)) / 2, np.ptp(outline, axis=0)
    direction = np.array([np.sin(turn), np.cos(turn)]) * size
    sides = np.roll(outline, -1, axis=0) - outline
    normals = np.column_stack([sides[:, 1], -sides[:, 0]])
    ahead = normals @ direction > 0
    return centre + direction * (((outline - centre) * normals).sum(axis=1)[ahead] / (normals @ direction)[ahead]).min()
