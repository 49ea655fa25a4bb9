"""The maximum of a fit's planes. The browser adds its soft maximum, and the share that each plane has in that."""

import numpy as np

from lcviz.app.tabs.learn.runs.common import still
from lcviz.app.tabs.learn.runs.samples import fitted
from lcviz.app.wire import marks
from lcviz.app.wire.records import Frame, KeyEntry

# A sample whose few planes are easy to tell apart.
GENERATOR, SIZE, SEED = "normal", 60, 0
_SPAN, _HEIGHTS = (-2.6, 2.6), (0.0, 4.0)


@still
def steps() -> Frame:
    """In the paper's sign: φ = -log f is convex, the maximum of its planes."""
    knots, heights = marks.knots_of(fitted(GENERATOR, SIZE, SEED).tent)
    x, slopes = np.linspace(*_SPAN, marks.CURVE_POINTS), np.diff(heights) / np.diff(knots)
    planes = -(heights[:-1, None] + slopes[:, None] * (x - knots[:-1, None]))
    colours = [f"cell:{k}" for k in range(len(planes))]
    top = marks.panel(
        marks.axis("", _SPAN),
        marks.axis("φ = −log f", _HEIGHTS),
        marks.lines((marks.pairs(_SPAN, plane[[0, -1]]) for plane in planes), width=2, colours=colours),
        marks.line(x, planes.max(axis=0), "ink"),
    )
    bottom = marks.panel(marks.axis("x", _SPAN), marks.axis("share of each plane", (0, 1)))
    key: list[KeyEntry] = [
        {"text": f"{len(planes)} planes", "symbol": "patch", "colours": colours},
        marks.entry("max", "ink"),
        marks.entry("soft max", "accent"),
    ]
    return {"step": 0, "chart": marks.chart([top, bottom], key), "given": {"x": x, "planes": planes.T}}
