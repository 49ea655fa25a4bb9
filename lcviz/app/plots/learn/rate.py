"""The error of the estimate against the size of the sample, measured on real fits."""

from functools import cache
from typing import Any

import numpy as np
from bokeh.models import CustomJSTickFormatter, FixedTicker, Range1d

from lcviz.app.plots.diagram import Diagram, Reading
from lcviz.app.plots.learn.samples import fitted
from lcviz.app.plots.picture import Mark, Options
from lcviz.style import GREEN, MOST_POINTS, ORANGE, Look, some_of
from lcviz.text import signed
from lcviz_core.arrays import Floats

GENERATOR = "normal"
SIZES = (10, 30, 100, 300, 1000, 3000, 10_000)
_REPEATS = 12
_RATE = -4 / 5


@cache
def measured_errors() -> Floats:
    """(sizes, repeats) squared Hellinger distances, each from a sample of its own."""
    seeds = np.arange(len(SIZES) * _REPEATS).reshape(len(SIZES), _REPEATS).tolist()
    fits = ((fitted(GENERATOR, size, seed) for seed in row) for size, row in zip(SIZES, seeds, strict=True))
    return np.array([[fit.error(fit.estimate) for fit in row] for row in fits])


class Rate(Diagram):
    """One fit above, and its place among many below."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, (-4.0, 4.0))
        top = self.panel("density", (0, 0.7))
        self.curve(top, "estimate", look.accent, filled=True)
        self.curve(top, "truth", ORANGE, dashed=True)
        self.rug(top, "data")
        logarithmic = {"x_axis_type": "log", "y_axis_type": "log", "x_range": Range1d(8, 13_000)}
        bottom = self.panel("error", (6e-5, 0.6), "number of points n", **logarithmic)
        bottom.xaxis.ticker = FixedTicker(ticks=list(SIZES))
        bottom.axis.formatter = CustomJSTickFormatter(
            code="return tick.toLocaleString('en', {maximumFractionDigits: 4})"
        )
        bottom.scatter(
            "x", "y", source=self.source("errors", "x", "y"), color=look.muted, alpha=0.5, size=look.scaled(6)
        )
        self.curve(bottom, "theory", GREEN)
        style = {"size": look.scaled(15), "color": look.accent, "line_color": look.paper, "line_width": 2}
        bottom.scatter("x", "y", source=self.source("this error", "x", "y"), **style)

    def draw(self, settings: Any, _: Options) -> Reading:
        """From `size` and `seed`."""
        fit, errors, sizes = fitted(GENERATOR, settings.size, settings.seed), measured_errors(), np.array(SIZES, float)
        error, log_means = fit.error(fit.estimate), np.log(errors.mean(axis=1))
        # Theory gives the slope only, so the line is laid through the middle of the measurements.
        theory = sizes**_RATE * np.exp(np.mean(log_means - _RATE * np.log(sizes)))
        data = {
            "estimate": self.density_of(fit.tent),
            "truth": {"x": self.grid, "y": fit.truth(self.grid)},
            "data": {"x": fit.points[some_of(len(fit.points), MOST_POINTS)]},
            "errors": {"x": sizes.repeat(_REPEATS), "y": errors.ravel()},
            "theory": {"x": sizes, "y": theory},
            "this error": {"x": [settings.size], "y": [error]},
        }
        key = [
            Mark("true density", ORANGE, "line"),
            Mark("this estimate", self.look.accent, "dot"),
            Mark(f"{_REPEATS} samples of each size", self.look.muted, "dot"),
            Mark("slope −4/5", GREEN, "line"),
        ]
        slope = np.polyfit(np.log(sizes), log_means, 1)[0]
        figures = {"this error": f"{error:.2g}", "measured slope": signed(slope), "slope of the bound": signed(_RATE)}
        return Reading(data, key, figures=figures)
