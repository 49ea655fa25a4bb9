"""The maximum of a fit's planes, its soft maximum, and the share that each plane has in that."""

from typing import Any

import numpy as np
from scipy.special import logsumexp, softmax

from lcviz.app.plots.diagram import Diagram, Reading, log_density_of
from lcviz.app.plots.learn.samples import fitted
from lcviz.app.plots.picture import Mark, Options, gradient
from lcviz.style import Look

# A sample whose few planes are easy to tell apart.
GENERATOR, SIZE, SEED = "normal", 60, 0
_SPAN, _HEIGHTS = (-2.6, 2.6), (0.0, 4.0)


class SoftMax(Diagram):
    """In the paper's sign: φ = -log f is convex, the maximum of its planes."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, _SPAN)
        top, bottom = self.panel("φ = −log f", _HEIGHTS, x_label=""), self.panel("share of each plane", (0, 1))
        planes = self.source("planes", "xs", "ys", "colour")
        top.multi_line("xs", "ys", source=planes, color="colour", line_width=look.scaled(2))
        self.curve(top, "max", look.ink)
        self.curve(top, "soft max", look.accent)
        bottom.patches("xs", "ys", source=self.source("shares", "xs", "ys", "colour"), color="colour", line_width=0)

    def draw(self, settings: Any, _: Options) -> Reading:
        """From `gamma`."""
        knots, x, gamma = log_density_of(fitted(GENERATOR, SIZE, SEED).tent), self.grid, settings.gamma
        slopes = np.diff(knots["y"]) / np.diff(knots["x"])
        planes = -(knots["y"][:-1, None] + slopes[:, None] * (x - knots["x"][:-1, None]))
        hard, soft = planes.max(axis=0), gamma * logsumexp(planes / gamma, axis=0)
        tops = np.cumsum(np.vstack([np.zeros_like(x), softmax(planes / gamma, axis=0)]), axis=0)
        colours, count = np.resize(self.look.cells, len(planes)).tolist(), len(planes)
        data = {
            "planes": {"xs": [[*_SPAN]] * count, "ys": planes[:, [0, -1]].tolist(), "colour": colours},
            "max": {"x": x, "y": hard},
            "soft max": {"x": x, "y": soft},
            "shares": {
                "xs": [np.r_[x, x[::-1]].tolist()] * count,
                "ys": np.hstack([tops[1:], tops[:-1, ::-1]]).tolist(),
                "colour": colours,
            },
        }
        key = [
            Mark(f"{count} planes", gradient(self.look.cells)),
            Mark("max", self.look.ink, "line"),
            Mark("soft max", self.look.accent, "line"),
        ]
        figures = {
            "widest gap": f"{(soft - hard).max():.3f}",
            f"its bound, γ log {count}": f"{gamma * np.log(count):.3f}",
        }
        return Reading(data, key, figures=figures)
