"""The Draw tab: points by hand, with an estimate that follows them."""

from functools import partial

import numpy as np
from panel.viewable import Viewable

from lcviz.app.plots.board import SPAN, LineBoard, PlaneBoard
from lcviz.app.state.kernels import DRAWING
from lcviz.app.state.session import Session
from lcviz.app.state.sketch import MOST_POINTS, SPRINKLED, Sketch, SketchSettings, estimate
from lcviz.app.state.watching import watch
from lcviz.app.views.components import BROWSER, LiveHTML
from lcviz.app.views.controls import button, filling_column, scrolling_column, toolbar
from lcviz.app.views.easel import PROSE_STYLES, Easel, beside, worded_choices
from lcviz.app.views.handles import Rules

_BOARDS = {
    1: (LineBoard, Rules("Point", "x", SPAN, most=MOST_POINTS)),
    2: (PlaneBoard, Rules("Point", "xy", SPAN, SPAN, most=MOST_POINTS)),
}
_FULL = f"The board is full: it holds {MOST_POINTS} points."
_HELP = (BROWSER / "drawing.html").read_text(encoding="utf-8")


def draw_tab(session: Session) -> Viewable:
    """The tab for one visitor."""
    settings = session.settings(SketchSettings)
    sketch = Sketch(session.data, settings)
    easel = Easel(session, lambda points, finished: sketch.edit(points[:, : sketch.dimension], finished))

    def open_in(tab: str) -> None:
        sketch.use()
        session.tab = tab

    undo, clear = button("Undo", sketch.undo), button("Clear", sketch.clear)
    onward = [button(tab.title(), partial(open_in, tab)) for tab in ("fit", "compare", "cluster")]

    def redraw() -> None:
        points = sketch.points
        easel.handles.place(np.pad(points, ((0, 0), (0, 2 - points.shape[1]))).tolist())
        easel.handles.hint = _FULL if len(points) == MOST_POINTS else sketch.hint
        easel.draw((lambda: None) if sketch.hint else partial(estimate, points))
        undo.disabled, clear.disabled = not sketch.can_undo, len(points) == 0
        for control in onward:
            control.disabled = bool(sketch.hint)

    def rebuild() -> None:
        board, rules = _BOARDS[sketch.dimension]
        easel.use(board(session.look), rules, [(sketch.dimension, "auto"), (sketch.dimension, DRAWING)])
        redraw()

    def follow_points() -> None:
        # After a change of dimension the points arrive before their board.
        if isinstance(easel.canvas.picture, _BOARDS[sketch.dimension][0]):
            redraw()

    session.while_shown("draw", rebuild, settings.param.dimension, session.param.dark, session.param.large)
    watch(follow_points, sketch.param.points)
    controls = toolbar(
        worded_choices(settings.param.dimension), button(f"Add {SPRINKLED} at random", sketch.sprinkle), undo, clear
    )
    ways_on = toolbar(LiveHTML("Open in", sizing_mode=None), *onward)
    ways_on.param.update(margin=0, gap="0.4rem")
    side = (scrolling_column(LiveHTML(_HELP, stylesheets=[PROSE_STYLES])), easel.figures, ways_on)
    return beside(filling_column(controls, easel.view), *side, width="clamp(19rem, 22vw, 27rem)")
