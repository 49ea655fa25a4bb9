"""The board on which points are drawn by hand. It shows their estimate; the points themselves are handles."""

import numpy as np

from lcviz.app.plots import marks
from lcviz.app.plots.fit import figures_html
from lcviz.app.plots.packing import Record
from lcviz.app.plots.scene import Coordinates
from lcviz.app.plots.surfaces import surface_of, tent_region
from lcviz.estimators.density import LogConcaveDensity
from lcviz.text import signed
from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import last_of
from lcviz_core.solvers.snapshots import Snapshot

SPAN = (0.0, 10.0)


def board(points: Floats, can_fit: bool) -> Record:
    """Exact on a line. In a plane it is the quick preset's estimate, which keeps up with a drag."""
    fit = last_of(LogConcaveDensity(preset="quick").iter_fit(points)) if can_fit else None
    is_line = points.shape[1] == 1
    picture = _line_board(fit) if is_line else _plane_board(fit)
    if fit is None:
        return picture
    pieces = {"segments" if is_line else "hyperplanes": str(fit.n_pieces)}
    figures = {"points": str(len(points)), **pieces, "log-likelihood": signed(fit.log_likelihood(), ",.1f")}
    return picture | {"card": figures_html(figures)}


def _line_board(fit: Snapshot | None) -> Record:
    """The log density above the density, whose axis carries the points."""
    knots, heights = marks.knots_of(fit.tent()) if fit else (np.empty(0), np.empty(0))
    x, y = marks.density_of(fit.tent()) if fit else (knots, heights)
    # Whole numbers, so that the axes are mostly still during a drag
    low, high = (np.floor(heights.min() - 0.3), np.ceil(heights.max() + 0.3)) if fit else (-3, -1)
    top = np.ceil(11 * y.max(initial=0.25)) / 10
    return marks.chart(
        [
            marks.panel(
                marks.axis("", SPAN),
                marks.axis("log density", (low, high)),
                marks.line(knots, heights),
                marks.dots(knots, heights),
            ),
            marks.panel(marks.axis("x", SPAN), marks.axis("density", (0, top)), *marks.filled(x, y)),
        ],
        [marks.entry("estimate, with its knots", "accent")] if fit else [],
    )


def _plane_board(fit: Snapshot | None) -> Record:
    """The map that the Fit tab has, on a fixed square."""
    coordinates = Coordinates(np.zeros(2), np.ones(2))
    square = coordinates.region(np.array([[x, y] for x in SPAN for y in SPAN]), np.zeros(2), np.eye(2))
    scene = {"names": ["x1", "x2"], "origin": [0, 0], "scale": [1, 1], "region": square, "points": [], "count": 0}
    frame = fit and {"surface": surface_of(fit, coordinates, True) | {"region": tent_region(fit.tent(), coordinates)}}
    options = {"picture": "fit", "view": "density", "contours": True, "margin": 0, "fixed": True}
    return {"scene": scene, "frame": frame, "options": options}
