"""The Draw tab: points by hand, with an estimate that follows them."""

from functools import partial
from pathlib import Path

import numpy as np

from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.origins import MOST_DRAWN_POINTS
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.draw.board import board, rules_for
from lcviz.app.tabs.draw.figure import plot_board
from lcviz.app.tabs.draw.settings import DrawDisplay
from lcviz.app.tabs.draw.state import SPRINKLED, Sketch
from lcviz.app.ui.controls import Control, button, controls, note, pick
from lcviz.app.ui.downloads import DownloadList
from lcviz.app.ui.layout import html
from lcviz.app.ui.pictures import ChartView

_FULL = f"The board is full: it holds {MOST_DRAWN_POINTS} points."
_HELP = Path(__file__).with_name("help.html").read_text(encoding="utf-8")


def draw_tab(session: Session) -> Part:
    sketch = Sketch(session)
    boards = session.display(DrawDisplay).param.dimension
    chart = ChartView(session, lambda points, finished: sketch.edit(points[:, : sketch.board.dimension], finished))
    downloads = DownloadList(session, lambda name, content: chart.view.send({"filename": name, "content": content}))

    def save_figure(suffix: str) -> None:
        if sketch.hint:
            session.message = f"There is no estimate to save yet. {sketch.hint}"
        else:
            plot = partial(plot_board, sketch.board.points)
            downloads.add(f"drawn-points{suffix}", chart.menu.file_maker(plot, suffix))

    chart.menu.on_figure = save_figure

    def redraw() -> None:
        points = sketch.board.points
        dimension = sketch.board.dimension
        hint = sketch.hint
        places = np.pad(points, ((0, 0), (0, 2 - dimension))).tolist()
        chart.place_handles(rules_for(dimension), places, _FULL if len(points) == MOST_DRAWN_POINTS else hint)
        chart.draw(partial(board, points, not hint), [] if hint else [(dimension, "auto")])

    def open_in(tab: str) -> None:
        sketch.use()
        session.tab = tab

    def toolbar() -> list[Control]:
        return [
            pick("buttons", "Dimension", boards.get_range(), sketch.board.dimension, sketch.choose_board),
            button(f"Add {SPRINKLED} at random", sketch.sprinkle),
            button("Clear", partial(sketch.edit, []), disabled=not sketch.board.coordinates),
        ]

    def onward() -> list[Control | None]:
        tabs = ("fit", "compare", "cluster")
        is_unfit = bool(sketch.hint)
        return [note("Open in", ""), *(button(tab.title(), partial(open_in, tab), disabled=is_unfit) for tab in tabs)]

    session.while_shown("draw", redraw, sketch.param.board)
    side = Box("side medium", html(_HELP, classes="grow scroll"), chart.card, controls("", onward, sketch.param.board))
    progress = controls("downloads", downloads.controls, downloads.param.changed)
    return Box("tab beside", Box("stage", controls("toolbar", toolbar, sketch.param.board), chart.view, progress), side)
