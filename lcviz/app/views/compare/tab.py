"""The Compare tab: the sparse estimate beside the exact ones, and the race between their solvers."""

import panel as pn
from panel.viewable import Viewable

from lcviz.app.plots.race import RacePlot
from lcviz.app.state.fit_settings import CompareDisplay
from lcviz.app.state.race import Race
from lcviz.app.state.session import Session
from lcviz.app.state.watching import watch
from lcviz.app.views.canvas import key_html
from lcviz.app.views.compare.pictures import SideBySide
from lcviz.app.views.compare.results import Results
from lcviz.app.views.components import LiveHTML
from lcviz.app.views.controls import CutControls, bokeh_pane, button, choice_buttons, filling_column, tick_box, toolbar


def compare_tab(session: Session) -> Viewable:
    """The tab for one visitor."""
    race, display = Race(session), session.settings(CompareDisplay)
    results = Results(race)
    lower = pn.Row(
        _RaceView(race).view,
        results.table,
        sizing_mode="stretch_both",
        margin=(4, 14, 6, 4),
        styles={"flex": "none", "height": "clamp(30%, 14rem, 40%)"},
    )
    return filling_column(_toolbar(race, display), SideBySide(race, display).view, results.sentence, lower)


def _toolbar(race: Race, display: CompareDisplay) -> Viewable:
    style = {"borderRadius": "1.25rem", "fontSize": "1rem", "fontWeight": 700, "width": "10.5rem", "boxShadow": "none"}
    start = button("", lambda: race.stop() if race.busy else race.start(), variant="contained", size="medium", sx=style)
    cut, points = CutControls(display), tick_box(display.param.points)

    def show_button() -> None:
        stop = "Stop all" if any(racer.task.busy for racer in race.racers) else "Stop the proof"
        start.param.update(label=stop if race.busy else "Start the race", icon="stop" if race.busy else "play_arrow")

    def show_controls() -> None:
        solid = race.dataset.dimension == 3
        cut.show(race.dataset.names, cut=solid, spread=solid and display.view == "cells")
        points.visible = race.dataset.dimension > 1 or display.view == "density"

    watch(show_button, race.param.news)
    watch(show_controls, race.param.stage, display.param.view)
    return toolbar(start, choice_buttons(display.param.view), points, *cut.widgets)


class _RaceView:
    def __init__(self, race: Race) -> None:
        self._race = race
        self._built_for: tuple[object, ...] = ()
        self.view = filling_column()
        watch(self._show, race.param.news, race.session.param.dark, race.session.param.large)

    def _show(self) -> None:
        race = self._race
        wanted = (race.session.look, [racer.method for racer in race.racers], len(race.dataset.points))
        if wanted != self._built_for:
            self._built_for, self._plot = wanted, RacePlot(*wanted)
            self.view.objects = [LiveHTML(key_html(self._plot.key)), bokeh_pane(self._plot.figure)]
        self._plot.show({racer.method: list(racer.record.laps) for racer in race.racers}, list(race.brackets))
