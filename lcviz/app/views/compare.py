"""The Compare tab: the sparse estimate beside the exact ones, and the race between their solvers."""

from collections.abc import Iterator

from panel.viewable import Viewable

from lcviz.app.state.fit_settings import CompareDisplay
from lcviz.app.state.race import Race
from lcviz.app.state.session import Session
from lcviz.app.views.components import box
from lcviz.app.views.controls import Control, busy_html, choice, controls, cut_controls, hindrance_html, tick_box
from lcviz.app.views.pictures import RunView, readout

_SECONDS_WORTH_A_WARNING = 60
_INVITATION = """<p>The triangulated solver finds the exact optimum. How close does the sparse one come, and how much
sooner? <b>Start the race</b> to see.</p>"""


def compare_tab(session: Session) -> Viewable:
    """The tab for one visitor."""
    race, display = Race(session), session.settings(CompareDisplay)
    run = RunView(
        "compare",
        race.playback,
        display.options,
        *(display.param[name] for name in ("view", "points", "axis", "cut", "spread")),
    )
    run.start_label, run.on_start = lambda: "Start the race" * (not race.has_started), race.start

    def toolbar() -> Iterator[Control]:
        yield choice(display.param.view)
        if race.dataset.dimension > 1 or display.view == "density":
            yield tick_box(display.param.points)
        if race.dataset.dimension == 3:
            yield from cut_controls(display, race.dataset.names, display.view == "cells")

    def instead() -> dict[str, str]:
        hindrance = hindrance_html(race.playback)
        return {
            "waiting": hindrance or (busy_html("Starting") if race.has_started else _before_the_start(race)),
            "atEnd": hindrance,
        }

    results = readout(run, ["sentence", "table"], instead, race.playback.param.number, classes="race", race=True)
    return box("tab", box("stage", controls("toolbar", toolbar, race.playback.param.number), run.view), results)


def _before_the_start(race: Race) -> str:
    if (seconds := race.expected_seconds) <= _SECONDS_WORTH_A_WARNING:
        return _INVITATION
    roughly = "hours" if seconds > 5400 else "a minute or two" if seconds < 120 else f"about {seconds / 60:.0f} minutes"
    return (
        f'<p class="remark">On this many points the triangulated solver will take <b>{roughly}</b>. You can stop the '
        "race at any time and keep the best estimates so far, or choose fewer points.</p>"
    )
