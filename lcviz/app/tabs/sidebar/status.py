"""What the data in use is, what was left out of it, and what went wrong; and saving it all."""

from collections.abc import Iterator
from functools import partial

from lcviz.analysis.density import drawable
from lcviz.analysis.saved import SUFFIX, analysis_bytes
from lcviz.analysis.selecting import MOST_DRAWN_DIMENSIONS
from lcviz.app.host.components import Part
from lcviz.app.runtime.changes import close_model
from lcviz.app.runtime.editor import Editor
from lcviz.app.runtime.link import display_values
from lcviz.app.runtime.link_fields import query_of
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.sidebar.state import SidebarState
from lcviz.app.ui.controls import Control, button, controls, note
from lcviz.app.ui.downloads import DownloadList, stem_of
from lcviz.data.errors import counted, listed
from lcviz.text import as_html

_MOST_REMARKS = 2
_WORRYING_SHARE = 0.8  # of the rows in use
_SAVING = "One file with the whole table, every choice and the clusters. Drop it on this page to go on."


def status(state: SidebarState, downloads: DownloadList) -> Part:
    """A card that is always in view."""
    editor = state.editor

    def describe() -> Iterator[Control | None]:
        yield note(_card(editor, state.error, state.session.tab), "line")
        if editor.busy:
            yield button("Cancel", editor.cancel)
        if (model := editor.offered.model) is not None:
            words = "is open. Load a table, and the Cluster tab assigns its rows."
            yield note(f"The saved mixture in <b>{as_html(model.name)}</b> {words}", "help line")
            yield button("Close the model", partial(close_model, editor), classes="line")
        yield button(
            "Save analysis", partial(save_analysis, state.session, downloads), classes="download", title=_SAVING
        )
        yield note("It holds the whole table.", "help rest")
        yield from downloads.controls()

    followed = (editor.param[name] for name in ("analysis", "draft", "error", "busy"))
    return controls(
        "form", describe, *followed, state.param.complaint, state.session.param.tab, downloads.param.changed
    )


def save_analysis(session: Session, downloads: DownloadList) -> None:
    """With the mixture that the Cluster tab shows, even if that was stopped."""
    analysis, (shown, result) = session.editor.analysis, session.clustered or (None, None)
    page = query_of({"tab": session.tab} | display_values(session))
    make = partial(analysis_bytes, analysis, result.mixture if result and shown is analysis else None, page)
    downloads.add(stem_of(analysis) + SUFFIX, make)


def remarks(editor: Editor) -> list[str]:
    """The rows that were left out and the reader's guesses, for the table on offer. Plain text."""
    dataset = editor.analysis.dataset
    is_in_use = editor.offered_table is editor.analysis.table
    table = dataset.table if is_in_use else editor.offered_table
    guesses = table.reading.warnings if table and table.reading else ()
    if not is_in_use:
        return list(guesses)
    own = [*dataset.left_out_remarks(), *dataset.gap_remarks()]
    is_auto = editor.analysis.choices.selection.components == "auto" and editor.analysis.applied is None
    if is_auto and dataset.dimension < len(dataset.columns) <= MOST_DRAWN_DIMENSIONS:
        own.append(f"One of {listed(dataset.columns)} is constant or follows from the others, so fewer axes are used.")
    return [*own, *guesses]


def _card(editor: Editor, error: str, tab: str) -> str:
    if editor.busy:
        return f'<div class="card status" role="status"><span class="spinner"></span>{editor.busy}…</div>'
    dataset = (editor.analysis if tab == "cluster" else drawable(editor.analysis)).dataset
    n, title = len(dataset.points), editor.analysis.choices.title
    total = n + sum(len(group.rows) for group in dataset.left_out)
    size = counted(n, "point") if n == total else f"{n:,} of {total:,} rows"
    reading = dataset.table.reading
    sheet = f" ({as_html(reading.options.sheet)})" if reading and len(reading.sheets) > 1 else ""
    part = f", {as_html(title)}" if title else ""
    in_use = f"<b>{as_html(dataset.title)}</b>{sheet}{part}: {size} in {dataset.dimension}-D"
    if error:
        kept = f'<p class="help">Still in use: {in_use}.</p>'
        return f'<div class="card status trouble" role="alert">{as_html(error)}{kept}</div>'
    every = remarks(editor)
    more = "reasons and remarks" if len(dataset.left_out) > 1 else "remarks"
    shown = every if len(every) <= _MOST_REMARKS else [every[0], f"{len(every) - 1} more {more} are in the preview."]
    lines = "".join(f'<p class="remark">{as_html(remark)}</p>' for remark in shown)
    classes = "card status warning" if n < _WORRYING_SHARE * total else "card status"
    return f'<div class="{classes}" role="status">{in_use}{lines}</div>'
