"""A tent over poles of the student's choosing, and the density that it stands for."""

from functools import cache
from typing import Any

import numpy as np

from lcviz.analysis.density import estimate
from lcviz.app.wire import marks
from lcviz.app.wire.records import MarkChart
from lcviz.text import signed
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.tent import tent_over
from lcviz_core.solvers.snapshots import Snapshot

PLACES = (0.6, 2.3, 2.9, 3.3, 3.8, 4.6, 6.0, 9.4)
FIRST_HEIGHTS = (2.5, 1.5, 3.5, 2.0, 3.0, 4.4, 4.6, 3.6)
SPAN = (0.0, 10.0)
REACH = (0.0, 6.0)
_BEST_PEAK = 5.0
_CLOSE_ENOUGH = 0.02


@cache
def _best() -> Snapshot:
    return estimate(np.array(PLACES))


def best_heights() -> tuple[float, ...]:
    """Poles that all touch the likeliest tent."""
    heights = _best().tent().log_density(np.array(PLACES)[:, None])
    return tuple((heights - heights.max() + _BEST_PEAK).round(3).tolist())


def draw(settings: Any) -> MarkChart:
    """From `poles`. The handles are their tips."""
    x, heights = np.array(PLACES), np.array(settings.poles, dtype=float)
    sample = prepare_sample(x[:, None])
    tent = tent_over(sample, heights)
    # The tent comes normalised, and is lifted back onto the poles.
    lift, at_data = heights.max() - tent.log_heights.max(), tent.log_density(x[:, None])
    is_slack, (knots, levels) = at_data + lift > heights + 0.01, marks.knots_of(tent)
    poles = np.array([marks.pairs(place, [0, height]) for place, height in zip(x, heights, strict=True)])
    top = marks.panel(
        marks.axis("", SPAN),
        marks.axis("density f", marks.up_to(np.exp(at_data), least=0.4)),
        *marks.filled(*marks.density_of(tent)),
        marks.dots(x, np.exp(at_data)),
    )
    bottom = marks.panel(
        marks.axis("x", SPAN),
        marks.axis("y = log f + constant", REACH),
        marks.lines(poles[~is_slack]),
        marks.lines(poles[is_slack], "muted", 2, alpha=0.6),
        *marks.filled(knots, levels + lift),
    )
    own, best = tent.log_likelihood(sample), _best().log_likelihood()
    if best - own < _CLOSE_ENOUGH:
        verdict = '<b class="good">The best tent:</b> this is the maximum-likelihood estimate.'
    else:
        verdict = f"The best tent makes these data {_times(np.exp(best - own))} times as likely as yours does."
    key = [("the tent, and its density", "accent"), ("pole that touches it", "ink"), ("slack pole", "muted")]
    figures = {"your log-likelihood": signed(own), "the best possible": signed(best)}
    return marks.chart([top, bottom], [marks.entry(text, colour) for text, colour in key], figures, verdict)


def _times(ratio: float) -> str:
    return f"{ratio:,.{2 if ratio < 10 else 0}f}"
