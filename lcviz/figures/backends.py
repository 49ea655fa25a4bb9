"""The two plotting libraries behind HoloViews."""

import importlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.errors import InputError

_LOCK = threading.RLock()
_WAIT_SECONDS = 0.02


@contextmanager
def plotting_lock() -> Iterator[None]:
    """HoloViews and matplotlib keep their styles in global variables, so only one thread may use them at a time."""
    while not _LOCK.acquire(timeout=_WAIT_SECONDS):
        checkpoint()  # A job that waits here can still be cancelled, and lets other jobs have its turn.
    try:
        yield
    finally:
        _LOCK.release()


@cache
def load_backends() -> None:
    """Make both known to HoloViews, and leave the user's choice of the current one as it is."""
    import holoviews as hv

    with plotting_lock():
        current = hv.Store.current_backend if hv.Store.renderers else "bokeh"
        importlib.import_module("holoviews.plotting.bokeh")
        importlib.import_module("holoviews.plotting.mpl")
        hv.Store.set_current_backend(current)


def activate(backend: str | None) -> None:
    """Make `backend` the current one. In a notebook, also load the extension that shows pictures there."""
    import holoviews as hv

    if backend not in (None, "bokeh", "matplotlib"):
        raise InputError(f"backend={backend!r} is not known. Choose 'bokeh' or 'matplotlib'.")
    load_backends()
    in_notebook = hv.extension.__name__ == "notebook_extension"
    if in_notebook and (backend is not None or not hv.extension._loaded):
        hv.extension(backend or hv.Store.current_backend, logo=False)
    elif backend is not None:
        hv.Store.set_current_backend(backend)


def styled(element: Any, bokeh: dict[str, Any], matplotlib: dict[str, Any]) -> Any:
    load_backends()
    with plotting_lock():
        return element.opts(**bokeh, backend="bokeh").opts(**matplotlib, backend="matplotlib")
