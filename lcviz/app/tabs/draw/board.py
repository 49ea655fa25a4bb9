"""The board on which points are drawn by hand. It shows their estimate; the points themselves are handles."""

import numpy as np

from lcviz.analysis.density import estimate
from lcviz.app.runtime.origins import BOARD_SPAN
from lcviz.app.wire import marks
from lcviz.app.wire.marks import figures_html
from lcviz.app.wire.mixture import component
from lcviz.app.wire.records import Chart, Frame, FrameChart, MarkChart, Options, Scene
from lcviz.app.wire.scene import Coordinates
from lcviz.text import signed
from lcviz_core.arrays import Floats
from lcviz_core.solvers.snapshots import Snapshot


def board(points: Floats, can_fit: bool) -> Chart:
    """Exact on a line. In a plane it is the quick preset's estimate, which keeps up with a drag."""
    fit = estimate(points, preset="quick") if can_fit else None
    is_line = points.shape[1] == 1
    picture = _line_board(fit) if is_line else _plane_board(fit)
    if fit is None:
        return picture
    pieces = {"segments" if is_line else "hyperplanes": str(fit.n_pieces)}
    figures = {"points": str(len(points)), **pieces, "log-likelihood": signed(fit.log_likelihood(), ",.1f")}
    picture["card"] = figures_html(figures)
    return picture


def _line_board(fit: Snapshot | None) -> MarkChart:
    """The log density above the density, whose axis carries the points."""
    knots, heights = marks.knots_of(fit.tent()) if fit else (np.empty(0), np.empty(0))
    x, y = marks.density_of(fit.tent()) if fit else (knots, heights)
    # Whole numbers, so that the axes are mostly still during a drag
    low, high = (np.floor(heights.min() - 0.3), np.ceil(heights.max() + 0.3)) if fit else (-3, -1)
    top = np.ceil(11 * y.max(initial=0.25)) / 10
    return marks.chart(
        [
            marks.panel(
                marks.axis("", BOARD_SPAN),
                marks.axis("log density", (low, high)),
                marks.line(knots, heights),
                marks.dots(knots, heights),
            ),
            marks.panel(marks.axis("x", BOARD_SPAN), marks.axis("density", (0, top)), *marks.filled(x, y)),
        ],
        [marks.entry("estimate, with its knots", "accent")] if fit else [],
    )


def _plane_board(fit: Snapshot | None) -> FrameChart:
    """The map that the Fit tab has, on a fixed square."""
    corners = np.array([[x, y] for x in BOARD_SPAN for y in BOARD_SPAN])
    coordinates = Coordinates(np.zeros(2), np.ones(2), corners)
    scene: Scene = {
        "names": ["x1", "x2"],
        "origin": [0, 0],
        "scale": [1, 1],
        "region": coordinates.region(corners, np.zeros(2), np.eye(2)),
        "points": np.empty((0, 2)),
        "count": 0,
        "logFloor": 0,
        "logCeiling": 0,
    }
    frame = None if fit is None else Frame(step=0, surface=component(fit, coordinates))
    options = Options(picture="fit", view="density", contours=True, margin=0, fixed=True)
    return {"scene": scene, "frame": frame, "options": options, "card": ""}
