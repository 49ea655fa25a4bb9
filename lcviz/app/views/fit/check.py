"""Can the fit be trusted? A test of log-concavity, and in 1-D bootstrap bands."""

from collections.abc import Callable
from typing import Any

import panel as pn
from panel.viewable import Viewable

from lcviz.app.state.fit import FitState
from lcviz.app.state.tasks import Task
from lcviz.app.state.watching import watch
from lcviz.app.views.components import LiveHTML
from lcviz.app.views.controls import button, hindrance_html, progress_html, scrolling_column

_LEVEL = 0.05
_TEST = """<h3>Is log-concavity plausible?</h3><p class="help">The fit has less variance than the data, and much less if
the truth is not log-concave. Chen and Samworth's trace test compares that loss with refits to samples drawn from the
fit.</p>"""
_BANDS = """<h3>How sure is the estimate?</h3><p class="help">Refits to resampled data give a band: at each point,
taken alone, 95% of them lie within it.</p>"""


def check_panel(fit: FitState) -> Viewable:
    """The panel for one visitor."""
    test = _check(_TEST, "Run the trace test", fit.trace_test, fit.run_trace_test, _verdict)
    bands = _check(_BANDS, "Draw bootstrap bands", fit.bands, fit.run_bands, _band_summary)
    session = fit.session
    watch(lambda: bands.param.update(visible=session.data.dataset.dimension == 1), session.data.param.dataset)
    return scrolling_column(test, bands)


def _check(about: str, label: str, task: Task, run: Callable[[], None], outcome: Callable[[Any], str]) -> pn.Column:
    start = button(label, lambda: task.stop() if task.busy else run(), margin=(8, 0))
    report = LiveHTML()

    def show() -> None:
        start.label = "Stop" if task.busy else label
        latest = task.latest
        if task.busy:
            done, total = (0, 1) if latest is None else (latest.done, latest.total)
            count = f'<p class="muted">{done} of {total} refits</p>' if done else ""
            report.html = progress_html(done, total, label) + (hindrance_html(task) or count)
        else:
            report.html = hindrance_html(task) or (f'<div class="card">{outcome(latest)}</div>' if latest else "")

    watch(show, task.param.status, task.param.latest)
    return pn.Column(LiveHTML(about), start, report, sizing_mode="stretch_width", margin=(0, 0, 18, 0))


def _verdict(test: Any) -> str:
    if test.done < test.total:
        return f"<p>Stopped after {test.done} of {test.total} refits, so there is no verdict.</p>"
    if test.p_value <= _LEVEL:
        words = (
            f"Log-concavity is rejected at the {_LEVEL:.0%} level. The data may have heavy tails, or several clusters."
        )
    else:
        words = f"No evidence against log-concavity at the {_LEVEL:.0%} level."
    return f"<h3>p = {test.p_value:.2f}</h3><p>{words}</p>"


def _band_summary(bands: Any) -> str:
    return f"<p>The band round the result comes from {bands.done} refits.</p>"
