"""The race: log-likelihood against each solver's own time, with the certificate's band closing in on it."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from bokeh.models import ColumnDataSource, CustomJSTickFormatter, DataRange1d

from lcviz.app.plots.picture import Mark
from lcviz.app.plots.theme import new_figure
from lcviz.style import CATEGORIES, GREEN, ORANGE, PURPLE, Look
from lcviz_core.solvers.table import SOLVERS

_TIME_LABEL = "return tick < 1 ? `${+(1000 * tick).toPrecision(2)} ms` : `${+tick.toPrecision(2)} s`"
_TIMES = [digit * 10.0**power for power in range(-5, 5) for digit in (1, 3)]
_LEAST_SPAN = 0.5  # nats


def method_colours(look: Look) -> dict[str, str]:
    """The same in the race, the table and the headings."""
    colours = itertools.cycle((look.accent, ORANGE, PURPLE, *CATEGORIES[-2:]))
    return dict(zip(SOLVERS, colours, strict=False)) | {"certificate": GREEN}


class RacePlot:
    """The first steps lie far below the rest, so the axis shows only the top; the visitor can zoom out."""

    def __init__(self, look: Look, methods: Sequence[str], n_points: int) -> None:
        self._most_span = max(20.0, n_points / 20)
        self.figure = plot = new_figure(look, "the solver's own processor time", "log-likelihood", x_axis_type="log")
        plot.xaxis.formatter = CustomJSTickFormatter(code=_TIME_LABEL)
        plot.xaxis.ticker = _TIMES
        colours = method_colours(look)
        self.key = [Mark(method, colours[method], "line") for method in methods]
        self.key.append(Mark("proved to hold the optimum", f"{GREEN}38"))
        self._band = ColumnDataSource({"x": [], "lower": [], "upper": []})
        plot.varea("x", "lower", "upper", source=self._band, fill_color=GREEN, fill_alpha=0.22)
        self._laps = {method: ColumnDataSource({"x": [], "y": []}) for method in methods}
        self._ends = {method: ColumnDataSource({"x": [], "y": []}) for method in methods}
        for method in methods:
            plot.line("x", "y", source=self._laps[method], color=colours[method], line_width=look.scaled(2.4))
            plot.scatter("x", "y", source=self._ends[method], color=colours[method], size=look.scaled(8))
        self._window = ColumnDataSource({"x": [], "y": []})
        window = plot.scatter("x", "y", source=self._window, fill_color=None, line_color=None)
        plot.x_range, plot.y_range = (DataRange1d(renderers=[window], range_padding=0.06) for _ in "xy")
        self.show({}, [])

    def show(
        self, laps: Mapping[str, Sequence[tuple[float, float]]], brackets: Sequence[tuple[float, float, float]]
    ) -> None:
        """(seconds, log-likelihood) by method, and (seconds, lower, upper) of the certificate."""
        tables = {method: np.array(laps.get(method, []), dtype=float).reshape(-1, 2) for method in self._laps}
        bounds = np.array(brackets, dtype=float).reshape(-1, 3)
        bounds = bounds[np.isfinite(bounds).all(axis=1)]
        for method, table in tables.items():
            table[:, 0] = np.maximum(table[:, 0], 1e-5)  # a coarse clock may read zero
            seconds, values = table.T.copy()
            self._laps[method].data = {"x": seconds, "y": values}
            self._ends[method].data = {"x": seconds[-1:], "y": values[-1:]}
        everything = np.concatenate(list(tables.values()))
        self.figure.yaxis.major_label_text_alpha = float(len(everything) > 0)
        if not len(everything):
            everything = np.array([[0.001, 0.0], [10.0, 0.0]])
        best, end = everything[:, 1].max(), 1.5 * max(everything[:, 0].max(), bounds[:, 0].max(initial=0))
        span = float(np.clip(best - everything[:, 1].min(), _LEAST_SPAN, self._most_span))
        self._window.data = {"x": [everything[:, 0].min(), end], "y": [best - span, best + 0.3 * span]}
        # A proof stays true, so each bracket runs on until the next, and the last to the edge.
        seconds = np.column_stack([bounds[:, 0], np.append(bounds[:, 0], end)[1:]]).ravel()
        lower, upper = np.repeat(bounds[:, 1], 2), np.repeat(np.minimum(bounds[:, 2], best + 100 * span), 2)
        self._band.data = {"x": seconds, "lower": lower, "upper": upper}
