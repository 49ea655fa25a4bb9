"""The browser tab that is connecting: its link, its page, its timer and its end."""

import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.resources import get_dist_path, get_env
from panel.io.state import set_curdoc

from lcviz.app.host.components import Part


class _Page(pn.Template):
    """Without the panes and the button that Panel would build for showing each page in a notebook."""

    def __repr__(self) -> str:
        """`add_panel` asks for this, and Panel's own would describe every part of the page."""
        return "lcviz"

    def _build_layout(self) -> Any:
        return [SimpleNamespace()]  # `add_panel` writes the description here.


@functools.cache
def compile_template(source: str, **parts: str) -> Any:
    return get_env().from_string(source, parts)


class Visit:
    def __init__(self) -> None:
        self._document: Document = pn.state.curdoc
        self._timer = None

    @property
    def arguments(self) -> dict[str, str]:
        """What stood after the question mark when the page was asked for. Of a repeated name, the last counts."""
        return {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if values}

    def on_end(self, callback: Callable[[], None]) -> None:
        pn.state.on_session_destroyed(lambda _: callback())

    def set_timer(self, seconds: float, callback: Callable[[], object]) -> None:
        """In place of the one that is set. All that `callback` changes goes to the browser in one answer."""

        def ring() -> None:
            self._timer = None
            with set_curdoc(self._document), pn.io.hold():
                callback()

        if self._timer is not None:
            self._document.remove_timeout_callback(self._timer)
        self._timer = self._document.add_timeout_callback(ring, 1000 * seconds)

    def page(self, template: Any, body: Part) -> Any:
        document = self._document
        document.config.update(reconnect_session=False, notify_connection_status=False)  # `connection.js` does both.
        pn.state._extensions_[document] = []  # Or the page would load the scripts of every widget that is imported.
        # Panel sets this when it serves the HTML. A session that a late socket begins has none, and would ask a CDN.
        document._template_variables["dist_url"] = get_dist_path()
        page = _Page(template)
        page.add_panel("app", body.viewable)
        return page
