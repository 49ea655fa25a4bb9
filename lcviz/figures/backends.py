"""The two plotting libraries. matplotlib is optional."""

import importlib
import io
import warnings
from functools import cache
from importlib.util import find_spec
from typing import Any

from lcviz_core.errors import InputError

SUFFIXES = (".pdf", ".svg", ".png")
_TEXT_STAYS_TEXT: Any = {"svg.fonttype": "none", "pdf.fonttype": 42}


def check_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise InputError("This figure needs matplotlib, which is not installed. Run: pip install matplotlib")


@cache
def backends() -> tuple[str, ...]:
    """Those that are installed. Loading them leaves the user's choice of the current one as it is."""
    import holoviews as hv

    names = ("bokeh", "matplotlib") if find_spec("matplotlib") else ("bokeh",)
    current = hv.Store.current_backend if hv.Store.renderers else "bokeh"
    for name in names:
        importlib.import_module(f"holoviews.plotting.{'mpl' if name == 'matplotlib' else name}")
    hv.Store.set_current_backend(current)
    return names


def activate(backend: str | None) -> None:
    """So that one line shows a picture in a notebook. Elsewhere, and without a wish, nothing changes."""
    import holoviews as hv

    if backend not in (None, "bokeh", "matplotlib"):
        raise InputError(f"backend={backend!r} is not known. Choose 'bokeh' or 'matplotlib'.")
    if backend == "matplotlib":
        check_matplotlib()
    backends()
    in_notebook = hv.extension.__name__ == "notebook_extension"
    if in_notebook and (backend is not None or not hv.extension._loaded):
        hv.extension(backend or hv.Store.current_backend, logo=False)
    elif backend is not None:
        hv.Store.set_current_backend(backend)


def styled(element: Any, bokeh: dict[str, Any], matplotlib: dict[str, Any]) -> Any:
    for name, options in zip(backends(), (bokeh, matplotlib), strict=False):
        element = element.opts(**options, backend=name) if options else element
    return element


def figure_bytes(picture: Any, suffix: str, dots_an_inch: int = 300) -> bytes:
    """The contents of a file with one of SUFFIXES."""
    import holoviews as hv
    import matplotlib

    from lcviz.figures.fonts import add_fallbacks

    matplotlib.use("agg")
    with matplotlib.rc_context(_TEXT_STAYS_TEXT), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # One for each letter, with no remedy
        figure = hv.render(picture, backend="matplotlib")
        if suffix != ".svg":  # Its viewer chooses the fonts.
            add_fallbacks(figure)
        figure.savefig(file := io.BytesIO(), format=suffix[1:], dpi=dots_an_inch, bbox_inches="tight", pad_inches=0.03)
    return file.getvalue()
