"""A tent over poles of the student's choosing, and the density that it stands for."""

from functools import cache
from typing import Any

import numpy as np

from lcviz.app.plots.diagram import Diagram, Reading, log_density_of, log_density_on
from lcviz.app.plots.picture import SEGMENT, Mark, Options
from lcviz.estimators.density import LogConcaveDensity
from lcviz.style import Look
from lcviz.text import signed
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.tent import tent_over

PLACES = (0.6, 2.3, 2.9, 3.3, 3.8, 4.6, 6.0, 9.4)
FIRST_HEIGHTS = (2.5, 1.5, 3.5, 2.0, 3.0, 4.4, 4.6, 3.6)
SPAN = (0.0, 10.0)
REACH = (0.0, 6.0)
_BEST_PEAK = 5.0
_CLOSE_ENOUGH = 0.02


@cache
def _best() -> LogConcaveDensity:
    return LogConcaveDensity().fit(np.array(PLACES))


def best_heights() -> tuple[float, ...]:
    """Poles that all touch the likeliest tent."""
    heights = _best().score_samples(np.array(PLACES))
    return tuple((heights - heights.max() + _BEST_PEAK).round(3).tolist())


class Poles(Diagram):
    """The handles are the poles' tips."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, SPAN)
        top, bottom = self.panel("density f", x_label=""), self.panel("y = log f + constant", REACH)
        top.y_range.min_interval = 0.4
        self.curve(top, "density", look.accent, filled=True)
        self.knots(top, "at the data")
        bottom.segment(*SEGMENT, source=self.source("poles", *SEGMENT), color=look.ink, line_width=look.scaled(3))
        slack = {"color": look.muted, "line_width": look.scaled(2), "alpha": 0.6}
        bottom.segment(*SEGMENT, source=self.source("slack poles", *SEGMENT), **slack)
        self.curve(bottom, "tent", look.accent, filled=True)

    def draw(self, settings: Any, _: Options) -> Reading:
        """From `poles`."""
        x, heights = np.array(PLACES), np.array(settings.poles, dtype=float)
        sample = prepare_sample(x[:, None])
        tent = tent_over(sample, heights)
        # The tent comes normalised, and is lifted back onto the poles.
        lift, at_data = heights.max() - tent.log_heights.max(), log_density_on(tent, x)
        is_slack = at_data + lift > heights + 0.01
        data = {
            "density": self.density_of(tent),
            "at the data": {"x": x, "y": np.exp(at_data)},
            "tent": log_density_of(tent, lift),
        }
        for name, chosen in (("poles", ~is_slack), ("slack poles", is_slack)):
            data[name] = {"x0": x[chosen], "y0": np.zeros(chosen.sum()), "x1": x[chosen], "y1": heights[chosen]}
        key = [
            Mark("the tent, and its density", self.look.accent, "line"),
            Mark("pole that touches it", self.look.ink, "line"),
            Mark("slack pole", f"{self.look.muted}99", "line"),
        ]
        own, best = tent.log_likelihood(sample), _best().log_likelihood_
        if best - own < _CLOSE_ENOUGH:
            verdict = '<b class="good">The best tent:</b> this is the maximum-likelihood estimate.'
        else:
            verdict = f"The best tent makes these data {_times(np.exp(best - own))} times as likely as yours does."
        figures = {"your log-likelihood": signed(own), "the best possible": signed(best)}
        return Reading(data, key, figures=figures, verdict=verdict)


def _times(ratio: float) -> str:
    return f"{ratio:,.{2 if ratio < 10 else 0}f}"
