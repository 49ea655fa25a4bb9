"""HTML for tables and notes, with the user's cells escaped."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from lcviz.text import as_html, shortened

_LONGEST_CELL = 60
_WAITING_WORDS = {
    "compiling": "Compiling. Each method and dimension needs this once on a computer; later starts are quick.",
    "waiting": "Waiting for a turn: the server is busy with other work.",
}


def table_html(head: Iterable[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of cells that are HTML already."""
    names = "".join(f"<th>{name}</th>" for name in head)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f'<div class="sheet" tabindex="0"><table><thead><tr>{names}</tr></thead><tbody>{body}</tbody></table></div>'


def frame_rows(frame: pd.DataFrame) -> list[list[str]]:
    """Each row's number, and then its cells."""
    return [[cell_html(cell) for cell in row] for row in frame.itertuples(name=None)]


def cell_html(value: object) -> str:
    """Anything of the user's, short and as text."""
    shown = "" if pd.isna(value) else f"{value:.10g}" if isinstance(value, float) else str(value)
    return as_html(shortened(shown, _LONGEST_CELL))


def status_message(work: Any) -> str:
    """HTML that says why a job is getting nowhere: it has failed, compiles or waits. Otherwise nothing."""
    if work.status == "failed":
        return f'<p class="error" role="alert">{as_html(work.error)}</p>'
    return busy_html(_WAITING_WORDS[work.status]) if work.status in _WAITING_WORDS else ""


def busy_html(words: str) -> str:
    return f'<p role="status"><span class="spinner"></span>{words}</p>'


def progress_html(done: int, total: int, label: str) -> str:
    return f'<progress value="{done}" max="{total}" aria-label="{label}"></progress>'
