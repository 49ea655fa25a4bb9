"""Bounds on the best log-likelihood, closing in from both sides."""

import itertools
import math

import numpy as np

from lcviz.analysis.density import iter_density
from lcviz.app.runtime.recording import Step, Steps
from lcviz.app.tabs.learn.runs.common import SetUp, analysis_of, sample, shown
from lcviz.app.wire import marks
from lcviz.app.wire.scene import blank_scene
from lcviz.estimators.density import iter_certify
from lcviz.text import signed
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.compute.lazy import last_of

_GAP, _SECONDS = 0.01, 20.0
_SPACING = 1.12  # Of the rounds that get a frame
_MOST_ROUNDS = 5000


def set_up(preset: str, seed: int) -> SetUp:
    return sample("normal", 200, seed, 2) | {"solver.preset": preset}


def steps(preset: str, seed: int) -> Steps:
    yield blank_scene((5.0, 0.01))
    fit = last_of(iter_density(analysis_of(set_up(preset, seed))))[1]
    own, rows = fit.log_likelihood_, list[tuple[float, float, float]]()
    for count, (lower, upper) in enumerate(itertools.islice(iter_certify(fit, _GAP, _SECONDS), _MOST_ROUNDS), 1):
        if not rows or count >= _SPACING * rows[-1][0] or upper - lower <= _GAP or count == _MOST_ROUNDS:
            rows.append((count, lower - own, upper - own))
            yield _step(rows, own)
        checkpoint()


def _step(rows: list[tuple[float, float, float]], own: float) -> Step:
    """Each row has a round, and its bounds less the fit's `own` log-likelihood."""
    (count, lower, upper), (x, low, high) = rows[-1], np.minimum(rows, 1e6).T
    rounds = marks.axis("rounds", (0.9, _MOST_ROUNDS), log=True, ticks=[1, 10, 100, 1000])
    bracket = marks.panel(
        rounds | {"label": ""},
        marks.axis("gain over the sparse fit", (-0.1, 1.5)),
        marks.polygons([marks.between(x, low, high.clip(max=10))], "green", alpha=0.22),
        marks.line(x, high.clip(max=10), "orange"),
        marks.line(x, low),
        marks.dots(x[-1:], low[-1:]),
    )
    width = marks.panel(
        rounds, marks.axis("upper − lower", (_GAP / 2, 100), log=True), marks.line(x, high - low, "green")
    )
    key = [
        marks.entry("upper bound", "orange"),
        marks.entry("best tent so far", "accent"),
        marks.entry("the best possible is proved to lie here", "green", "patch"),
    ]
    # Rounded outwards, so that the printed bracket is still a proof.
    most = signed(math.ceil(100 * (own + upper)) / 100) if math.isfinite(upper) else "∞"
    fitted, least = (signed(math.floor(100 * value) / 100) for value in (own, own + max(lower, 0)))
    figures = {"sparse fit": fitted, "best possible: at least": least, "at most": most}
    chart = marks.chart([bracket, width], key)
    card = marks.card_html(figures, "" if math.isfinite(upper) else "No upper bound is proved yet.")
    return shown({"step": 0, "chart": chart, "card": card, "clock": f"in round {count:,}"})
