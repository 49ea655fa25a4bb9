"""A density over its logarithm, with a chord to test the logarithm's concavity."""

from typing import Any

import numpy as np

from lcviz.app.plots.diagram import Diagram, Reading
from lcviz.app.plots.learn.samples import fitted
from lcviz.app.plots.picture import SEGMENT, Mark, Options
from lcviz.style import GREEN, ORANGE, RED, Look

REACH = (0.0, 1.0)  # The chord's ends are given as shares of the picture's width.
SIZE = 500
_SPANS = {"normal": (-3.6, 3.6), "gamma": (0.002, 9.0), "two-modes": (-5.8, 5.8)}
_USUAL_SPAN = (-6.5, 6.5)
_LOG_SPAN = (-8.5, 0.0)


class Concavity(Diagram):
    """The gap between chord and curve is green where the curve is above, and red where it is below."""

    def __init__(self, look: Look, shape: str) -> None:
        super().__init__(look, _SPANS.get(shape, _USUAL_SPAN))
        top, bottom = self.panel("density f", x_label=""), self.panel("log f", _LOG_SPAN)
        self.curve(top, "estimate", look.accent, filled=True)
        self.curve(top, "truth", ORANGE)
        gap = self.source("gap", "x", "chord", "above", "below")
        bottom.varea("x", "chord", "above", source=gap, fill_color=GREEN, fill_alpha=0.3)
        bottom.varea("x", "below", "chord", source=gap, fill_color=RED, fill_alpha=0.45)
        self.curve(bottom, "log truth", ORANGE)
        ends = self.source("chord ends", *SEGMENT)
        bottom.segment(*SEGMENT, source=ends, color=look.muted, line_width=1.5)
        bottom.line("x", "chord", source=gap, color=look.ink, line_width=look.scaled(2))
        bottom.scatter("x1", "y1", source=ends, color=look.ink, size=look.scaled(8))

    def draw(self, settings: Any, _: Options) -> Reading:
        """From `shape`, `chord` and `seed`."""
        fit, (low, high) = fitted(settings.shape, SIZE, settings.seed), self.span
        ends = low + (high - low) * np.sort(settings.chord)
        x = np.linspace(ends[0], ends[1], 200)
        curve = fit.log_truth(x)
        chord = np.linspace(curve[0], curve[-1], len(x))
        dip = float((chord - curve).max())
        data = {
            "estimate": self.density_of(fit.tent),
            "truth": {"x": self.grid, "y": fit.truth(self.grid)},
            "log truth": {"x": self.grid, "y": fit.log_truth(self.grid)},
            "gap": {"x": x, "chord": chord, "above": np.maximum(curve, chord), "below": np.minimum(curve, chord)},
            "chord ends": {"x0": ends, "y0": np.full(2, _LOG_SPAN[0]), "x1": ends, "y1": curve[[0, -1]]},
        }
        key = [
            Mark("true density", ORANGE, "line"),
            Mark(f"estimate from {SIZE} points", self.look.accent, "line"),
            Mark("chord", self.look.ink, "line"),
        ]
        if dip > 1e-9:
            verdict = f'The curve <b class="bad">dips below</b> this chord, by {dip:.2g}: not log-concave.'
        else:
            verdict = 'The curve <b class="good">never dips below</b> this chord. Is that so for every chord?'
        return Reading(data, key, verdict=verdict)
