"""A density over its logarithm. The browser adds a chord, to test the logarithm's concavity."""

import numpy as np

from lcviz.app.tabs.learn.runs.common import still
from lcviz.app.tabs.learn.runs.samples import fitted
from lcviz.app.wire import marks
from lcviz.app.wire.records import Frame

REACH = (0.0, 1.0)  # The chord's ends are given as shares of the picture's width.
SIZE = 500
_SPANS = {"normal": (-3.6, 3.6), "gamma": (0.002, 9.0), "two-modes": (-5.8, 5.8)}
_USUAL_SPAN, _LOG_SPAN = (-6.5, 6.5), (-8.5, 0.0)


@still
def steps(shape: str, seed: int) -> Frame:
    fit, span = fitted(shape, SIZE, seed), _SPANS.get(shape, _USUAL_SPAN)
    x, estimate = np.linspace(*span, marks.CURVE_POINTS), marks.density_of(fit.tent)
    top = marks.panel(
        marks.axis("", span),
        marks.axis("density f", marks.up_to(estimate[1], fit.truth(x))),
        *marks.filled(*estimate),
        marks.line(x, fit.truth(x), "orange"),
    )
    bottom = marks.panel(
        marks.axis("x", span), marks.axis("log f", _LOG_SPAN), marks.line(x, fit.log_truth(x), "orange")
    )
    key = [("true density", "orange"), (f"estimate from {SIZE} points", "accent"), ("chord", "ink")]
    chart = marks.chart([top, bottom], [marks.entry(text, colour) for text, colour in key])
    return {"step": 0, "chart": chart, "given": {"x": x, "logs": fit.log_truth(x)}}
