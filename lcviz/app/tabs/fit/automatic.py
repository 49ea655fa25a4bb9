"""What the Fit tab offers for data that is not log-concave: the automatic density, its scores and its downloads."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from lcviz.analysis import outputs
from lcviz.analysis.automatic import FOLDS, automatic_density
from lcviz.analysis.saved import model_bytes
from lcviz.analysis.shapes import contour_table
from lcviz.analysis.value import Analysis
from lcviz.app.host.components import Part
from lcviz.app.tabs.fit.save_view import N_DRAWS
from lcviz.app.tabs.fit.state import FitState
from lcviz.app.ui.controls import Control, button, controls, note
from lcviz.app.ui.html import busy_html, status_message
from lcviz.app.ui.layout import html
from lcviz.app.ui.saving import Saver
from lcviz.data.export import table_bytes
from lcviz.estimators.shape import shape_words
from lcviz.text import as_html, signed

_SCORES = (
    f"Each method is fitted to two thirds of the rows and scores the others, {FOLDS} times. The score is the mean log "
    "density: higher is better, and 0.1 more makes a new row about a tenth likelier."
)


def shape_notice(fit: FitState) -> Part:
    """It stands above the run's own figures, since those concern a model that may be wrong."""

    def describe() -> Iterator[Control | None]:
        if fit.shape.result and not fit.is_grouped and not fit.is_automatic:
            words = as_html(shape_words(fit.shape.result, fit.analysis.dataset.names))
            yield note(f'<p class="remark"><b>This data is {words}.</b> This estimate will fit it badly.</p>', "line")
            yield button("Fit a density of any shape", partial(setattr, fit.display, "automatic", True), classes="line")

    return controls("form", describe, fit.shape.param.status, fit.display.param.automatic, fit.playback.param.number)


def automatic_picture(fit: FitState) -> Part:
    def content() -> str:
        job = fit.automatic
        return job.result or status_message(job) or busy_html("Fitting the automatic density")

    return html(content, fit.automatic.param.status, classes="grow picture whole")


def automatic_panel(fit: FitState) -> Part:
    def describe() -> Iterator[Control | None]:
        yield note(
            "<h3>The automatic density</h3><p>A weighted sum of log-concave estimates and their mixtures. It can have "
            "several peaks, heavy tails and sharp edges.</p>",
            "line",
        )
        if fit.scores.status != "done":
            yield note(status_message(fit.scores) or busy_html("Comparing it with the usual methods"), "line")
        elif scores := fit.scores.result:
            rows = "".join(f"<tr><td>{name}</td><td>{signed(score, '.3f')}</td></tr>" for name, score in scores.items())
            head = "<tr><th>method</th><th>held-out score</th></tr>"
            yield note(f'<table>{head}{rows}</table><p class="help">{_SCORES}</p>', "line")
        else:
            yield note("There are too few rows to compare it with other methods.", "help line")
        yield button("Back to the log-concave estimate", partial(setattr, fit.display, "automatic", False))

    return controls("form grow scroll", describe, fit.scores.param.status)


def automatic_save_panel(fit: FitState, saver: Saver) -> Part:
    def offer(ending: str, make: Any) -> Any:
        return lambda: saver.make(ending, partial(make, fit.analysis))

    def figure(suffix: str) -> None:
        saver.make_figure(f"density{suffix}", partial(_plot, fit.analysis), suffix)

    offers = {
        "The picture, as a figure for a journal.": {
            label: partial(figure, f".{label.lower()}") for label in ("PNG", "SVG", "PDF")
        },
        "Your whole table, with the density and the tail probability of every row.": {
            "Densities (CSV)": offer("densities.csv", _densities)
        },
        f"{N_DRAWS:,} new points from the density. None is a row of your table.": {
            "Draws (CSV)": offer("draws.csv", _draws)
        },
        "For <code>lcviz.load</code> and <code>lcviz score</code>. It holds rows' fitted coordinates.": {
            "Model (NPZ)": offer("model.npz", _model)
        },
        "A row for each corner, to draw in ggplot or the like.": {"Contours (CSV)": offer("contours.csv", _contours)},
    }
    return saver.panel(offers)


def _plot(analysis: Analysis, width: int) -> Any:
    return automatic_density(analysis).plot(width=width)


def _densities(analysis: Analysis) -> bytes:
    return table_bytes(outputs.automatic_table(analysis, automatic_density(analysis)), ".csv")


def _draws(analysis: Analysis) -> bytes:
    points = automatic_density(analysis).sample(N_DRAWS, random_state=0)
    return table_bytes(pd.DataFrame(points, columns=list(analysis.dataset.names)), ".csv")


def _model(analysis: Analysis) -> bytes:
    return model_bytes(outputs.portable(analysis, automatic_density(analysis)))


def _contours(analysis: Analysis) -> bytes:
    return table_bytes(contour_table(automatic_density(analysis), analysis.dataset.names), ".csv")
