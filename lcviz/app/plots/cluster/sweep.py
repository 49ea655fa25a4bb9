"""The held-out score against the number of clusters, for both kinds of mixture."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import AdaptiveTicker, ColumnDataSource, FixedTicker, LegendItem, Range1d

from lcviz.app.plots.theme import new_figure, new_legend
from lcviz.estimators.selection import SweepPoint
from lcviz.style import Look


class SweepChart:
    """A whisker that reaches the best score marks a number of clusters that may be as good."""

    def __init__(self, look: Look, counts: Sequence[int]) -> None:
        span = Range1d(start=min(counts) - 0.4, end=max(counts) + 0.4)
        self.figure = plot = new_figure(look, "clusters", "held-out score", tools="", x_range=span)
        plot.xaxis.update(ticker=FixedTicker(ticks=list(counts)), axis_label_standoff=0)
        plot.yaxis.ticker = AdaptiveTicker(desired_num_ticks=4)
        self._sources = {}
        items = []
        for kind, label, colour, dash in (
            ("log_concave", "log-concave", look.accent, "solid"),
            ("gaussian", "Gaussian", look.muted, "dashed"),
        ):
            self._sources[kind] = source = ColumnDataSource({column: [] for column in ("k", "score", "low", "high")})
            plot.segment("k", "low", "k", "high", source=source, color=colour)
            line = plot.line("k", "score", source=source, color=colour, line_dash=dash, line_width=look.scaled(2))
            plot.scatter("k", "score", source=source, color=colour, size=look.scaled(6))
            items.append(LegendItem(label=label, renderers=[line]))
        plot.add_layout(new_legend(look, items=items, location="bottom_right"))

    def show(self, points: Sequence[SweepPoint]) -> None:
        """Draw the SweepPoints so far."""
        for (kind, source), shift in zip(self._sources.items(), (-0.03, 0.03), strict=True):
            scores, errors = (np.array([getattr(point, name) for point in points]) for name in (kind, f"{kind}_error"))
            counts = np.array([point.k for point in points]) + shift
            source.data = {
                "k": counts,
                "score": scores,
                "low": scores - errors,
                "high": scores + errors,
            }
