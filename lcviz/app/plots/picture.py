"""What all animated pictures have in common.

A picture turns a moment into a drawing, which is only data. That is done in the background, and the same drawings
feed the live page, the saved figure and the page for slides.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource, LayoutDOM
from bokeh.plotting import figure as Figure

from lcviz.app.plots.moment import Moment
from lcviz.app.plots.stage import Stage
from lcviz.style import RED, Look

Columns = Mapping[str, Any]
SEGMENT = ("x0", "y0", "x1", "y1")


@dataclass(frozen=True)
class Options:
    """How a moment is to be drawn. Each picture reads what applies to it."""

    view: str = "cells"  # or "density"
    layers: frozenset[str] = frozenset({"points", "contours"})  # also "nodes", "marginals"
    axis: int = 0  # 3-D: the coordinate across which the cut or the slice is made
    cut: float = 0.5  # 3-D: its place, as a share of the way through the data
    spread: float = 0.0  # 3-D: how far the cells are pulled apart, from 0 to 1
    peak: float | None = None  # the density at the top of the colour scale, if not the moment's own


class Mark(NamedTuple):
    """One entry of the key under a picture. `paint` is a CSS background."""

    text: str
    paint: str = ""
    shape: str = "patch"  # or "line", "dot", "cross", "scale"


@dataclass
class Drawing:
    """For a flat picture, `data` holds the columns of its sources by name; for a solid one, a Plotly figure."""

    data: dict[str, Any] = field(default_factory=dict)
    key: list[Mark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Picture:
    """`draw` reads and never changes the picture, so it may run on any thread."""

    def __init__(self, stage: Stage, look: Look) -> None:
        self.stage = stage
        self.look = look

    def draw(self, subject: Any, options: Options, /) -> Drawing:
        """The drawing of what the picture shows: for most a moment, or None for the data alone."""
        raise NotImplementedError

    def cell_marks(self, moment: Moment) -> list[Mark]:
        """The key to the pieces."""
        stripes = ", ".join(f"{colour} {33 * i}% {33 * i + 34}%" for i, colour in enumerate(self.look.cells[:3]))
        paint = f"linear-gradient(90deg, {stripes})"
        if moment.has_planes:
            dying = [] if moment.snapshot.phase == "done" else [Mark("about to be pruned", RED, "cross")]
            return [Mark("one cell per hyperplane", paint), *dying]
        return [Mark({2: "one triangle", 3: "one tetrahedron"}[self.stage.dimension], paint)]

    def density_mark(self, moment: Moment, peak: float) -> Mark:
        """The key to the colour scale."""
        name = "smoothed density" if moment.smoothed else "density"
        return Mark(f"{name}, 0 to {peak:.3g}", gradient(self.look.density), "scale")


class FlatPicture(Picture):
    """A Bokeh figure whose sources are filled from drawings. A source that a drawing leaves out is emptied."""

    figure: LayoutDOM

    def __init__(self, stage: Stage, look: Look) -> None:
        super().__init__(stage, look)
        self.sources: dict[str, ColumnDataSource] = {}
        self._shown: dict[str, Columns | None] = {}

    def source(self, name: str, *columns: str) -> ColumnDataSource:
        """A new, empty source. Sources are updated in the order in which they were made."""
        self.sources[name] = ColumnDataSource({column: [] for column in columns}, name=name)
        return self.sources[name]

    def rug(self, plot: Figure, name: str) -> None:
        """A tick on the axis for each "x" of a new source."""
        tick = {"marker": "dash", "angle": np.pi / 2, "size": self.look.scaled(18), "line_alpha": 0.45}
        plot.scatter("x", 0, source=self.source(name, "x"), line_color=self.look.ink, **tick)

    def show(self, drawing: Drawing) -> None:
        """Fill the sources. Columns that are the very same object as last time are not sent again."""
        for name, source in self.sources.items():
            columns = drawing.data.get(name)
            if columns is not self._shown.get(name):
                source.data = {column: [] for column in source.data} if columns is None else dict(columns)
                self._shown[name] = columns


def gradient(palette: tuple[str, ...]) -> str:
    """A colour scale as a CSS background."""
    return f"linear-gradient(90deg, {', '.join(palette[:: len(palette) // 8] + palette[-1:])})"
