"""A fitted density or mixture as a HoloViews object, for notebooks."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend whose options are used here
import numpy as np
from bokeh.palettes import interp_palette
from contourpy import contour_generator

from lcviz.data.table import coordinate_names
from lcviz.style import MOST_POINTS, PROBABILITIES, SHARES, some_of
from lcviz.text import as_label
from lcviz_core.arrays import Floats

# Okabe and Ito's and Paul Tol's hues, made for colour-blind readers
CATEGORIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d4c21c", "#a8407a", "#999933")
_INK, _ACCENT, _SHADES = "#1c2733", CATEGORIES[0], interp_palette(("#f4f9f1", "#c5e8c8", "#7bccc4", "#3d9fcb"), 64)
_DRAWS_FOR_THE_RANGE = 20_000


class _Panel(NamedTuple):
    """One or two of the coordinates, with values along each at which to evaluate."""

    axes: list[int]
    names: list[hv.Dimension]
    grids: list[Floats]
    scale: hv.Dimension  # HoloViews would put panels on one scale if theirs had the same name.

    def densities(self, density: Any) -> Floats:
        """On the grid, with the first coordinate running fastest."""
        grid = np.stack(np.meshgrid(*self.grids), axis=-1)
        return np.exp(self.seen(density).score_samples(grid.reshape(-1, len(self.axes)))).reshape(grid.shape[:-1])

    def seen(self, density: Any) -> Any:
        """The density of this panel's coordinates."""
        return density if len(self.axes) == density.n_features_in_ else density.marginal(self.axes)

    def contours(self, density: Any, values: Floats, shares: Sequence[float]) -> dict[float, Floats]:
        """The outlines of the smallest sets that hold these probabilities."""
        tracer, levels = contour_generator(self.grids[0], self.grids[1], values), self.seen(density).hdr_levels(shares)
        lines: dict[float, Any] = dict(zip(shares, map(tracer.lines, np.exp(levels)), strict=True))
        return {share: max(found, key=len) for share, found in lines.items() if found}

    def area(self, values: Floats, colour: str) -> hv.Area:
        """A filled curve."""
        style = {"fill_color": colour, "fill_alpha": 0.2, "line_color": colour, "line_width": 2}
        return hv.Area((self.grids[0], values), self.names, self.scale).opts(**style, backend="bokeh")

    def marks(self, points: Floats, colour: str) -> hv.Element:
        """Dots, or on a line ticks."""
        places, style = points[:, self.axes], {"color": colour, "alpha": 0.6, "backend": "bokeh"}
        if len(self.axes) == 2:
            return hv.Points(places, self.names).opts(size=3, **style)
        ticks = hv.Scatter((places[:, 0], np.zeros(len(places))), self.names, self.scale)
        return ticks.opts(marker="dash", angle=90, size=12, **style)


def plot_density(density: Any, points: Floats) -> hv.core.Dimensioned:
    """A curve in 1-D and a map with probability contours in 2-D. Above that, a grid of the marginals."""
    drawn = points[some_of(len(points), MOST_POINTS)]

    def draw(panel: _Panel) -> list[hv.Element]:
        values, data = panel.densities(density), panel.marks(drawn, _INK)
        if len(panel.axes) == 1:
            return [panel.area(values, _ACCENT), data]
        image = hv.Image((*panel.grids, np.where(values > 0, values, np.nan)), panel.names, panel.scale)
        shading = {"cmap": list(_SHADES), "clim": (0, values.max()), "colorbar": points.shape[1] == 2}
        outlines = panel.contours(density, values, PROBABILITIES)
        tops = [(*outline[np.argmax(outline[:, 1])], f"{share:.0%}") for share, outline in outlines.items()]
        lettering = {"text_font_size": "9pt", "text_baseline": "bottom", "text_color": _INK}
        return [
            image.opts(**shading, tools=["hover"], backend="bokeh"),
            data,
            hv.Path(list(outlines.values()), panel.names).opts(color=_INK, line_width=1.3, backend="bokeh"),
            hv.Labels(tops, panel.names, "holds").opts(**lettering, backend="bokeh"),
        ]

    return _lay_out(density, np.vstack([points, density.sample(_DRAWS_FOR_THE_RANGE, random_state=0)]), draw)


def plot_mixture(mixture: Any, points: Floats) -> hv.core.Dimensioned:
    """The points in their clusters' colours, with each one's share of the density or its contours."""
    drawn = points[some_of(len(points), MOST_POINTS)]
    clusters = mixture.predict(drawn)

    def draw(panel: _Panel) -> list[hv.Element]:
        layers = []
        for cluster, (component, colour) in enumerate(zip(mixture.components_, itertools.cycle(CATEGORIES))):
            values = panel.densities(component)
            if len(panel.axes) == 1:
                layers.append(panel.area(mixture.weights_[cluster] * values, colour))
            else:
                outlines = list(panel.contours(component, values, SHARES).values())
                layers.append(hv.Path(outlines, panel.names).opts(color=colour, line_width=1.6, backend="bokeh"))
            layers.append(panel.marks(drawn[clusters == cluster], colour))
        return layers

    return _lay_out(mixture, points, draw)


def _lay_out(model: Any, reach: Floats, draw: Callable[[_Panel], list[hv.Element]]) -> hv.core.Dimensioned:
    """One panel, or above 2-D the lower triangle of a grid. Each has room for all of `reach`."""
    # So that one line gives a picture, unless the user has already chosen a backend.
    if not hv.extension._loaded:
        hv.extension("bokeh", logo=False)
    dimension, room = reach.shape[1], 0.05 * np.ptp(reach, axis=0)
    low, high = reach.min(axis=0) - room, reach.max(axis=0) + room
    titles = getattr(model, "feature_names_in_", coordinate_names(dimension) if dimension > 1 else ["x"])

    def overlay(axes: list[int], count: int, **size: int) -> hv.Overlay:
        names = [hv.Dimension(f"x{axis + 1}", label=as_label(titles[axis])) for axis in axes]
        grids = [np.linspace(low[axis], high[axis], count) for axis in axes]
        scale = hv.Dimension("density" + "".join(map(str, axes)) * (dimension > 2), label="density")
        return hv.Overlay(draw(_Panel(axes, names, grids, scale))).opts(**size, backend="bokeh")

    if dimension <= 2:
        return (
            overlay([0], 1000, width=700, height=400) if dimension == 1 else overlay([0, 1], 240, width=700, height=580)
        )
    size = {"width": 750 // dimension + 40, "height": 750 // dimension + 20, "xticks": 3, "yticks": 3}
    panels: list[Any] = [hv.Empty()] * dimension**2
    for column, row in itertools.combinations_with_replacement(range(dimension), 2):
        axes = [row] if row == column else [column, row]
        panels[row * dimension + column] = overlay(axes, 100 // len(axes), **size)
    return hv.Layout(panels).cols(dimension)
