"""The panels beside the picture of groups: how well they are told apart, and what can be saved."""

from collections.abc import Iterator

from panel.viewable import Viewable

from lcviz.app.plots.fit import figures_html
from lcviz.app.state.fit import FitState
from lcviz.app.state.groups import Compared, Grouped, iter_classes_file
from lcviz.app.state.tasks import once
from lcviz.app.views.components import box
from lcviz.app.views.controls import Control, busy_html, button, controls, hindrance_html, note, progress_html
from lcviz.app.views.fit.check import LEVEL, p_text
from lcviz.app.views.pictures import RunView, readout
from lcviz.app.views.saving import Saver
from lcviz.data.errors import listed
from lcviz.data.export import model_bytes
from lcviz.text import as_html, shortened


def groups_panel(fit: FitState, run: RunView) -> Viewable:
    followed = (work.param[name] for work in (fit.playback, fit.comparison) for name in ("status", "latest"))
    story = readout(run, ["story"], lambda: {"waiting": "<h3>The groups</h3>"}, classes="figures-card")
    return box("stack grow", story, controls("form grow scroll", lambda: _outcome(fit), *followed))


def groups_save_panel(fit: FitState, run: RunView) -> Viewable:
    saver = Saver(fit.session, run, lambda action: fit.with_result(run, lambda _: action()))

    def save_classes() -> None:
        fit.with_result(
            run, lambda result: saver.make("classes.csv", iter_classes_file(result.classifier, fit.dataset))
        )

    def save_model() -> None:
        fit.with_result(
            run, lambda result: saver.make("classifier.npz", once(model_bytes, result.classifier, fit.dataset))
        )

    offers = {
        "Your table, with each row's likeliest group and its probabilities.": {"Classes (CSV)": save_classes},
        "The classifier, for <code>lcviz.load</code> and <code>lcviz score</code>.": {"Model (NPZ)": save_model},
    }
    return saver.panel({**saver.picture_offers(), **offers}, "form grow scroll")


def _outcome(fit: FitState) -> Iterator[Control | None]:
    playback, latest = fit.playback, fit.playback.latest
    if playback.busy:
        done, total = (latest.done, latest.total) if isinstance(latest, Grouped) else (0, 1)
        words = hindrance_html(playback) or busy_html("Fitting each group.")
        yield note(words + progress_html(done, total, "Fitting each group"), "line")
    elif playback.status == "failed":
        yield note(hindrance_html(playback), "line")
    elif isinstance(latest, Grouped) and latest.classifier is None:
        yield note("<p>Stopped before the groups were fitted.</p>", "line")
        yield button("Fit them", fit.load)
    elif isinstance(latest, Grouped):
        yield note(_table(latest), "line")
        yield from _comparison(fit)


def _table(result: Grouped) -> str:
    model = result.classifier
    assert model is not None
    rows = "".join(
        f'<tr><td><span style="color: var(--cluster-{k})">●</span> {as_html(shortened(name, 14))}</td>'
        f"<td>{size:,}</td><td>{errors:,}</td></tr>"
        for k, (name, size, errors) in enumerate(zip(model.classes_, result.sizes, result.errors, strict=True))
    )
    words = "Errors are fitted rows on the wrong side of the boundary. Expect more among new rows."
    if normal := model.classes_[model.bandwidths_ == 1].tolist():
        words += f" Smoothed all the way to a normal density, which predicts best: {as_html(listed(normal))}."
    notes = "".join(f'<p class="remark">{as_html(each)}</p>' for each in result.notes)
    return f'<table><tr><th>group</th><th>rows</th><th>errors</th></tr>{rows}</table><p class="help">{words}</p>{notes}'


def _comparison(fit: FitState) -> Iterator[Control | None]:
    work, latest = fit.comparison, fit.comparison.latest
    if work.status == "idle":
        return
    yield note("<h3>Do the groups differ?</h3>", "line")
    if work.busy:
        done, total = (0, 1) if latest is None else (latest.test.done, latest.test.total)
        words = hindrance_html(work) or busy_html("Shuffling the labels, and refitting.")
        yield note(words + progress_html(done, total, "Resampling"), "line")
        yield button("Stop resampling", work.stop, key="resample")
    elif work.status == "failed":
        yield note(hindrance_html(work), "line")
    else:
        yield note(f'<div class="card">{_difference(latest)}</div>', "line")
        if latest.test.done < latest.test.total:
            yield button("Resample again", fit.run_comparison, key="resample")


def _difference(compared: Compared) -> str:
    test, (cases, controls) = compared.test, (as_html(shortened(name, 24)) for name in compared[:2])
    figures, interval = {"ROC area": f"{test.auc:.3f}", "permutation test": "–"}, ""
    if compared.auc_interval is not None:
        interval = " Its 95% interval is {:.3f} to {:.3f}.".format(*compared.auc_interval)
    if test.done < test.total:
        verdict = f"Stopped after {test.done} of {test.total} resamples, so there is no verdict."
    else:
        figures["permutation test"] = p_text(test.p_value)
        finding = "The groups differ" if test.p_value <= LEVEL else "No evidence of a difference"
        verdict = f"{finding} at the {LEVEL:.0%} level."
    area = f"The area is the chance that a value from <b>{cases}</b> exceeds one from <b>{controls}</b>.{interval}"
    return f'{figures_html(figures)}<p>{verdict}</p><p class="help">{area}</p>'
