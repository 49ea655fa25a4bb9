"""The address bar, and the button that copies it."""

from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from lcviz.app.state.link import Link
from lcviz.app.state.link_following import go_to_place
from lcviz.app.state.watching import watch
from lcviz.app.views.components import BROWSER, STYLES

_OWN_DATA = "The link holds your settings, but never your file: it opens with a generated sample."


class CopyLink(JSComponent):
    """Keeps the link in the address bar, follows Back and Forward, and copies the link when pressed."""

    query = param.String()

    _esm = BROWSER / "copy_link.js"
    _stylesheets: ClassVar = [STYLES, (BROWSER / "copy_link.css").read_text(encoding="utf-8")]

    def __init__(self, link: Link) -> None:
        super().__init__(margin=(0, 8), align="center")
        self._link = link
        watch(lambda: self.param.update(query=link.query), link.param.query)

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict):
            go_to_place(self._link.session, data.get("tab"), data.get("lesson"))
        elif data == "refused":
            self._link.session.message = "The browser would not copy the link. Copy it from the address bar."
        elif not self._link.holds_the_data:
            self._link.session.message = _OWN_DATA


def arguments_of_the_visit() -> dict[str, str]:
    """What stood after the question mark when the page was asked for. Of a repeated name, the last counts."""
    return {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if values}


def look_of_the_last_visit() -> list[str]:
    """Any of "dark" and "large", as `page_effects.js` left them in a cookie."""
    return str(pn.state.cookies.get("lcviz-look", "")).split("-")
