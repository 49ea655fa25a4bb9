"""The triangulated solver's objective over five points: along one pole's height, and over two."""

import contourpy
import numpy as np

from lcviz.analysis.experiments import FewHeights
from lcviz.app.runtime.recording import Steps
from lcviz.app.tabs.learn.runs.common import shown, still
from lcviz.app.wire import marks
from lcviz.app.wire.records import Frame
from lcviz.app.wire.scene import blank_scene
from lcviz.text import signed
from lcviz_core.arrays import Floats
from lcviz_core.density.sample import prepare_sample

# The corners of a pentagon, in the order that a sample keeps. The first poles are the ones that move.
POINTS = np.array([[-1.0, -0.1], [-0.5, 0.9], [-0.3, -1.0], [0.8, 0.7], [1.0, -0.5]])
HEIGHTS = np.array([0.0, 1.3, 1.4, 1.8, 1.4])
REACH = (0.0, 3.0)
_GRID, _CONTOURS = 61, 14
_STEPS, _FIRST_STEP = 30, 0.3


def _with(*first: float) -> Floats:
    return np.r_[first, HEIGHTS[len(first) :]]


@still
def steps() -> Frame:
    objective, x = FewHeights(prepare_sample(POINTS), 1), np.linspace(*REACH, 301)
    values = np.array([objective.score(_with(height)) for height in x])
    triangles = [sorted(np.sort(objective(_with(height))[2].simplices).tolist()) for height in x]
    flips = [x[i : i + 2].mean() for i in range(len(x) - 1) if triangles[i] != triangles[i + 1]]
    span = (values.min() - 0.1, values.max() + 0.2)
    panel = marks.panel(
        marks.axis("height of the red pole", REACH),
        marks.axis("log-likelihood", span),
        marks.lines((marks.pairs(flip, span) for flip in flips), "muted", 1.5, dashed=True),
        marks.line(x, values),
    )
    key = [marks.entry("the objective", "accent"), marks.entry("a flip", "muted")]
    return {"step": 0, "chart": marks.chart([panel], key), "given": {"points": POINTS, "heights": HEIGHTS}}


def zigzag_steps(seed: int) -> Steps:
    """From a random place near the picture's edge."""
    yield blank_scene((1.5, 0.1))
    objective, axis = FewHeights(prepare_sample(POINTS), 2), np.linspace(*REACH, _GRID)
    values = np.array([[objective.score(_with(x, y)) for x in axis] for y in axis])
    angle = np.random.default_rng(seed).uniform(0, 2 * np.pi)
    start = np.mean(REACH) + 1.4 * np.array([np.cos(angle), np.sin(angle)])
    path = objective.path(_with(*start), _FIRST_STEP, 10 * _STEPS)
    scores, contours = [objective.score(heights) for heights in path], contourpy.contour_generator(axis, axis, values)
    levels = max(scores) - np.ptp(values) * np.linspace(0.15, 1, _CONTOURS) ** 2
    panel = marks.panel(
        marks.axis("height of the red pole", REACH),
        marks.axis("height of the orange pole", REACH),
        marks.lines((np.asarray(line) for level in levels for line in contours.lines(level)), "muted", 1, alpha=0.6),
    )
    chart = marks.chart([panel], [marks.entry("equal log-likelihood", "muted"), marks.entry("the steps", "accent")])
    for step, heights in enumerate(path[: _STEPS + 1]):
        x, y = path[: step + 1, :2].T
        figures = {"log-likelihood": signed(scores[step], ".3f"), "the best": signed(max(scores), ".3f")}
        trail = [marks.line(x, y, width=2), marks.dots(x, y, size=5), marks.dots(x[-1:], y[-1:], "ink", 11)]
        given = {"points": POINTS, "heights": heights}
        yield shown({"step": 0, "chart": chart, "overlays": [trail], "given": given, "card": marks.card_html(figures)})
