"""Can the fit be trusted? A test of log-concavity, and in 1-D bootstrap bands."""

from collections.abc import Callable, Iterator
from typing import Any

from panel.viewable import Viewable

from lcviz.app.state.fit import FitState
from lcviz.app.state.tasks import Task
from lcviz.app.views.controls import Control, button, controls, hindrance_html, note, progress_html

_LEVEL = 0.05
_TEST = """<h3>Is log-concavity plausible?</h3><p class="help">The fit has less variance than the data, and much less if
the truth is not log-concave. Chen and Samworth's trace test compares that loss with refits to samples drawn from the
fit.</p>"""
_BANDS = """<h3>How sure is the estimate?</h3><p class="help">Refits to resampled data give a band: at each point,
taken alone, 95% of them lie within it.</p>"""


def check_panel(fit: FitState) -> Viewable:
    """The panel for one visitor."""

    def describe() -> Iterator[Control | None]:
        yield from _check(_TEST, "Run the trace test", fit.trace_test, fit.run_trace_test, _verdict)
        if fit.dataset.dimension == 1:
            yield from _check(_BANDS, "Draw bootstrap bands", fit.bands, fit.run_bands, _band_summary)

    followed = (task.param[name] for task in (fit.trace_test, fit.bands) for name in ("status", "latest"))
    return controls("form grow scroll", describe, fit.playback.param.number, *followed)


def _check(
    about: str, label: str, task: Task, run: Callable[[], None], outcome: Callable[[Any], str]
) -> Iterator[Control | None]:
    latest = task.latest
    yield note(about, "line")
    yield button("Stop", task.stop, key=label) if task.busy else button(label, run, key=label)
    if task.busy:
        done, total = (0, 1) if latest is None else (latest.done, latest.total)
        yield note(progress_html(done, total, label) + hindrance_html(task), "line")
    else:
        yield note(hindrance_html(task) or (f'<div class="card">{outcome(latest)}</div>' if latest else ""), "line")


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
