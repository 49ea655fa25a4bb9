"""The Draw tab: points by hand, with an estimate that follows them."""

from functools import partial

import numpy as np
from panel.viewable import Viewable

from lcviz.app.plots.board import SPAN, board
from lcviz.app.plots.standalone import BROWSER
from lcviz.app.state.session import Session
from lcviz.app.state.sketch import MOST_POINTS, SPRINKLED, Sketch, SketchSettings
from lcviz.app.views.components import box, html
from lcviz.app.views.controls import Control, button, choice, controls, note
from lcviz.app.views.pictures import ChartView

_FULL = f"The board is full: it holds {MOST_POINTS} points."
_HELP = (BROWSER / "lessons" / "drawing.html").read_text(encoding="utf-8")


def draw_tab(session: Session) -> Viewable:
    """The tab for one visitor."""
    settings = session.settings(SketchSettings)
    sketch = Sketch(session.data, settings)
    chart = ChartView(session, lambda points, finished: sketch.edit(points[:, : sketch.dimension], finished))

    def redraw() -> None:
        points, is_line = sketch.points, sketch.dimension == 1
        rules = {
            "noun": "Point",
            "moves": "x" if is_line else "xy",
            "spans": [SPAN, (0, 1) if is_line else SPAN],
            "most": MOST_POINTS,
        }
        chart.place_handles(
            rules,
            np.pad(points, ((0, 0), (0, int(is_line)))).tolist(),
            _FULL if len(points) == MOST_POINTS else sketch.hint,
        )
        chart.draw(partial(board, points, not sketch.hint), [] if sketch.hint else [(sketch.dimension, "auto")])

    def open_in(tab: str) -> None:
        sketch.use()
        session.tab = tab

    def toolbar() -> list[Control]:
        return [
            choice(settings.param.dimension),
            button(f"Add {SPRINKLED} at random", sketch.sprinkle),
            button("Undo", sketch.undo, disabled=not sketch.can_undo),
            button("Clear", sketch.clear, disabled=not len(sketch.points)),
        ]

    def onward() -> list[Control | None]:
        tabs = ("fit", "compare", "cluster")
        return [
            note("Open in", ""),
            *(button(tab.title(), partial(open_in, tab), disabled=bool(sketch.hint)) for tab in tabs),
        ]

    session.while_shown("draw", redraw, sketch.param.points)
    side = box("side medium", html(_HELP, classes="grow scroll"), chart.card, controls("", onward, sketch.param.hint))
    return box("tab beside", box("stage", controls("toolbar", toolbar, sketch.param.points), chart.view), side)
