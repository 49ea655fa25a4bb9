"""Three estimates from one sample: a kernel estimate, a Gaussian, and the log-concave one."""

from typing import Any

import numpy as np
from scipy import stats

from lcviz.app.tabs.learn.charts.samples import fitted
from lcviz.app.wire import marks
from lcviz.app.wire.records import MarkChart

GENERATOR, SIZE = "gamma", 200
_SPAN, _TOP = (-2.0, 9.0), 0.62


def draw(settings: Any) -> MarkChart:
    """From `bandwidth` and `seed`. One panel an estimate, each with the truth and the data."""
    fit, x = fitted(GENERATOR, SIZE, settings.seed), np.linspace(*_SPAN, marks.CURVE_POINTS)
    estimates = {
        "kernel": (stats.gaussian_kde(fit.points, settings.bandwidth / fit.points.std(ddof=1)), "green"),
        "Gaussian": (stats.norm(fit.points.mean(), fit.points.std()).pdf, "purple"),
        "log-concave": (fit.estimate, "accent"),
    }
    curves = {name: (x, density(x)) for name, (density, _) in estimates.items()}
    curves["log-concave"] = marks.density_of(fit.tent)  # With its jumps at the ends
    panels = [
        marks.panel(
            marks.axis("", _SPAN),
            marks.axis("density", (0, _TOP)),
            *marks.filled(*curves[name], colour),
            marks.dashes(x, fit.truth(x)),
            marks.rug(fit.points),
            {
                "kind": "text",
                "points": marks.pairs(_SPAN[1], 0.8 * _TOP),
                "texts": [name],
                "align": "right",
                "size": 16,
            },
        )
        for name, (_, colour) in estimates.items()
    ]
    key = [marks.entry("true density", "orange"), marks.entry(f"{SIZE} points", "ink", "dot")]
    figures = {name: f"{fit.error(density):.4f}" for name, (density, _) in estimates.items()}
    return marks.chart(panels, key, figures, "Squared Hellinger distances from the truth: smaller is better.")
