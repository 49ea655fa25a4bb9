"""The board on which points are drawn by hand. It shows their estimate; the points themselves are handles."""

import numpy as np

from lcviz.analysis.density import estimate
from lcviz.app.runtime.link_fields import as_text
from lcviz.app.runtime.origins import BOARD_SPAN, MOST_DRAWN_POINTS
from lcviz.app.wire.marks import figures_html
from lcviz.app.wire.mixture import component
from lcviz.app.wire.records import Frame, FrameChart, HandleRules, Options
from lcviz.app.wire.scene import Coordinates, blank_scene
from lcviz.text import signed
from lcviz_core.arrays import Floats
from lcviz_core.solvers.snapshots import Snapshot


def rules_for(dimension: int) -> HandleRules:
    spans = [BOARD_SPAN, (0, 1) if dimension == 1 else BOARD_SPAN]
    return {"noun": "Point", "moves": "x" if dimension == 1 else "xy", "spans": spans, "most": MOST_DRAWN_POINTS}


def board(points: Floats, can_fit: bool) -> FrameChart:
    """Exact on a line. In a plane it is the quick preset's estimate, which keeps up with a drag."""
    fit = estimate(points, preset="quick") if can_fit else None
    is_line = points.shape[1] == 1
    picture = _line_board(points) if is_line else _plane_board(fit)
    if fit is None:
        return picture
    pieces = {"segments" if is_line else "hyperplanes": str(fit.n_pieces)}
    figures = {"points": str(len(points)), **pieces, "log-likelihood": signed(fit.log_likelihood(), ",.1f")}
    picture["card"] = figures_html(figures)
    return picture


def _line_board(points: Floats) -> FrameChart:
    """The picture that a lesson has."""
    options = Options(picture="board", places=as_text(tuple(points[:, 0].tolist())), handles=rules_for(1))
    return {"scene": blank_scene(), "frame": None, "options": options, "card": ""}


def _plane_board(fit: Snapshot | None) -> FrameChart:
    """The map that the Fit tab has, on a fixed square."""
    corners = np.array([[x, y] for x in BOARD_SPAN for y in BOARD_SPAN])
    coordinates = Coordinates(np.zeros(2), np.ones(2), corners)
    scene = blank_scene() | {"region": coordinates.region(corners, np.zeros(2), np.eye(2))}
    frame = None if fit is None else Frame(step=0, surface=component(fit, coordinates))
    options = Options(picture="fit", view="density", contours=True, margin=0, fixed=True)
    return {"scene": scene, "frame": frame, "options": options, "card": ""}
