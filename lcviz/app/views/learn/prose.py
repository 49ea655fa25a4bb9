"""A lesson's words with their formulas, and the links at its end."""

import base64
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, ClassVar, NamedTuple

import param
from panel.custom import JSComponent
from panel.io.resources import DIST_DIR

from lcviz.app.views.components import BROWSER, STYLES
from lcviz.app.views.easel import PROSE_STYLES

_KATEX = next((DIST_DIR / "bundled" / "katex").glob("katex@*/dist"))


class Prose(JSComponent):
    """Our own HTML, in which every `var` and every element of class "formula" holds TeX."""

    html = param.String()
    katex_url = param.String(default=f"static/extensions/panel/{_KATEX.relative_to(DIST_DIR).as_posix()}")
    fonts = param.List()

    _esm = BROWSER / "prose.js"
    _stylesheets: ClassVar = [STYLES, PROSE_STYLES]

    def __init__(self) -> None:
        super().__init__(fonts=_fonts(), sizing_mode="stretch_width", margin=0)


class Way(NamedTuple):
    """A link, and what a plain click on it does without leaving the page."""

    text: str
    query: str
    go: Callable[[], object]
    kind: str = ""


class Onward(JSComponent):
    """A row of links."""

    links = param.List()

    _esm = BROWSER / "onward.js"
    _stylesheets: ClassVar = [STYLES, PROSE_STYLES]

    def __init__(self, turn_page: Callable[[int], None]) -> None:
        """`turn_page` gets 1 for Page Down and -1 for Page Up."""
        super().__init__(sizing_mode="stretch_width", margin=0, styles={"flex": "none"})
        self._turn_page = turn_page
        self._ways: Sequence[Way] = ()

    def offer(self, ways: Sequence[Way]) -> None:
        """Replace the links."""
        self._ways = ways
        self.links = [{"text": way.text, "query": way.query, "kind": way.kind} for way in ways]

    def _handle_msg(self, data: Any) -> None:
        if data in range(len(self._ways)):
            self._ways[data].go()
        elif data in ("PageDown", "PageUp"):
            self._turn_page(1 if data == "PageDown" else -1)


@cache
def _fonts() -> list[dict[str, str]]:
    """Panel serves KaTeX without its fonts, so the few that the lessons need travel with the page."""
    return [
        {
            "family": path.stem.split("-")[0],
            "style": "italic" if path.stem.endswith("Italic") else "normal",
            "url": f"data:font/woff2;base64,{base64.b64encode(path.read_bytes()).decode()}",
        }
        for path in sorted((BROWSER / "fonts").glob("*.woff2"))
    ]
