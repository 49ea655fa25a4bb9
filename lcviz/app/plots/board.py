"""The board on which points are drawn by hand. It shows their estimate; the points themselves are handles."""

from bokeh.models import Range1d

from lcviz.app.plots.diagram import Borders, Diagram, Reading, empty_stage, log_density_of
from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import Drawing, Mark, Options
from lcviz.app.plots.plane_map import PlaneMap
from lcviz.style import Look
from lcviz.text import signed

SPAN = (0.0, 10.0)
_SHADED = Options("density", frozenset({"contours"}))


class LineBoard(Diagram):
    """The log density above the density, whose axis carries the points."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, SPAN)
        top, bottom = self.panel("log density", x_label=""), self.panel("density")
        top.y_range.update(start=float("nan"), min_interval=2, range_padding=0.2)
        self.curve(top, "drawn log density", look.accent)
        self.knots(top, "drawn knots")
        self.curve(bottom, "drawn density", look.accent, filled=True)
        for plot in (top, bottom):  # Bokeh draws no axis without a range, nor a range without a mark.
            plot.scatter([SPAN[0]], [-2 if plot is top else 0.25], color=None)

    def draw(self, moment: Moment | None, _: Options) -> Reading:
        """The estimate, if there is one."""
        if moment is None:
            return Reading()
        knots = log_density_of(moment.tent)
        data = {"drawn log density": knots, "drawn knots": knots, "drawn density": self.density_of(moment.tent)}
        return _with_figures(Drawing(data, [Mark("estimate, with its knots", self.look.accent, "line")]), moment)


class PlaneBoard(PlaneMap):
    """The density with its contours."""

    def __init__(self, look: Look) -> None:
        ranges = {"x_range": Range1d(*SPAN), "y_range": Range1d(*SPAN)}
        super().__init__(empty_stage(SPAN, 2), look, roomy=False, **ranges, **Borders.of(look).figure_options())

    def draw(self, moment: Moment | None, _: Options) -> Reading:
        """The estimate, if there is one."""
        return Reading() if moment is None else _with_figures(super().draw(moment, _SHADED), moment)


def _with_figures(drawing: Drawing, moment: Moment) -> Reading:
    snapshot = moment.snapshot
    figures = {
        "points": f"{snapshot.sample.total_weight:.0f}",
        "hyperplanes" if moment.has_planes else "segments": str(snapshot.n_pieces),
        "log-likelihood": signed(snapshot.log_likelihood(), ",.1f"),
    }
    return Reading(drawing.data, drawing.key, figures=figures)
