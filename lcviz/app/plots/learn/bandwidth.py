"""Three estimates from one sample: a kernel estimate, a Gaussian, and the log-concave one."""

from typing import Any

from scipy import stats

from lcviz.app.plots.diagram import Diagram, Reading
from lcviz.app.plots.learn.samples import fitted
from lcviz.app.plots.picture import Mark, Options
from lcviz.app.plots.theme import glyph_text_style
from lcviz.style import GREEN, ORANGE, PURPLE, Look

GENERATOR, SIZE = "gamma", 200
_SPAN, _TOP = (-2.0, 9.0), 0.62


class Bandwidth(Diagram):
    """One panel an estimate, each with the truth and the data."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, _SPAN)
        self._colours = {"kernel": GREEN, "Gaussian": PURPLE, "log-concave": look.accent}
        for name, colour in self._colours.items():
            plot = self.panel("density", (0, _TOP), x_label="", min_border_bottom=round(look.scaled(24)))
            self.curve(plot, name, colour, filled=True)
            self.curve(plot, f"truth by {name}", ORANGE, dashed=True)
            self.rug(plot, f"data by {name}")
            plot.text([_SPAN[1] - 0.1], [0.9 * _TOP], [name], anchor="top_right", **glyph_text_style(look, 16))

    def draw(self, settings: Any, _: Options) -> Reading:
        """From `bandwidth` and `seed`."""
        fit = fitted(GENERATOR, SIZE, settings.seed)
        estimates = {
            "kernel": stats.gaussian_kde(fit.points, settings.bandwidth / fit.points.std(ddof=1)),
            "Gaussian": stats.norm(fit.points.mean(), fit.points.std()).pdf,
            "log-concave": fit.estimate,
        }
        reading = Reading(verdict="Squared Hellinger distances from the truth: smaller is better.")
        for name, density in estimates.items():
            reading.data[name] = {"x": self.grid, "y": density(self.grid)}
            reading.data[f"truth by {name}"] = {"x": self.grid, "y": fit.truth(self.grid)}
            reading.data[f"data by {name}"] = {"x": fit.points}
            reading.figures[name] = f"{fit.error(density):.4f}"
        reading.data["log-concave"] = self.density_of(fit.tent)
        reading.key = [Mark("true density", ORANGE, "line"), Mark(f"{SIZE} points", self.look.ink, "dot")]
        return reading
