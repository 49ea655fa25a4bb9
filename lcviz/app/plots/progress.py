"""A small curve of one figure over a run, drawn up to the step on show."""

import numpy as np
from bokeh.models import AdaptiveTicker, ColumnDataSource, Range1d

from lcviz.app.plots.theme import new_figure
from lcviz.style import Look
from lcviz_core.arrays import Floats

_LEAST_STEPS = 10


class ProgressCurve:
    """Steps lie on a log axis, because most happens in the first few."""

    def __init__(self, look: Look, title: str, x_label: str = "", counts: bool = False) -> None:
        self.figure = plot = new_figure(look, x_label, title=title, tools="", min_border_left=50, x_axis_type="log")
        plot.x_range = Range1d(0.55, _LEAST_STEPS)
        if counts:
            plot.y_range.start = 0
        plot.title.update(text_font_size=look.font_size(12), standoff=2)
        plot.xaxis[0].axis_label_standoff = 0
        plot.xaxis.ticker = [1, 10, 100, 1000, 10_000]
        plot.yaxis.ticker = AdaptiveTicker(desired_num_ticks=4, min_interval=1 if counts else 0)
        self._whole, self._played, self._now = (ColumnDataSource({"x": [], "y": []}) for _ in range(3))
        plot.line("x", "y", source=self._whole, color=look.faint, line_width=look.scaled(2))
        plot.line("x", "y", source=self._played, color=look.accent, line_width=look.scaled(2))
        plot.scatter("x", "y", source=self._now, color=look.accent, size=look.scaled(7))
        self._steps = self._values = np.empty(0)

    def set_run(self, steps: Floats, values: Floats) -> None:
        """All that has been recorded. It is drawn faintly, and fixes the axes."""
        # A log axis has no zero, so the start is drawn just left of step 1.
        self._steps, self._values = np.maximum(steps, 0.7), np.where(np.isfinite(values), values, np.nan)
        self.figure.x_range.end = 1.2 * steps.max(initial=_LEAST_STEPS)
        self._whole.data = {"x": self._steps, "y": self._values}

    def set_step(self, step: int) -> None:
        """Draw the curve in full colour as far as this step."""
        count = int(np.searchsorted(self._steps, step + 0.9))
        self._played.data = {"x": self._steps[:count], "y": self._values[:count]}
        self._now.data = {"x": self._steps[:count][-1:], "y": self._values[:count][-1:]}
