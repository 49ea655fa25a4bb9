"""The maximum of a fit's planes, its soft maximum, and the share that each plane has in that."""

from typing import Any

import numpy as np
from scipy.special import logsumexp, softmax

from lcviz.app.tabs.learn.charts.samples import fitted
from lcviz.app.wire import marks
from lcviz.app.wire.records import KeyEntry, MarkChart

# A sample whose few planes are easy to tell apart.
GENERATOR, SIZE, SEED = "normal", 60, 0
_SPAN, _HEIGHTS = (-2.6, 2.6), (0.0, 4.0)


def draw(settings: Any) -> MarkChart:
    """From `gamma`. In the paper's sign: φ = -log f is convex, the maximum of its planes."""
    (knots, heights), gamma = marks.knots_of(fitted(GENERATOR, SIZE, SEED).tent), settings.gamma
    x, slopes = np.linspace(*_SPAN, marks.CURVE_POINTS), np.diff(heights) / np.diff(knots)
    planes = -(heights[:-1, None] + slopes[:, None] * (x - knots[:-1, None]))
    hard, soft, count = planes.max(axis=0), gamma * logsumexp(planes / gamma, axis=0), len(planes)
    shares, colours = softmax(planes / gamma, axis=0), [f"cell:{k}" for k in range(count)]
    top = marks.panel(
        marks.axis("", _SPAN),
        marks.axis("φ = −log f", _HEIGHTS),
        marks.lines((marks.pairs(_SPAN, plane[[0, -1]]) for plane in planes), width=2, colours=colours),
        marks.line(x, hard, "ink"),
        marks.line(x, soft),
    )
    bands = (marks.between(x, upper - share, upper) for share, upper in zip(shares, shares.cumsum(axis=0), strict=True))
    bottom = marks.panel(
        marks.axis("x", _SPAN), marks.axis("share of each plane", (0, 1)), marks.polygons(bands, "ink", colours=colours)
    )
    key: list[KeyEntry] = [
        {"text": f"{count} planes", "symbol": "patch", "colours": colours},
        marks.entry("max", "ink"),
        marks.entry("soft max", "accent"),
    ]
    figures = {"widest gap": f"{(soft - hard).max():.3f}", f"its bound, γ log {count}": f"{gamma * np.log(count):.3f}"}
    return marks.chart([top, bottom], key, figures)
