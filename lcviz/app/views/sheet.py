"""HTML for the tables and notes of the panels, with the user's cells escaped."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from lcviz.app.plots.cluster.points import cluster_colours
from lcviz.app.views.components import BROWSER, LiveHTML
from lcviz.style import Look
from lcviz.text import as_html, shortened

SHEET_STYLES = (BROWSER / "sheet.css").read_text(encoding="utf-8")
_LONGEST_CELL = 60


def sheet_html(head: Iterable[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of cells that are HTML already. Its place must be a flex column with SHEET_STYLES."""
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


_STYLES = [SHEET_STYLES, (BROWSER / "cluster.css").read_text(encoding="utf-8")]


def text(html: str = "", **options: Any) -> LiveHTML:
    """HTML in which anything of the user's has been escaped."""
    return LiveHTML(html, stylesheets=_STYLES, **options)


def filling_text() -> LiveHTML:
    """HTML that takes the room there is, and scrolls within it."""
    return text(sizing_mode="stretch_both", css_classes=["filling"], styles={"min-height": "0", "min-width": "0"})


def cluster_name(cluster: int, look: Look) -> str:
    """A cluster's number, from 1, beside a dot of its colour."""
    return f'<i class="swatch" style="background: {cluster_colours(look)[cluster]}"></i>{cluster + 1}'
