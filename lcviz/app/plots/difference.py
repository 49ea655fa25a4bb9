"""Where two estimates differ: a curve in 1-D, a map in 2-D, and a map of a slice in 3-D."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh.models import LinearColorMapper, Range1d

from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import Drawing, FlatPicture, Mark, Options, gradient
from lcviz.app.plots.race import method_colours
from lcviz.app.plots.slice_map import other_axes
from lcviz.app.plots.stage import Stage
from lcviz.app.plots.theme import new_figure
from lcviz.style import Look
from lcviz.text import signed
from lcviz_core.arrays import Floats
from lcviz_core.solvers.table import SOLVERS

_PIXELS = 150
_CURVE_POINTS = 500
# Less than this share of the peak is rounding, and is not blown up to fill the colour scale.
_NEGLIGIBLE = 1e-3


class DifferenceCurve(FlatPicture):
    """Each other method's density less the triangulated one."""

    def __init__(self, stage: Stage, look: Look, **figure_options: Any) -> None:
        super().__init__(stage, look)
        self.figure = new_figure(look, stage.names[0], "density", tools="xpan,xwheel_zoom,reset", **figure_options)
        self.figure.y_range.default_span = 0.002
        self.figure.line(
            [stage.region.low[0], stage.region.high[0]], [0, 0], color=method_colours(look)["triangulated"]
        )
        for method in [name for name in reversed(SOLVERS) if name != "triangulated"]:
            colour = method_colours(look)[method]
            self.figure.line("x", "y", source=self.source(method, "x", "y"), color=colour, line_width=look.scaled(2))

    def draw(self, moments: Mapping[str, Moment], options: Options) -> Drawing:
        """The drawing of the moments, by method."""
        x = np.linspace(self.stage.region.low, self.stage.region.high, _CURVE_POINTS)
        gaps = _differences(moments, x)
        return Drawing({method: {"x": x[:, 0].copy(), "y": gap} for method, gap in gaps.items()})


class DifferenceMap(FlatPicture):
    """The sparse density less the triangulated one, on a colour scale that is symmetric about zero."""

    def __init__(self, stage: Stage, look: Look, axis: int, **figure_options: Any) -> None:
        """`axis` is the coordinate across which 3-D data is sliced."""
        super().__init__(stage, look)
        self._axes = list(other_axes(axis)) if stage.dimension == 3 else [0, 1]
        self._low, self._high = low, high = [corner[self._axes] for corner in stage.bounds()]
        ranges = {"x_range": Range1d(low[0], high[0]), "y_range": Range1d(low[1], high[1])}
        self.figure = new_figure(look, *(stage.names[shown] for shown in self._axes), **{**ranges, **figure_options})
        colours = LinearColorMapper(look.diverging, low=-1, high=1, nan_color=(0, 0, 0, 0))
        self.figure.image("image", *low, *(high - low), source=self.source("difference", "image"), color_mapper=colours)
        if stage.dimension == 2:
            self.figure.patch(*stage.rim.T, fill_color=None, line_color=look.muted, line_alpha=0.5)

    def draw(self, moments: Mapping[str, Moment], options: Options) -> Drawing:
        """The drawing of the moments, by method."""
        stage, drawing = self.stage, Drawing()
        centres = self._low + (np.arange(_PIXELS)[:, None] + 0.5) / _PIXELS * (self._high - self._low)
        pixels = np.stack(np.meshgrid(*centres.T), axis=-1).reshape(-1, 2)
        if stage.dimension == 3:
            position = stage.position(options.axis, options.cut)
            pixels = np.insert(pixels, options.axis, position, axis=1)
            drawing.notes.append(f"difference at {stage.names[options.axis]} = {signed(position, '.4g')}")
        if (gap := _differences(moments, pixels).get("sparse")) is not None:
            most = max(np.nanmax(np.abs(gap), initial=0), _NEGLIGIBLE * moments["sparse"].relief.peak)
            drawing.data["difference"] = {"image": [(gap / most).reshape(_PIXELS, _PIXELS).astype(np.float32)]}
            words = f"sparse density lower to higher, by up to {most:.2g}"
            drawing.key.append(Mark(words, gradient(self.look.diverging), "scale"))
        return drawing


def _differences(moments: Mapping[str, Moment], points: Floats) -> dict[str, Floats]:
    """NaN outside the hull."""
    if "triangulated" not in moments:
        return {}
    densities = {method: np.exp(moment.tent.log_density(points)) for method, moment in moments.items()}
    exact = densities.pop("triangulated")
    return {method: np.where(exact > 0, density - exact, np.nan) for method, density in densities.items()}
