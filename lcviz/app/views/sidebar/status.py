"""What the data in use is, what was left out of it, and what went wrong."""

from panel.viewable import Viewable

from lcviz.app.state.data import DataState
from lcviz.app.views.controls import Control, button, controls, note
from lcviz.data.errors import counted
from lcviz.text import as_html

_MOST_REMARKS = 2
_WORRYING_SHARE = 0.8  # of the rows in use


def status(data: DataState) -> Viewable:
    """A card that is always in view."""

    def describe() -> list[Control | None]:
        shown = [note(_describe(data), "line"), button("Cancel", data.cancel) if data.busy else None]
        if data.model is not None:
            clusters = counted(data.model.n_components_, "cluster")
            words = f"A saved mixture of {clusters} is open. Load a table, and the Cluster tab assigns its rows."
            shown += [note(words, "help line"), button("Close the model", data.close_model, classes="line")]
        return shown

    return controls(
        "form", describe, data.param.dataset, data.param.error, data.param.busy, data.param.source, data.param.model
    )


def remarks(data: DataState) -> list[str]:
    """The rows that were left out and the reader's guesses, for the table on offer. Plain text."""
    left_out = data.dataset.left_out_remarks() if data.dataset.table is data.table else []
    guesses = data.table.reading.warnings if data.table.reading else ()
    return [*left_out, *guesses]


def _describe(data: DataState) -> str:
    if data.busy:
        return f'<div class="card status" role="status"><span class="spinner"></span>{data.busy}…</div>'
    dataset = data.dataset
    n, total = len(dataset.points), len(dataset.table.frame)
    size = counted(n, "point") if n == total else f"{n:,} of {total:,} rows"
    reading = dataset.table.reading
    sheet = f" ({as_html(reading.options.sheet)})" if reading and len(reading.sheets) > 1 else ""
    in_use = f"<b>{as_html(dataset.title)}</b>{sheet}: {size} in {dataset.dimension}-D"
    if data.error:
        kept = f'<p class="help">Still in use: {in_use}.</p>'
        return f'<div class="card status trouble" role="alert">{as_html(data.error)}{kept}</div>'
    every = remarks(data)
    more = "reasons and remarks" if len(dataset.left_out) > 1 else "remarks"
    shown = every if len(every) <= _MOST_REMARKS else [every[0], f"{len(every) - 1} more {more} are in the preview."]
    lines = "".join(f'<p class="remark">{as_html(remark)}</p>' for remark in shown)
    warning = " warning" * (n < _WORRYING_SHARE * total)
    return f'<div class="card status{warning}" role="status">{in_use}{lines}</div>'
