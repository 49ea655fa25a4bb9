"""A density over its logarithm, with a chord to test the logarithm's concavity."""

from typing import Any

import numpy as np

from lcviz.app.tabs.learn.charts.samples import fitted
from lcviz.app.wire import marks
from lcviz.app.wire.records import MarkChart

REACH = (0.0, 1.0)  # The chord's ends are given as shares of the picture's width.
SIZE = 500
_SPANS = {"normal": (-3.6, 3.6), "gamma": (0.002, 9.0), "two-modes": (-5.8, 5.8)}
_USUAL_SPAN, _LOG_SPAN = (-6.5, 6.5), (-8.5, 0.0)


def draw(settings: Any) -> MarkChart:
    """From `shape`, `chord` and `seed`. The gap is green where the curve is above the chord, and red where below."""
    fit, span = fitted(settings.shape, SIZE, settings.seed), _SPANS.get(settings.shape, _USUAL_SPAN)
    grid, ends = np.linspace(*span, marks.CURVE_POINTS), np.interp(np.sort(settings.chord), REACH, span)
    x = np.linspace(ends[0], ends[1], 200)
    curve, estimate = fit.log_truth(x), marks.density_of(fit.tent)
    chord = np.linspace(curve[0], curve[-1], len(x))
    top = marks.panel(
        marks.axis("", span),
        marks.axis("density f", marks.up_to(estimate[1], fit.truth(grid))),
        *marks.filled(*estimate),
        marks.line(grid, fit.truth(grid), "orange"),
    )
    bottom = marks.panel(
        marks.axis("x", span),
        marks.axis("log f", _LOG_SPAN),
        marks.polygons([marks.between(x, chord, np.maximum(curve, chord))], "green", alpha=0.3),
        marks.polygons([marks.between(x, np.minimum(curve, chord), chord)], "red", alpha=0.45),
        marks.line(grid, fit.log_truth(grid), "orange"),
        marks.lines((marks.pairs(x[end], [_LOG_SPAN[0], curve[end]]) for end in (0, -1)), "muted", 1.5),
        marks.line(x, chord, "ink", 2),
        marks.dots(ends, curve[[0, -1]], "ink", 8),
    )
    if (dip := (chord - curve).max()) > 1e-9:
        verdict = f'The curve <b class="bad">dips below</b> this chord, by {dip:.2g}: not log-concave.'
    else:
        verdict = 'The curve <b class="good">never dips below</b> this chord. Is that so for every chord?'
    key = [("true density", "orange"), (f"estimate from {SIZE} points", "accent"), ("chord", "ink")]
    return marks.chart([top, bottom], [marks.entry(text, colour) for text, colour in key], verdict=verdict)
