"""Following parameters of several models at once."""

import contextlib
import sys
from collections.abc import Callable

import param


def watch(callback: Callable[[], object], *parameters: param.Parameter) -> None:
    """Call back now, and whenever one of the parameters changes. Changes made together give one call.

    The callback may change Bokeh models, which a plain watcher may not: Panel often runs those without the page's lock.
    """

    def on_change(*_: object) -> None:
        with _as_one_update():
            callback()

    for owner in dict.fromkeys(parameter.owner for parameter in parameters):
        owner.param.watch(on_change, [parameter.name for parameter in parameters if parameter.owner is owner])
    callback()


def _as_one_update() -> contextlib.AbstractContextManager[object]:
    # Looked up and not imported, so that the models work without a page.
    panel = sys.modules.get("panel")
    if panel is None or panel.state.curdoc is None or panel.state.curdoc.callbacks.hold_value:
        return contextlib.nullcontext()
    return panel.io.hold()
