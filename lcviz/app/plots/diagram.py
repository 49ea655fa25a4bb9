"""Pictures with fixed axes and fixed borders, so that handles can be laid over them at known places."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from bokeh.layouts import column
from bokeh.models import DataRange1d, Range1d
from bokeh.plotting import figure

from lcviz.app.plots.picture import Columns, Drawing, FlatPicture
from lcviz.app.plots.stage import Stage
from lcviz.app.plots.theme import new_figure
from lcviz.data.selection import Selection, select
from lcviz.data.table import table_of_points
from lcviz.style import Look
from lcviz_core.arrays import Floats
from lcviz_core.density.tent import Tent

Span = tuple[float, float]
_CURVE_POINTS = 500


@dataclass
class Reading(Drawing):
    """A drawing with the numbers that go beside it, by name, and a sentence on what they mean."""

    figures: dict[str, str] = field(default_factory=dict)
    verdict: str = ""


class Borders(NamedTuple):
    """Pixels round a frame. They are wider than its axes need, so Bokeh never moves it."""

    top: int
    right: int
    bottom: int
    left: int

    @classmethod
    def of(cls, look: Look) -> "Borders":
        """For a size of type."""
        return cls(*(round(look.scaled(pixels)) for pixels in (10, 16, 48, 66)))

    def figure_options(self) -> dict[str, Any]:
        """For `new_figure`."""
        return {"tools": "", **{f"min_border_{side}": pixels for side, pixels in self._asdict().items()}}


class Diagram(FlatPicture):
    """Panels of equal height over one stretch of a line, one above the other."""

    def __init__(self, look: Look, span: Span) -> None:
        super().__init__(empty_stage(span, 1), look)
        self.span = span
        self.grid = np.linspace(*span, _CURVE_POINTS)
        self.figure = column(sizing_mode="stretch_both")

    def panel(self, y_label: str, y_span: Span | None = None, x_label: str = "x", **options: Any) -> figure:
        """A new panel below the others. Without a span, it reaches from zero to the top of what it shows."""
        y_range = Range1d(*y_span) if y_span else DataRange1d(start=0)
        options = {"x_range": Range1d(*self.span), **Borders.of(self.look).figure_options(), **options}
        plot = new_figure(self.look, x_label, y_label, y_range=y_range, **options)
        self.figure.children = [*self.figure.children, plot]
        return plot

    def curve(self, plot: figure, name: str, colour: str, filled: bool = False, dashed: bool = False) -> None:
        """A line through the points "x" and "y" of a new source."""
        source = self.source(name, "x", "y")
        if filled:
            plot.varea("x", 0, "y", source=source, fill_color=colour, fill_alpha=0.14)
        style = {"line_width": self.look.scaled(2.2 if dashed else 3), "line_dash": "dashed" if dashed else "solid"}
        plot.line("x", "y", source=source, color=colour, line_join="round", **style)

    def knots(self, plot: figure, name: str) -> None:
        """Dots on the estimate."""
        style = {"size": self.look.scaled(9), "color": self.look.accent, "line_color": self.look.paper}
        plot.scatter("x", "y", source=self.source(name, "x", "y"), **style)

    def density_of(self, tent: Tent) -> Columns:
        """The curve of a tent's density. It has the knots on it, and drops straight down at the ends."""
        knots = tent.vertices[:, 0]
        x = np.union1d(np.clip(self.grid, knots.min(), knots.max()), knots)
        return {"x": np.pad(x, 1, mode="edge"), "y": np.pad(np.exp(log_density_on(tent, x)), 1)}


def log_density_of(tent: Tent, shift: float = 0.0) -> Columns:
    """The knots of a 1-D tent, from left to right."""
    order = np.argsort(tent.vertices[:, 0])
    return {"x": tent.vertices[order, 0], "y": tent.log_heights[order] + shift}


def log_density_on(tent: Tent, x: Floats) -> Floats:
    """A 1-D tent at some places."""
    return tent.log_density(x[:, None])


def empty_stage(span: Span, dimension: int) -> Stage:
    """The stage of a picture whose room is fixed before it has any data: an interval, or the square on it."""
    corners = np.stack(np.meshgrid(*[span] * dimension), axis=-1).reshape(-1, dimension)
    return Stage.of(select(table_of_points(corners, ""), Selection()))
