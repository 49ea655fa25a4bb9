"""The automatic density beside the log-concave estimate, when the truth is not log-concave."""

import numpy as np

from lcviz.app.tabs.learn.runs.common import still
from lcviz.app.tabs.learn.runs.samples import fitted
from lcviz.app.wire import marks
from lcviz.app.wire.records import Frame
from lcviz.estimators.automatic import AutoDensity
from lcviz.estimators.shape import shape_words
from lcviz_core.density.sample import prepare_sample
from lcviz_core.inference.shape import departures

_SPAN = (-9.0, 9.0)
_LOG_SPAN = (-9.0, 0.0)
_BINS = np.linspace(*_SPAN, 55)


@still
def steps(truth: str, truth_size: int, seed: int) -> Frame:
    """The densities above, and their logarithms below."""
    fit = fitted(truth, truth_size, seed)
    automatic = AutoDensity().fit(fit.points)
    x = np.linspace(*_SPAN, marks.CURVE_POINTS)
    logs = automatic.score_samples(x)
    heights = np.histogram(fit.points, _BINS)[0] / np.diff(_BINS) / len(fit.points)
    estimate = marks.density_of(fit.tent)
    top = marks.panel(
        marks.axis("", _SPAN),
        marks.axis("density f", marks.up_to(heights, estimate[1], fit.truth(x), np.exp(logs))),
        marks.bars(_BINS, heights),
        marks.dashes(x, fit.truth(x)),
        marks.line(*estimate, width=2),
        marks.line(x, np.exp(logs), "green"),
    )
    bottom = marks.panel(
        marks.axis("x", _SPAN),
        marks.axis("log f", _LOG_SPAN),
        marks.dashes(x, fit.log_truth(x)),
        marks.line(*marks.knots_of(fit.tent), width=2),
        marks.line(x, logs, "green"),
    )
    key = [
        marks.entry("data", "faint", "patch"),
        marks.entry("true density", "orange"),
        marks.entry("log-concave estimate", "accent"),
        marks.entry("automatic density", "green"),
    ]
    errors = {
        "log-concave": f"{fit.error(fit.estimate):.4f}",
        "automatic": f"{fit.error(lambda x: np.exp(automatic.score_samples(x))):.4f}",
    }
    finding = shape_words(departures(prepare_sample(fit.points)), ["x"])
    words = f"Errors (squared Hellinger distances): smaller is better. The check of this sample says: {finding}."
    return {"step": 0, "chart": marks.chart([top, bottom], key), "card": marks.card_html(errors, words)}
