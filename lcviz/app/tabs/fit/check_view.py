"""Can the fit be trusted? The test of log-concavity, and in 1-D bootstrap bands."""

from collections.abc import Callable, Iterator
from typing import Any

import param

from lcviz.analysis.checks import Verdicts
from lcviz.app.host.components import Box, Part
from lcviz.app.runtime.jobs import Job
from lcviz.app.tabs.fit.direction import projection_html
from lcviz.app.tabs.fit.state import FitState
from lcviz.app.ui.controls import Control, button, controls, note
from lcviz.app.ui.html import progress_html, status_message
from lcviz.app.ui.stills import chart_place
from lcviz.estimators.inference import LogConcavityTest
from lcviz.text import as_html, shortened

LEVEL = 0.05
_FEW_OBSERVATIONS = 200  # Below about this, the test misses even two clear modes.
_TEST = """<h3>Is log-concavity plausible?</h3><p class="help">The test looks for a second peak or a heavy
tail, in any direction. If the data is log-concave, it raises a false alarm at most 5% of the time.</p>"""
_BANDS = """<h3>How sure is the estimate?</h3><p class="help">The band gives a 95% confidence interval for the
density at each value. It is made by drawing new samples from the estimate, and fitting those. It assumes log-concavity,
and can miss a sharp peak.</p>"""


def check_panel(fit: FitState) -> Part:

    def test() -> Iterator[Control | None]:
        label = "Test each group" if fit.is_grouped else "Test log-concavity"
        return _check(_TEST, label, fit.test, fit.run_test, lambda shown: _verdict(shown.verdicts))

    def bands() -> Iterator[Control | None]:
        if fit.dimension == 1 and not fit.is_grouped:
            yield from _check(_BANDS, "Draw bootstrap bands", fit.bands, fit.run_bands, _band_summary)

    def followed(job: Job) -> list[param.Parameter]:
        return [fit.playback.param.number, job.param.status, job.param.latest]

    def charted() -> Verdicts | None:
        is_main_picture = fit.dimension == 1 and not fit.is_grouped
        latest = fit.test.latest
        return None if is_main_picture or fit.test.busy or latest is None or not latest.direction else latest.verdicts

    def draw(verdicts: Verdicts) -> str:
        return projection_html(fit.analysis.dataset.names, verdicts)

    projection = chart_place(fit.session, charted, draw, *followed(fit.test))
    test_controls = controls("form", test, *followed(fit.test))
    band_controls = controls("form", bands, *followed(fit.bands))
    return Box("stack grow scrolling", test_controls, projection, band_controls)


def p_text(p_value: float) -> str:
    return "p &lt; 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def _check(
    about: str, label: str, job: Job, run: Callable[[], None], outcome: Callable[[Any], str]
) -> Iterator[Control | None]:
    latest = job.latest
    yield note(about, "line")
    if job.busy:
        done, total = (0, 1) if latest is None else (latest.done, latest.total)
        yield button("Stop", job.stop, key=label)
        yield note(progress_html(done, total, label) + status_message(job), "line")
        return
    # The result takes the button's place, so it is in view however far the panel is scrolled.
    if job.status != "done":
        yield button(label, run, key=label)
    yield note(status_message(job) or (f'<div class="card">{outcome(latest)}</div>' if latest else ""), "line")


def _verdict(verdicts: Verdicts) -> str:
    """A rejection stands even if the test was stopped: further splits could only add to the evidence."""
    tests = {label: test for label, test in verdicts.tests.items() if test is not None}
    is_rejected = any(test.p_value <= LEVEL for test in tests.values())
    if verdicts.done < verdicts.total and not is_rejected:
        return f"<p>Stopped after {verdicts.done} of {verdicts.total} rounds, so there is no verdict.</p>"
    if "" not in tests:
        return _group_verdicts(verdicts)
    if is_rejected:
        words = f"Log-concavity is rejected at the {LEVEL:.0%} level. If there are several peaks, try the Cluster tab."
    else:
        words = f"No evidence against log-concavity at the {LEVEL:.0%} level."
        if (count := tests[""].n_observations) < _FEW_OBSERVATIONS:
            words += f" But with only {count:,.0f} observations, the test can miss even two clear peaks."
        else:
            words += " That is no proof: the test can miss a small departure from it."
    return f"<h3>{p_text(tests[''].p_value)}</h3><p>{words}</p>"


def _group_verdicts(verdicts: Verdicts) -> str:
    def outcome(test: LogConcavityTest | None) -> str:
        if test is None:
            return "too few different values"
        if test.p_value <= LEVEL:
            return f"<b>rejected</b>, {p_text(test.p_value)}"
        return "not rejected" if test.done == test.total else "stopped"

    rows = "".join(
        f"<tr><td>{as_html(shortened(label, 12))}</td><td>{outcome(test)}</td></tr>"
        for label, test in verdicts.tests.items()
    )
    worst = as_html(shortened(verdicts.worst.label, 24)) if verdicts.worst else ""
    shown = f" The chart is of <b>{worst}</b>, which looks least log-concave." if worst else ""
    return f'<table>{rows}</table><p class="help">Each group is tested by itself, at the {LEVEL:.0%} level.{shown}</p>'


def _band_summary(bands: Any) -> str:
    return f"<p>The band round the result comes from {bands.done} refits.</p>"
