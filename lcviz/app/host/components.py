"""The page's building blocks: components, each with a half in the browser, and the boxes that hold them."""

from collections.abc import Callable
from typing import Any, Generic

import panel as pn
import param
from bokeh.document import Document
from bokeh.events import Event
from panel.custom import JSComponent
from panel.io.state import set_curdoc
from param.parameterized import no_instance_params

from lcviz.app import BROWSER
from lcviz.app.wire.components import Kind, Message, Props

_LAYOUT = (BROWSER / "styles" / "layout.css").read_text(encoding="utf-8")


@no_instance_params  # Or Panel would copy every parameter for each instance, on every page.
class Mount(JSComponent):
    """`browser/main.js` mounts the script called `kind`."""

    kind = param.String()
    props = param.Dict(default={})

    _esm = "export const render = async (context) => (await window.lcviz).mount(context);"

    def __init__(self, on_message: Callable[[Any], object] | None, **params: Any) -> None:
        super().__init__(**params)
        self._on_message = on_message

    def _server_event(self, doc: Document, event: Event) -> None:
        """At once and under the page's lock, with one answer for all that the message changes."""
        with set_curdoc(doc), pn.io.hold():
            self._process_event(event)

    def _handle_msg(self, data: Any) -> None:
        if self._on_message is not None:
            self._on_message(data)


@no_instance_params
class _LeanColumn(pn.Column):
    """A Column that shares its class's parameters, which saves copying them for each page."""


class Part:
    """Anything on the page. `browser/styles/layout.css` arranges it by its classes."""

    def __init__(self, viewable: Any) -> None:
        self.viewable = viewable

    def set_visible(self, is_visible: bool) -> None:
        self.viewable.visible = is_visible


class Box(Part):
    def __init__(self, classes: str, *parts: Part) -> None:
        inner = (part.viewable for part in parts)
        super().__init__(_LeanColumn(*inner, css_classes=classes.split(), stylesheets=[_LAYOUT], margin=0))

    def append(self, part: Part) -> None:
        self.viewable.append(part.viewable)


class PageComponent(Part, Generic[Props, Message]):
    """`on_message` gets whatever its half in the browser sends, unchecked. Call `show` before it goes on the page."""

    def __init__(
        self,
        kind: Kind[Props, Message],
        classes: str = "",
        on_message: Callable[[Any], object] | None = None,
    ) -> None:
        super().__init__(Mount(on_message, kind=kind.name, css_classes=classes.split(), margin=0))

    @property
    def props(self) -> Props:
        return self.viewable.props

    def show(self, props: Props) -> None:
        self.viewable.props = props

    def send(self, message: Message) -> None:
        self.viewable._send_msg(message)
