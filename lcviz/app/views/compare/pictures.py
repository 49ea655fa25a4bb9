"""The estimates side by side, on linked axes or cameras and one colour scale, and the picture of their difference."""

from typing import Any

import panel as pn
from bokeh.models import Range1d

from lcviz.app.plots.difference import DifferenceCurve, DifferenceMap
from lcviz.app.plots.line import LinePicture
from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import FlatPicture, Picture
from lcviz.app.plots.plane_map import PlaneMap
from lcviz.app.plots.race import method_colours
from lcviz.app.plots.solid import Solid
from lcviz.app.plots.stage import Stage
from lcviz.app.state.fit_settings import CompareDisplay
from lcviz.app.state.race import Race, Racer
from lcviz.app.state.tasks import Painter
from lcviz.app.state.watching import watch
from lcviz.app.views.canvas import Canvas, key_html
from lcviz.app.views.components import LiveHTML
from lcviz.app.views.controls import button, filling_column

_STATUS_WORDS = {"idle": "", "waiting": "waiting for a turn", "done": "finished"}


class _Place:
    """A canvas under a heading. A racer's also has its status and its own Stop button."""

    def __init__(self, race: Race, racer: Racer | None) -> None:
        self.canvas = Canvas(race.session, camera_group="compare")
        self.drawn: object = None
        self._session, self._racer = race.session, racer
        self._heading = LiveHTML('<p class="heading"><b>Difference</b> from triangulated</p>', align="center")
        row = pn.Row(
            self._heading,
            sizing_mode="stretch_width",
            margin=(0, 8, 0, 12),
            styles={"height": "1.9rem", "flex": "none"},
        )
        self.view = filling_column(row, self.canvas.view)
        if racer is not None:
            self._stop = button(
                "Stop", racer.task.stop, variant="text", align="center", description=f"Stop the {racer.method} solver"
            )
            row.append(self._stop)
            watch(lambda: self._show_status(racer), racer.task.param.status, race.session.param.dark)

    def _show_status(self, racer: Racer) -> None:
        task, colour = racer.task, method_colours(self._session.look)[racer.method]
        status = ('<span class="spinner"></span>' if task.busy else "") + _STATUS_WORDS.get(task.status, task.status)
        self._heading.html = (
            f'<p class="heading"><b style="border-color: {colour}">{racer.method.capitalize()}</b> {status}</p>'
        )
        self._stop.visible = task.busy


class SideBySide:
    """Rebuilds its pictures when their kind, data or look changes, and redraws those whose solver has moved on."""

    def __init__(self, race: Race, display: CompareDisplay) -> None:
        self._race, self._display = race, display
        self._places = {method: _Place(race, racer) for method, racer in race.everyone.items()}
        self._difference = _Place(race, None)
        self._scaler = Painter(race.session)
        self._built_for: tuple[object, ...] = ()
        self._key = LiveHTML(margin=(0, 12), styles={"min-height": "1.2rem"})
        places = [*self._places.values(), self._difference]
        row = pn.Row(
            *(place.view for place in places),
            sizing_mode="stretch_both",
            margin=(4, 8, 0, 0),
            styles={"min-height": "0"},
        )
        self.view = filling_column(row, self._key)
        session = race.session
        watch(
            self._rebuild,
            race.param.stage,
            session.param.dark,
            session.param.large,
            display.param.view,
            display.param.axis,
        )
        watch(self._redraw, race.param.news, display.param.points, display.param.cut, display.param.spread)
        watch(self._show_key, *(place.canvas.param.drawing for place in places))

    def _rebuild(self) -> None:
        stage, look, display = self._race.stage, self._race.session.look, self._display
        if stage is None:
            return
        wanted = (stage, look, {1: display.view, 2: None, 3: display.axis}[stage.dimension])
        if wanted != self._built_for:
            self._built_for = wanted
            self._build(stage)
        self._redraw()

    def _build(self, stage: Stage) -> None:
        look, methods = self._race.session.look, [racer.method for racer in self._race.racers]
        low, high = stage.bounds()
        linked: dict[str, Any] = {"x_range": Range1d(low[0], high[0])}
        if stage.dimension == 1:
            difference: FlatPicture = DifferenceCurve(stage, look, **linked)
        elif stage.dimension == 2:
            linked["y_range"] = Range1d(low[1], high[1])
            difference = DifferenceMap(stage, look, self._display.axis, **linked)
        else:
            difference = DifferenceMap(stage, look, self._display.axis)
        self._difference.canvas.use(difference)
        for method, place in self._places.items():
            place.view.visible, place.drawn = method in methods, None
            if method not in methods:
                place.canvas.clear()
                continue
            picture: Picture
            if stage.dimension == 1:
                picture = LinePicture(stage, look, (self._display.view,), **linked)
                linked["y_range"] = picture.figure.y_range
            else:
                picture = PlaneMap(stage, look, roomy=False, **linked) if stage.dimension == 2 else Solid(stage, look)
            place.canvas.use(picture)
        self._difference.drawn = None

    def _redraw(self) -> None:
        stage = self._race.stage
        if stage is None:
            return
        moments = {racer.method: best for racer in self._race.racers if (best := racer.record.best) is not None}
        shaded = self._display.view == "density" and stage.dimension == 2

        def common_peak() -> float | None:
            return max((moment.relief.peak for moment in moments.values()), default=None) if shaded else None

        self._scaler.paint(common_peak, lambda peak: self._draw(stage, moments, peak))

    def _draw(self, stage: Stage, moments: dict[str, Moment], peak: float | None) -> None:
        if stage is not self._race.stage:
            return
        options = self._display.options(peak)
        subjects = [(place, moments.get(method)) for method, place in self._places.items()]
        for place, subject in (*subjects, (self._difference, moments)):
            if place.drawn != (subject, options):
                place.drawn = (subject, options)
                place.canvas.draw(subject, options)

    def _show_key(self) -> None:
        drawings = [place.canvas.drawing for place in (*self._places.values(), self._difference)]
        marks = (mark for drawing in drawings for mark in drawing.key)
        self._key.html = key_html(marks, (note for drawing in drawings for note in drawing.notes))
