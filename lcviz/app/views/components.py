"""Small components that live in the browser. Their scripts and styles are in `browser/`."""

from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.document import Document
from bokeh.events import Event
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from lcviz.app.state.session import Session

BROWSER = Path(__file__).parents[1] / "browser"
STYLES = (BROWSER / "app.css").read_text(encoding="utf-8")


class LiveHTML(JSComponent):
    """HTML that may change at every frame: an HTML pane would lay the whole page out again each time.

    Anything of the user's in it must have passed through `lcviz.text.as_html`.
    """

    html = param.String()

    _esm = BROWSER / "live_html.js"
    _stylesheets: ClassVar = [STYLES]

    def __init__(self, html: str = "", **params: Any) -> None:
        super().__init__(html=html, **{"sizing_mode": "stretch_width", "margin": 0, **params})


class Heartbeat(JSComponent):
    """The browser asks for each tick, and asks again only once it has the answer."""

    ticking = param.Boolean()
    beat = param.Integer()
    resting = param.Boolean(doc="Whether to ask only a few times a second, which leaves the interpreter to the work")

    _esm = BROWSER / "heartbeat.js"

    def __init__(self, session: Session) -> None:
        super().__init__(ticking=session.param.ticking, width=0, height=0, margin=0)
        self._session = session

    def _server_event(self, doc: Document, event: Event) -> None:
        """At once and under the page's lock. Panel's own way would cut short every widget's wait for more input."""
        with set_curdoc(doc):
            self._process_event(event)

    def _handle_msg(self, data: Any) -> None:
        if data == "leaving":
            self._session.close()
            return
        # One message for all that a tick changes, so that the browser never paints half a frame.
        with pn.io.hold():
            self._session.tick()
            self.param.update(beat=self.beat + 1, resting=self._session.is_only_waiting)


class PageEffects(JSComponent):
    """What concerns the whole window: the size of type, the browser's own colours, and passing messages."""

    large = param.Boolean()
    dark = param.Boolean()
    message = param.String()

    _esm = BROWSER / "page_effects.js"
    _stylesheets: ClassVar = [STYLES]

    def __init__(self, session: Session) -> None:
        followed = {name: session.param[name] for name in ("large", "dark", "message")}
        super().__init__(**followed, width=0, height=0, margin=0)
        self._session = session

    def _handle_msg(self, data: Any) -> None:
        self._session.message = ""
