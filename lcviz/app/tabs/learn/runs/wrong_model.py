"""The estimate when the truth is not log-concave."""

import numpy as np

from lcviz.app.tabs.learn.runs.common import still
from lcviz.app.tabs.learn.runs.samples import fitted
from lcviz.app.wire import marks
from lcviz.app.wire.records import Frame
from lcviz.text import signed

_SPAN, _LOG_SPAN = (-9.0, 9.0), (-9.0, 0.0)
_BINS = np.linspace(*_SPAN, 55)
_VERDICTS = {
    "two-modes": "The estimate fills in the valley between the peaks, however much data there is.",
    "heavy-tails": "The tails of log f become straight lines: too high nearby, and too low far out.",
}


@still
def steps(truth: str, truth_size: int, seed: int) -> Frame:
    """The densities above, and their logarithms below."""
    fit, x = fitted(truth, truth_size, seed), np.linspace(*_SPAN, marks.CURVE_POINTS)
    heights = np.histogram(fit.points, _BINS)[0] / np.diff(_BINS) / len(fit.points)
    estimate, knots = marks.density_of(fit.tent), marks.knots_of(fit.tent)
    top = marks.panel(
        marks.axis("", _SPAN),
        marks.axis("density f", marks.up_to(heights, estimate[1], fit.truth(x))),
        marks.bars(_BINS, heights),
        marks.dashes(x, fit.truth(x)),
        marks.line(*estimate),
    )
    bottom = marks.panel(
        marks.axis("x", _SPAN),
        marks.axis("log f", _LOG_SPAN),
        marks.dashes(x, fit.log_truth(x)),
        marks.line(*knots),
        marks.dots(*knots),
    )
    key = [
        marks.entry("data", "faint", "patch"),
        marks.entry("true density", "orange"),
        marks.entry("estimate", "accent"),
    ]
    figures = {
        "mean: data, fit": f"{signed(fit.points.mean())}, {signed(fit.tent.mean[0])}",
        "variance: data, fit": f"{signed(fit.points.var())}, {signed(fit.tent.covariance[0, 0])}",
    }
    return {"step": 0, "chart": marks.chart([top, bottom], key), "card": marks.card_html(figures, _VERDICTS[truth])}
