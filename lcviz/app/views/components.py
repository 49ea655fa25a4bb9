"""The page's building blocks. Each has a half in the browser, in `browser/components/`."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import param
from bokeh.document import Document
from bokeh.events import Event
from panel.custom import JSComponent
from panel.io.state import set_curdoc
from panel.viewable import Viewable
from param.parameterized import no_instance_params

from lcviz.app.plots.standalone import BROWSER
from lcviz.app.state.watching import watch

_LAYOUT = (BROWSER / "styles" / "layout.css").read_text(encoding="utf-8")


@no_instance_params  # Or Panel would copy every parameter for each instance, on every page.
class Component(JSComponent):
    """`browser/main.js` mounts the script called `kind`, which gets the `props` and can send messages back."""

    kind = param.String()
    props = param.Dict(default={})

    _esm = "export const render = async (context) => (await window.lcviz).mount(context);"

    def __init__(
        self, kind: str, classes: str = "", on_message: Callable[[Any], object] | None = None, **props: Any
    ) -> None:
        super().__init__(kind=kind, props=props, css_classes=classes.split(), margin=0)
        self._on_message = on_message

    def set_props(self, **props: Any) -> None:
        """The others stay."""
        self.props = self.props | props

    def send(self, message: Any) -> None:
        self._send_msg(message)

    def _server_event(self, doc: Document, event: Event) -> None:
        """At once and under the page's lock, with one answer for all that the message changes."""
        with set_curdoc(doc), pn.io.hold():
            self._process_event(event)

    def _handle_msg(self, data: Any) -> None:
        if self._on_message is not None:
            self._on_message(data)


def html(content: str | Callable[[], str], *followed: param.Parameter, classes: str = "") -> Component:
    """Anything of the user's in it must have passed through `lcviz.text.as_html`."""
    place = Component("html", classes)
    watch(lambda: place.set_props(html=content() if callable(content) else content), *followed)
    return place


@no_instance_params
class _Box(pn.Column):
    """A Column that, like a Component, shares its class's parameters."""


def box(classes: str, *parts: Viewable) -> pn.Column:
    """`browser/styles/layout.css` arranges the parts by these classes."""
    return _Box(*parts, css_classes=classes.split(), stylesheets=[_LAYOUT], margin=0)


def switch(
    classes: str, key: Callable[[], object], builders: Mapping[Any, Callable[[], Viewable]], *followed: param.Parameter
) -> pn.Column:
    """Shows the part for the present key, if there is one. Each is built when it is first shown, and then kept."""
    holder, built = box(classes), dict[object, Viewable]()

    def show() -> None:
        for name, part in built.items():
            part.visible = name == key()
        if key() in builders and key() not in built:
            holder.append(built.setdefault(key(), builders[key()]()))

    watch(show, *followed)
    return holder
