"""The panel beside the picture of groups: how well they are told apart."""

from collections.abc import Iterator

from lcviz.app.host.components import Box, Part
from lcviz.app.tabs.fit.check_view import LEVEL, p_text
from lcviz.app.tabs.fit.group_frames import Compared, Grouped
from lcviz.app.tabs.fit.state import FitState
from lcviz.app.ui.controls import Control, button, controls, note, pick
from lcviz.app.ui.html import busy_html, progress_html, status_message
from lcviz.app.ui.pictures import RunView, readout
from lcviz.app.wire.marks import figures_html
from lcviz.data.errors import listed
from lcviz.estimators.two_groups import SCALE_NOTES
from lcviz.text import as_html, shortened


def groups_panel(fit: FitState, run: RunView) -> Part:
    followed = (work.param[name] for work in (fit.playback, fit.comparison) for name in ("status", "latest"))
    story = readout(run, ["story"], lambda: {"waiting": "<h3>The groups</h3>"}, classes="figures-card")
    return Box("stack grow", story, controls("form grow scroll", lambda: _outcome(fit), *followed))


def _outcome(fit: FitState) -> Iterator[Control | None]:
    playback = fit.playback
    if isinstance(playback.result, Grouped):
        yield note(_table(playback.result, fit.analysis.dataset.weights is not None), "line")
        yield from _comparison(fit, playback.result)
    elif playback.status == "stopped":
        yield note("<p>Stopped before the groups were fitted. Press <b>Continue</b> to go on.</p>", "line")
    else:
        yield note(status_message(playback) or busy_html("Fitting each group."), "line")


def _table(result: Grouped, is_weighted: bool) -> str:
    model = result.classifier
    rows = "".join(
        f'<tr><td><span style="color: var(--cluster-{k})">●</span> {as_html(shortened(name, 14))}</td>'
        f"<td>{size:,.7g}</td><td>{errors:,.7g}</td></tr>"
        for k, (name, size, errors) in enumerate(zip(model.classes_, result.sizes, result.errors, strict=True))
    )
    words = "Errors are fitted rows on the wrong side of the boundary. Expect more among new rows."
    if normal := model.classes_[model.bandwidths_ == 1].tolist():
        words += f" Drawn as normal, since that predicts new rows best: {as_html(listed(normal))}."
    if automatic := model.classes_[model.automatic_].tolist():
        words += f" Not log-concave, and so drawn with an automatic density: {as_html(listed(automatic))}."
    notes = "".join(f'<p class="remark">{as_html(each)}</p>' for each in result.notes)
    head = f"<tr><th>group</th><th>{'weight' if is_weighted else 'rows'}</th><th>errors</th></tr>"
    return f'<table>{head}{rows}</table><p class="help">{words}</p>{notes}'


def _comparison(fit: FitState, result: Grouped) -> Iterator[Control | None]:
    work, latest = fit.comparison, fit.comparison.latest
    if work.status == "idle":
        return
    yield note("<h3>Do the groups differ?</h3>", "line")
    names, editor = {name: name for name in map(str, result.classifier.classes_)}, fit.session.editor
    cases = fit.analysis.choices.cases or list(names)[-1]
    yield pick("select", "Cases", names, cases, lambda name: editor.edit(cases=name), classes="line")
    if latest is not None and work.status != "failed":
        yield note(f'<div class="card">{_difference(latest, work.busy)}</div>', "line")
    if work.busy:
        done, total = (0, 1) if latest is None else (latest.test.done, latest.test.total)
        words = status_message(work) or busy_html("Shuffling the labels, and refitting.")
        yield note(words + progress_html(done, total, "Resampling"), "line")
        yield button("Stop resampling", work.stop, key="resample")
    elif work.status == "failed":
        yield note(status_message(work), "line")
    elif work.status == "stopped":
        yield button("Go on resampling", work.resume, key="resample")


def _difference(compared: Compared, is_busy: bool) -> str:
    test, (cases, controls) = compared.test, (as_html(shortened(name, 24)) for name in compared[:2])
    figures = {
        "ROC area": f"{test.auc:.3f}",
        "from the data alone": f"{test.empirical_auc:.3f}",
        "permutation test": "–",
    }
    interval = " Its 95% interval is {:.3f} to {:.3f}.".format(*test.auc_interval())
    scale = f'<p class="remark">{SCALE_NOTES[test.scale]}</p>' if test.scale in SCALE_NOTES else ""
    if test.done < test.total:
        verdict = "" if is_busy else f"Stopped after {test.done} of {test.total} resamples, so there is no verdict."
    else:
        figures["permutation test"] = p_text(test.p_value)
        finding = "The groups differ" if test.p_value <= LEVEL else "No evidence of a difference"
        verdict = f"{finding} at the {LEVEL:.0%} level."
    area = f"The area is the chance that a value from <b>{cases}</b> exceeds one from <b>{controls}</b>.{interval}"
    if test.auc < 0.5:
        area += " It is below 0.5, since the cases are the lower group."
    return f'{figures_html(figures)}<p>{verdict}</p>{scale}<p class="help">{area}</p>'
