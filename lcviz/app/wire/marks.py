"""Pictures that do not move, as panels of marks in the user's coordinates."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from lcviz.app.wire.records import KeyEntry, MarkChart, PlainAxis, PlainMark, PlainPanel, Scale, Style
from lcviz_core.arrays import Floats
from lcviz_core.density.tent import Tent

Span = tuple[float, float]

CURVE_POINTS = 500


def figures_html(figures: Mapping[str, str]) -> str:
    """Numbers under their names."""
    entries = "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in figures.items())
    return f'<dl class="figures">{entries}</dl>' if entries else ""


def card_html(figures: Mapping[str, str], verdict: str = "") -> str:
    """The verdict is HTML."""
    return figures_html(figures) + (f'<p class="verdict">{verdict}</p>' if verdict else "")


def chart(panels: Sequence[PlainPanel], key: Sequence[KeyEntry] = (), stacked: bool = True) -> MarkChart:
    return {"panels": panels, "key": key, "stacked": stacked}


def panel(x: PlainAxis, y: PlainAxis, *marks: PlainMark) -> PlainPanel:
    return {"axes": [x, y], "marks": marks, "fixed": True}


def axis(label: str, span: Iterable[float], **scale: Unpack[Scale]) -> PlainAxis:
    return {"label": label, "range": [float(end) for end in span], **scale}


def entry(text: str, colour: str, symbol: Literal["line", "dot", "patch"] = "line") -> KeyEntry:
    """Of the key."""
    return {"text": text, "symbol": symbol, "colours": [colour]}


def pairs(x: ArrayLike, y: ArrayLike) -> Floats:
    return np.column_stack(np.broadcast_arrays(x, y)).astype(float).clip(-1e300, 1e300)


def lines(shapes: Iterable[Floats], colour: str = "ink", width: float = 3, **style: Unpack[Style]) -> PlainMark:
    return {"kind": "lines", "shapes": list(shapes), "colour": colour, "width": width, **style}


def line(x: ArrayLike, y: ArrayLike, colour: str = "accent", width: float = 3, **style: Unpack[Style]) -> PlainMark:
    return lines([pairs(x, y)], colour, width, **style)


def dashes(x: ArrayLike, y: ArrayLike, colour: str = "orange") -> PlainMark:
    return line(x, y, colour, 2.2, dashed=True)


def polygons(shapes: Iterable[Floats], colour: str, **style: Unpack[Style]) -> PlainMark:
    return {"kind": "polygons", "shapes": list(shapes), "colour": colour, **style}


def between(x: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Floats:
    """The outline of the area between two curves."""
    return np.vstack([pairs(x, upper), pairs(x, lower)[::-1]])


def filled(x: ArrayLike, y: ArrayLike, colour: str = "accent") -> tuple[PlainMark, PlainMark]:
    return polygons([between(x, 0, y)], colour, alpha=0.14), line(x, y, colour)


def bars(edges: Floats, heights: Floats, colour: str = "faint", **style: Unpack[Style]) -> PlainMark:
    shapes = (between(edges[i : i + 2], 0, top) for i, top in enumerate(heights))
    return polygons(shapes, colour, **style) | {"edge": "paper"}


def dots(x: ArrayLike, y: ArrayLike, colour: str = "accent", size: float = 9, **style: Unpack[Style]) -> PlainMark:
    return {"kind": "dots", "points": pairs(x, y), "colour": colour, "size": size, **style}


def rug(x: ArrayLike) -> PlainMark:
    return dots(x, 0, "ink", 18, symbol="tick", alpha=0.45)


def knots_of(tent: Tent) -> tuple[Floats, Floats]:
    """Of a 1-D tent, from left to right, with their log densities."""
    order = np.argsort(tent.vertices[:, 0])
    return tent.vertices[order, 0], tent.log_heights[order]


def density_of(tent: Tent) -> tuple[Floats, Floats]:
    """The curve of a 1-D density. It has the knots on it, and drops straight down at the ends."""
    knots, heights = knots_of(tent)
    x = np.union1d(np.linspace(knots[0], knots[-1], CURVE_POINTS), knots)
    return np.pad(x, 1, mode="edge"), np.pad(np.exp(np.interp(x, knots, heights)), 1)


def up_to(*curves: ArrayLike, least: float = 0.0) -> Span:
    """The range of an axis from zero to just above some curves."""
    return 0.0, max(least, *(1.08 * float(np.max(curve)) for curve in curves))
