"""The error of the estimate against the size of the sample, measured on real fits."""

from functools import cache

import numpy as np

from lcviz.app.tabs.learn.runs.common import still
from lcviz.app.tabs.learn.runs.samples import fitted
from lcviz.app.wire import marks
from lcviz.app.wire.records import Frame
from lcviz.style import MOST_POINTS, subsample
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


@still
def steps(size: int, seed: int) -> Frame:
    """One fit above, and its place among many below."""
    fit, errors, sizes = fitted(GENERATOR, size, seed), measured_errors(), np.array(SIZES, float)
    error, log_means, x = fit.error(fit.estimate), np.log(errors.mean(axis=1)), np.linspace(-4, 4, marks.CURVE_POINTS)
    top = marks.panel(
        marks.axis("x", (-4, 4)),
        marks.axis("density", (0, 0.7)),
        *marks.filled(*marks.density_of(fit.tent)),
        marks.dashes(x, fit.truth(x)),
        marks.rug(fit.points[subsample(len(fit.points), MOST_POINTS)]),
    )
    bottom = marks.panel(
        marks.axis("number of points n", (8, 13_000), log=True, ticks=SIZES),
        marks.axis("error", (6e-5, 0.6), log=True),
        marks.dots(sizes.repeat(_REPEATS), errors.ravel(), "muted", 6, alpha=0.5),
        # Theory gives the slope only, so the line is laid through the middle of the measurements.
        marks.line(sizes, sizes**_RATE * np.exp(np.mean(log_means - _RATE * np.log(sizes))), "green"),
        marks.dots([size], error, size=15),
    )
    key = [
        marks.entry("true density", "orange"),
        marks.entry("this estimate", "accent", "dot"),
        marks.entry(f"{_REPEATS} samples of each size", "muted", "dot"),
        marks.entry("slope −4/5", "green"),
    ]
    slope = np.polyfit(np.log(sizes), log_means, 1)[0]
    figures = {"this error": f"{error:.2g}", "measured slope": signed(slope), "slope of the bound": signed(_RATE)}
    return {"step": 0, "chart": marks.chart([top, bottom], key), "card": marks.card_html(figures)}
