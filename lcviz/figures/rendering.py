"""A figure as a file, or as SVG inside a web page. matplotlib draws both, on any thread."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from lcviz import palette
from lcviz.figures.backends import load_backends, plotting_lock
from lcviz.style import MOST_POINTS
from lcviz.text import as_html
from lcviz_core.errors import InputError

SUFFIXES = (".pdf", ".svg", ".png")
PIXELS_AN_INCH = 125  # A figure's width is given in pixels, and on paper so many make an inch.
MILLIMETRES_AN_INCH = 25.4
_MARGIN_INCHES = 0.03
_RESIZINGS = 4
_SMALLEST_SCALE = 0.75  # If the axes shrank further, their texts would run into each other.
_MOST_PIXELS = 100_000_000  # A PNG takes four bytes of memory for each.
_DOTS_AN_INCH_IN_A_PAGE = 150
_SETTINGS: Any = {
    # Text stays text, which an editor can change.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "lcviz",  # Without it, the names of an SVG's parts are random.
    **dict.fromkeys(("text.color", "axes.edgecolor", "axes.labelcolor", "xtick.color", "ytick.color"), palette.INK),
}
# Without a date, the same figure always gives the same file.
_METADATA = {".pdf": {"CreationDate": None}, ".svg": dict.fromkeys(("Creator", "Date", "Format", "Type")), ".png": {}}
_CSS_VARIABLES = {colour: name for name, colour in palette.GREYS.items()}
_CSS_VARIABLES |= {colour: f"cluster-{number}" for number, colour in enumerate(palette.CLUSTERS)}


def pixels_in(millimetres: float) -> int:
    """The `width` of a figure that is to be printed so wide."""
    return round(millimetres / MILLIMETRES_AN_INCH * PIXELS_AN_INCH)


def figure_bytes(picture: Any, suffix: str, dots_an_inch: float = 300, millimetres: float | None = None) -> bytes:
    """The contents of a file with one of SUFFIXES. It is `millimetres` wide, unless its text needs more room."""
    with _drawn(picture) as figure:
        from lcviz.figures.fonts import add_fallbacks

        if suffix != ".svg":  # The viewer of an SVG chooses the fonts.
            add_fallbacks(figure)
        box = _content_box(figure) if millimetres is None else _resize(figure, millimetres / MILLIMETRES_AN_INCH)
        if box.width * box.height * dots_an_inch**2 > _MOST_PIXELS:
            raise InputError("The figure would be too large. Choose a smaller width, or fewer dots per inch.")
        file = io.BytesIO()
        figure.savefig(file, format=suffix[1:], dpi=dots_an_inch, bbox_inches=box, metadata=_METADATA[suffix])
    return file.getvalue()


def figure_html(picture: Any, description: str) -> str:
    """An `svg` element in the colours of the page's theme. `description` is for those who cannot see it."""
    text = figure_bytes(picture, ".svg", _DOTS_AN_INCH_IN_A_PAGE).decode()
    element = text[text.index("<svg") + len("<svg") :]
    # matplotlib's style sheet would apply to the whole page.
    element = re.sub(r"<style.*?</style>", "", element, count=1)
    # Only tags are changed. The user's text lies between them, with its angle brackets escaped.
    element = re.sub(r"<[^>]*>", lambda tag: _with_css_variables(tag[0]), element)
    return f'<svg class="still" role="img" aria-label="{as_html(description)}"{element}'


def _with_css_variables(tag: str) -> str:
    tag = tag.replace(f"fill: {palette.PAPER}", "fill: none")  # The page shows through.
    for colour, name in _CSS_VARIABLES.items():
        tag = tag.replace(f": {colour}", f": var(--{name})")
    return tag


@contextmanager
def _drawn(picture: Any) -> Iterator[Any]:
    """The matplotlib figure. The settings and the backend of the user's own plots are restored afterwards."""
    with plotting_lock():
        import holoviews as hv
        import matplotlib

        load_backends()
        users_backend = matplotlib.get_backend(auto_select=False)
        matplotlib.use("agg")  # HoloViews goes through pyplot, whose other backends may open a window.
        try:
            with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")  # `add_fallbacks` warns once, with a remedy.
                figure = hv.render(picture, backend="matplotlib")
                for axes in figure.axes:
                    for marks in axes.collections:  # As vectors, so many dots would take megabytes.
                        if len(marks.get_offsets()) > MOST_POINTS:
                            marks.set_rasterized(True)
                yield figure
        finally:
            if users_backend is not None:
                matplotlib.use(users_backend)


def _content_box(figure: Any) -> Any:
    """Round all that is drawn, in inches."""
    return figure.get_tightbbox().padded(_MARGIN_INCHES)


def _resize(figure: Any, inches: float) -> Any:
    """Scale the axes until the content is so wide, and return its box. Text keeps its size, so that takes steps."""
    smallest = _SMALLEST_SCALE * figure.get_size_inches()
    box = _content_box(figure)
    for _ in range(_RESIZINGS):
        figure.set_size_inches(np.maximum(figure.get_size_inches() * inches / box.width, smallest))
        box = _content_box(figure)
    is_near = box.width - inches < _MARGIN_INCHES
    return box.expanded(inches / box.width, 1) if is_near else box
