"""The estimate when the truth is not log-concave."""

from typing import Any

import numpy as np

from lcviz.app.plots.diagram import Diagram, Reading, log_density_of
from lcviz.app.plots.learn.samples import fitted
from lcviz.app.plots.picture import Mark, Options
from lcviz.style import ORANGE, Look
from lcviz.text import signed

_SPAN, _LOG_SPAN = (-9.0, 9.0), (-9.0, 0.0)
_BINS = np.linspace(*_SPAN, 55)
_VERDICTS = {
    "two-modes": "The estimate bridges the valley, and more data will not open it.",
    "heavy-tails": "The tails of log f become straight lines: too high nearby, and too low far out.",
}


class WrongModel(Diagram):
    """The densities above, and their logarithms below."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, _SPAN)
        top, bottom = self.panel("density f", x_label=""), self.panel("log f", _LOG_SPAN)
        bars = self.source("histogram", "left", "right", "top")
        top.quad("left", "right", "top", 0, source=bars, fill_color=look.faint, line_color=look.paper)
        for plot, prefix in ((top, ""), (bottom, "log ")):
            self.curve(plot, f"{prefix}truth", ORANGE, dashed=True)
            self.curve(plot, f"{prefix}estimate", look.accent)
        self.knots(bottom, "knots")

    def draw(self, settings: Any, _: Options) -> Reading:
        """From `truth`, `truth_size` and `seed`."""
        fit = fitted(settings.truth, settings.truth_size, settings.seed)
        heights = np.histogram(fit.points, _BINS)[0] / np.diff(_BINS) / len(fit.points)
        data = {
            "histogram": {"left": _BINS[:-1], "right": _BINS[1:], "top": heights},
            "truth": {"x": self.grid, "y": fit.truth(self.grid)},
            "log truth": {"x": self.grid, "y": fit.log_truth(self.grid)},
            "estimate": self.density_of(fit.tent),
            "log estimate": log_density_of(fit.tent),
            "knots": log_density_of(fit.tent),
        }
        key = [
            Mark("data", self.look.faint),
            Mark("true density", ORANGE, "line"),
            Mark("estimate", self.look.accent, "line"),
        ]
        figures = {
            "mean: data, fit": f"{signed(fit.points.mean())}, {signed(fit.tent.mean[0])}",
            "variance: data, fit": f"{signed(fit.points.var())}, {signed(fit.tent.covariance[0, 0])}",
        }
        return Reading(data, key, figures=figures, verdict=_VERDICTS[settings.truth])
