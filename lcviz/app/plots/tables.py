"""HTML for the tables and notes of the panels, with the user's cells escaped."""

from collections.abc import Iterable, Sequence

import pandas as pd

from lcviz.text import as_html, shortened

_LONGEST_CELL = 60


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
