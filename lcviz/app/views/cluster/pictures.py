"""The two mixtures side by side, each under its figures, with one key below."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import SelectionGeometry

from lcviz.app.plots.cluster.clustering import Clustering
from lcviz.app.plots.cluster.flat import ClusterMap
from lcviz.app.plots.cluster.line import ClusterLine
from lcviz.app.plots.cluster.points import Subject
from lcviz.app.plots.cluster.solid import ClusterSolid
from lcviz.app.plots.stage import Stage
from lcviz.app.state.cluster import ClusterState, within_interval, within_lasso
from lcviz.app.state.watching import watch
from lcviz.app.views.canvas import Canvas, key_html
from lcviz.app.views.controls import filling_column, hindrance_html
from lcviz.app.views.sheet import text
from lcviz.style import Look
from lcviz.text import signed
from lcviz_core.arrays import Floats

_MOST_LASSO_CORNERS = 2000


class ClusterPictures:
    """Follows the state: rebuilds the pictures when their kind, data or look changes, and redraws them otherwise."""

    def __init__(self, state: ClusterState) -> None:
        self._state = state
        session, settings = state.session, state.settings
        self.ours, self._rival = (Canvas(session, camera_group="cluster") for _ in range(2))
        self._headings = [text(margin=(6, 12, 0, 12)) for _ in range(2)]
        self._key = text(margin=(0, 12), styles={"min-height": "1.2rem"})
        halves = [
            filling_column(heading, canvas.view, flex="1 1 0")
            for heading, canvas in zip(self._headings, (self.ours, self._rival), strict=True)
        ]
        self.view = filling_column(pn.Row(*halves, sizing_mode="stretch_both", styles={"min-height": "0"}), self._key)

        drawn = [
            state.param.selected,
            *(settings.param[name] for name in ("view_2d", "boundary", "boundary_3d", "errors")),
        ]
        watch(lambda: halves[1].param.update(visible=settings.gaussian), settings.param.gaussian)
        watch(self._rebuild, state.param.stage, session.param.dark, session.param.large, settings.param.view_3d)
        watch(self._draw_ours, state.param.clustering, *drawn)
        watch(self._draw_rival, state.param.gaussian, *drawn)
        watch(self._show_headings, state.param.clustering, state.param.gaussian, state.rival.param.status)
        watch(self._show_key, self.ours.param.drawing, self.ours.painter.param.slow)

    def new_picture(self, stage: Stage, look: Look, **ranges: Any) -> ClusterSolid | ClusterLine | ClusterMap:
        """An empty picture of the kind on show."""
        state = self._state
        if stage.dimension == 3 and state.settings.view_3d == "solid":
            return ClusterSolid(stage, look, state.dataset)
        return (ClusterLine if stage.dimension == 1 else ClusterMap)(stage, look, state.dataset, **ranges)

    def _rebuild(self) -> None:
        if self._state.stage is None:
            return
        ranges: dict[str, Any] = {}
        for canvas in (self.ours, self._rival):
            picture = self.new_picture(self._state.stage, self._state.session.look, **ranges)
            if not isinstance(picture, ClusterSolid):
                picture.figure.on_event(SelectionGeometry, partial(self._select, picture.places))
                ranges = picture.ranges
            canvas.use(picture)
        self._draw_ours()
        self._draw_rival()

    def _draw_ours(self) -> None:
        self._draw(self.ours, self._state.clustering)

    def _draw_rival(self) -> None:
        self._draw(self._rival, self._state.gaussian)

    def _draw(self, canvas: Canvas, clustering: Clustering | None) -> None:
        state = self._state
        if state.stage is not None:
            canvas.draw(Subject(clustering, state.selected), state.settings.options(state.stage.dimension))

    def _select(self, places: Floats, event: SelectionGeometry) -> None:
        shape = event.geometry
        if not event.final or shape is None:
            return
        if shape["type"] == "rect":
            self._state.select(lambda: within_interval(places[:, 0], *sorted((shape["x0"], shape["x1"]))))
        elif shape["type"] == "poly" and len(shape["x"]) > 2:
            outline = np.column_stack([shape["x"], shape["y"]])[:: 1 + len(shape["x"]) // _MOST_LASSO_CORNERS]
            self._state.select(lambda: within_lasso(places, outline))

    def _show_headings(self) -> None:
        state = self._state
        self._headings[0].html = _heading("Log-concave mixture", _figures(state.clustering))
        self._headings[1].html = _heading("Gaussian mixture", _figures(state.gaussian) or hindrance_html(state.rival))

    def _show_key(self) -> None:
        drawing = self.ours.drawing
        self._key.html = key_html(drawing.key, [*drawing.notes, *["drawing…"] * self.ours.painter.slow])


def _heading(title: str, figures: str) -> str:
    return f'<div class="verdict" role="group" aria-label="{title}"><h3>{title}</h3>{figures}</div>'


def _figures(clustering: Clustering | None) -> str:
    if clustering is None:
        return ""
    figures = f"<span>log-likelihood <b>{signed(clustering.log_likelihood, ',.1f')}</b></span>"
    if clustering.agreement is not None:
        figures += f"<span><b>{clustering.agreement.misclassified:,}</b> misclassified</span>"
    return figures
