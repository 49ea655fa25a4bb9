"""Three estimates from one sample: a Gaussian, the log-concave one, and the browser's kernel estimate."""

import numpy as np
from scipy import stats

from lcviz.app.tabs.learn.runs.common import still
from lcviz.app.tabs.learn.runs.samples import fitted
from lcviz.app.wire import marks
from lcviz.app.wire.records import Frame, PlainMark

GENERATOR, SIZE = "gamma", 200
_SPAN, _TOP = (-2.0, 9.0), 0.62
_GRID = np.linspace(-6, 20, 2601)  # The narrowest kernel spans three steps, and the widest ends inside.


@still
def steps(seed: int) -> Frame:
    """One panel an estimate, each with the truth and the data."""
    fit, x = fitted(GENERATOR, SIZE, seed), np.linspace(*_SPAN, marks.CURVE_POINTS)
    bell = stats.norm(fit.points.mean(), fit.points.std()).pdf
    curves: dict[str, tuple[PlainMark, ...]] = {
        "kernel": (),
        "Gaussian": marks.filled(x, bell(x), "purple"),
        "log-concave": marks.filled(*marks.density_of(fit.tent)),
    }
    corner = marks.pairs(_SPAN[1], 0.8 * _TOP)
    panels = [
        marks.panel(
            marks.axis("", _SPAN),
            marks.axis("density", (0, _TOP)),
            *curve,
            marks.dashes(x, fit.truth(x)),
            marks.rug(fit.points),
            {"kind": "text", "points": corner, "texts": [name], "align": "right", "size": 16},
        )
        for name, curve in curves.items()
    ]
    key = [marks.entry("true density", "orange"), marks.entry(f"{SIZE} points", "ink", "dot")]
    errors = np.array([fit.error(bell), fit.error(fit.estimate)])
    given = {"points": fit.points, "x": _GRID, "truth": fit.truth(_GRID), "errors": errors}
    return {"step": 0, "chart": marks.chart(panels, key), "given": given}
