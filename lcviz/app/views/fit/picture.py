"""The Fit tab's picture, with the toolbar above it and the key below."""

from lcviz.app.plots.line import LinePicture
from lcviz.app.plots.picture import Picture
from lcviz.app.plots.plane_map import PlaneMap
from lcviz.app.plots.slice_map import SliceMap
from lcviz.app.plots.solid import Solid
from lcviz.app.plots.stage import Stage
from lcviz.app.plots.tent_surface import TentSurface
from lcviz.app.state.fit import FitState
from lcviz.app.state.fit_settings import LAYERS
from lcviz.app.state.watching import watch
from lcviz.app.views.canvas import Canvas, key_html
from lcviz.app.views.components import LiveHTML
from lcviz.app.views.controls import CutControls, choice_buttons, filling_column, tick_box, toolbar
from lcviz.style import Look

_PICTURES: dict[tuple[int, str], type[Picture]] = {
    (1, "line"): LinePicture,
    (2, "cells"): PlaneMap,
    (2, "density"): PlaneMap,
    (2, "tent"): TentSurface,
    (3, "cells"): Solid,
    (3, "density"): Solid,
    (3, "slice"): SliceMap,
}


class FitPicture:
    """Follows the state: rebuilds the picture when its kind, data or look changes, and redraws it otherwise."""

    def __init__(self, fit: FitState) -> None:
        self._fit = fit
        self._built_for: tuple[object, ...] = ()
        display, session = fit.display, fit.session
        self.canvas = Canvas(session, camera_group="fit")
        self._view_buttons = {2: choice_buttons(display.param.view_2d), 3: choice_buttons(display.param.view_3d)}
        self._tick_boxes = {name: tick_box(display.param[name]) for name in (*LAYERS, "smooth")}
        self._cut = CutControls(display)
        self._key = LiveHTML(margin=(0, 12), styles={"min-height": "1.2rem"})
        controls = toolbar(*self._view_buttons.values(), *self._tick_boxes.values(), *self._cut.widgets)
        self.view = filling_column(controls, self.canvas.view, self._key)

        views = (display.param.view_2d, display.param.view_3d, display.param.axis)
        watch(self._rebuild, fit.param.stage, session.param.dark, session.param.large, *views)
        watch(self._redraw, fit.param.moment, *(display.param[name] for name in (*self._tick_boxes, "cut", "spread")))
        watch(self._show_key, self.canvas.param.drawing, self.canvas.painter.param.slow, fit.smoothing.param.status)

    def new_picture(self, stage: Stage, look: Look) -> Picture:
        """An empty picture of the kind on show."""
        display = self._fit.display
        kind = _PICTURES[stage.dimension, display.view(stage.dimension)]
        return SliceMap(stage, look, display.axis) if kind is SliceMap else kind(stage, look)

    def _rebuild(self) -> None:
        fit, names = self._fit, self._fit.dataset.names
        view = fit.display.view(len(names))
        kind = _PICTURES[len(names), view]
        for dimension, buttons in self._view_buttons.items():
            buttons.visible = dimension == len(names)
        for name, box in self._tick_boxes.items():
            box.visible = fit.display.applies(name, len(names))
        self._tick_boxes["contours"].label = "Intervals" if len(names) == 1 else "Contours"
        solid = len(names) == 3
        self._cut.show(names, cut=solid and view != "density", spread=solid and view == "cells")
        wanted = (kind, fit.stage, fit.session.look, fit.display.axis if kind is SliceMap else None)
        if fit.stage is not None and wanted != self._built_for:
            self._built_for = wanted
            self.canvas.use(self.new_picture(fit.stage, fit.session.look))
        self._redraw()

    def _redraw(self) -> None:
        if (stage := self._fit.stage) is not None:
            self.canvas.draw(self._fit.moment, self._fit.display.options(stage.dimension))

    def _show_key(self) -> None:
        fit, drawing = self._fit, self.canvas.drawing
        remarks = {
            "drawing…": self.canvas.painter.slow,
            "smoothing…": fit.smoothing.busy,
            fit.smoothing.error: fit.smoothing.status == "failed",
            "only the result is smoothed": fit.display.smooth and not fit.player.at_end,
        }
        self._key.html = key_html(drawing.key, [*drawing.notes, *(words for words, apt in remarks.items() if apt)])
