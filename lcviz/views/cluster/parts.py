"""What the Cluster tab's panels have in common."""

from typing import Any

from lcviz.plots.cluster.points import cluster_colours
from lcviz.plots.theme import Look
from lcviz.views.components import BROWSER, LiveHTML
from lcviz.views.sheet import SHEET_STYLES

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
