"""Parts of the page that follow the state."""

from collections.abc import Callable, Mapping
from typing import Any

import param

from lcviz.app.host.components import Box, PageComponent, Part
from lcviz.app.runtime.watching import watch
from lcviz.app.wire.components import HTML


def html(content: str | Callable[[], str], *followed: param.Parameter, classes: str = "") -> Part:
    """Anything of the user's in it must have passed through `lcviz.text.as_html`."""
    place = PageComponent(HTML, classes)
    watch(lambda: place.show({"html": content() if callable(content) else content}), *followed)
    return place


def switch(
    classes: str, key: Callable[[], object], builders: Mapping[Any, Callable[[], Part]], *followed: param.Parameter
) -> Box:
    """Shows the part for the present key, if there is one. Each is built when it is first shown, and then kept."""
    holder = Box(classes)
    built = dict[object, Part]()

    def show() -> None:
        for name, part in built.items():
            part.set_visible(name == key())
        if key() in builders and key() not in built:
            holder.append(built.setdefault(key(), builders[key()]()))

    watch(show, *followed)
    return holder
