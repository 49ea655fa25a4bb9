"""The Compare tab: the sparse estimate beside the exact ones, and the race between their solvers."""

from collections.abc import Iterator
from functools import partial

from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.compare.figure import plot_race
from lcviz.app.tabs.compare.settings import CompareDisplay
from lcviz.app.tabs.compare.state import Race
from lcviz.app.tabs.compare.words import sentence
from lcviz.app.ui.controls import (
    Control,
    button,
    controls,
    cut_controls,
    layer,
    truncation_note,
)
from lcviz.app.ui.html import busy_html, status_message
from lcviz.app.ui.pictures import RunView, readout
from lcviz.app.ui.saving import Saver
from lcviz.app.wire.components import Instead

_SECONDS_WORTH_A_WARNING = 60
_INVITATION = """<p>The triangulated solver finds the best possible fit, but slowly. How close does the sparse
one come, and how much sooner? <b>Start the race</b> to see.</p>"""


def compare_tab(session: Session) -> Part:
    race = Race(session)
    display = session.display(CompareDisplay)
    playback = race.playback
    run = RunView("compare", playback, display.options, *display.parameters, classes="tall")
    run.start_label = lambda: "" if race.has_started else "Start the race"
    run.on_start = race.start
    saver = Saver(session, run, lambda: partial(plot_race, race.analysis, display.options()))

    def save_figure(suffix: str) -> None:
        if race.has_started:
            saver.save_figure(suffix)
        else:
            session.message = "There are no estimates to save yet. Start the race first."

    run.menu.on_figure = save_figure

    def toolbar() -> Iterator[Control | None]:
        dataset = race.analysis.dataset
        yield truncation_note(session.editor, dataset.dimension)
        yield layer(display.param.view)
        if dataset.dimension > 1 or display.view == "density":
            yield layer(display.param.points)
        if dataset.dimension == 3:
            yield from cut_controls(display, dataset.names, display.view == "cells")
        if race.has_started and not playback.busy:
            yield button("Race again", race.start, classes="last")

    def instead() -> Instead:
        if playback.status == "stopped":
            words = sentence(playback.result or {}, race.analysis.dataset.dimension, race.analysis.choices.solver)
            stopped = words.replace("<p>", "<p><b>Stopped.</b> ", 1)
            return {"waiting": stopped, "atEnd": stopped}
        hindrance = status_message(playback)
        waiting = busy_html("Starting") if race.has_started else _before_the_start(race)
        return {"waiting": hindrance or waiting, "atEnd": hindrance}

    results = readout(run, ["sentence", "table"], instead, playback.param.number, classes="race", curves="race")
    tools = controls("toolbar", toolbar, playback.param.number, playback.param.status)
    return Box("tab", Box("stage", tools, run.view, saver.progress), results)


def _before_the_start(race: Race) -> str:
    if (seconds := race.expected_seconds) <= _SECONDS_WORTH_A_WARNING:
        return _INVITATION
    roughly = "hours" if seconds > 5400 else "a minute or two" if seconds < 120 else f"about {seconds / 60:.0f} minutes"
    return (
        f'<p class="remark">On this many points the triangulated solver will take <b>{roughly}</b>. You can stop the '
        "race at any time and keep the best estimates so far, or choose fewer points.</p>"
    )
