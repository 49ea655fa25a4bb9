"""The parts of a Plotly 3-D figure, as plain dicts: its own classes check every value, which is too slow to animate."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lcviz.style import FONT, Look
from lcviz.text import as_plotly, shortened
from lcviz_core.arrays import Floats, Ints

Trace = dict[str, Any]
_LONGEST_TITLE = 22  # Longer ones run into each other.

_MOST_CIRCLES = 600
_LIGHTING = {"ambient": 0.74, "diffuse": 0.42, "specular": 0.02, "roughness": 1, "fresnel": 0}
# Plotly leaves faces unlit if they are smaller than these, in a scene scaled to about one unit.
_LIGHTING |= {"facenormalsepsilon": 0, "vertexnormalsepsilon": 0}


def scene_layout(
    look: Look, names: Sequence[str], low: Floats, high: Floats, eye: tuple[float, float, float] = (1.45, 1.05, 0.75)
) -> dict[str, Any]:
    """A cube with fixed ranges, so that nothing jumps between frames. The names may be the user's text."""
    axes = {
        f"{letter}axis": {
            "title": {
                "text": as_plotly(shortened(name, _LONGEST_TITLE)),
                "font": {"size": look.scaled(13), "color": look.ink},
            },
            "range": [float(start), float(end)],
            "tickfont": {"size": look.scaled(11), "color": look.muted},
            "nticks": 5,
            "gridcolor": look.faint,
            "zeroline": False,
            "showspikes": False,
        }
        for letter, name, start, end in zip("xyz", names, low, high, strict=True)
    }
    camera = {"eye": dict(zip("xyz", eye, strict=True)), "center": {"x": 0, "y": 0, "z": -0.12}}
    return {
        "scene": {**axes, "aspectmode": "cube", "dragmode": "turntable", "hovermode": False, "camera": camera},
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "paper_bgcolor": look.paper,
        "font": {"family": FONT, "color": look.ink},
        "showlegend": False,
    }


def mesh(corners: Floats, triangles: Ints, **options: Any) -> Trace:
    """A surface with flat faces. Give it a `color`, or the entries of `face_colours`."""
    indices = dict(zip("ijk", np.ascontiguousarray(triangles.T, dtype=np.int32), strict=True))
    light = {"flatshading": True, "lighting": _LIGHTING, "lightposition": {"x": 2000, "y": 3000, "z": 10000}}
    return {"type": "mesh3d", **_coordinates(corners), **indices, **light, "hoverinfo": "skip", **options}


def face_colours(choices: Ints, palette: Sequence[str]) -> Trace:
    """Colours for a mesh's triangles, by index: Plotly would parse a colour string for each one."""
    last = len(palette) - 1
    scale = [
        [min(max((index + side) / last, 0), 1), colour] for index, colour in enumerate(palette) for side in (-0.4, 0.4)
    ]
    values = {"intensity": choices.astype(np.float32), "intensitymode": "cell", "cmin": 0, "cmax": last}
    return {**values, "colorscale": scale, "showscale": False}


def dots(points: Floats, colour: Any, size: float, **marker: Any) -> Trace:
    """Points in space."""
    # Plotly builds each circle from dozens of triangles, at every frame. So small, a square looks the same.
    style = {"color": colour, "size": size, "symbol": "square" if len(points) > _MOST_CIRCLES else "circle", **marker}
    return {"type": "scatter3d", "mode": "markers", **_coordinates(points), "marker": style, "hoverinfo": "skip"}


def data_dots(points: Floats, look: Look) -> Trace:
    """The data, the smaller the more there is."""
    return dots(points, look.ink, look.scaled(float(np.interp(len(points), [30, 500, 3000], [2.6, 1.8, 1.0]))))


def crosses(points: Floats, colour: str, size: float) -> Trace:
    """As text, because Plotly's own cross needs an emoji font."""
    text = {"mode": "text", "text": "×", "textposition": "middle center", "textfont": {"color": colour, "size": size}}
    return {"type": "scatter3d", **_coordinates(points), **text, "hoverinfo": "skip"}


def lines(paths: Sequence[Floats], colour: str, width: float) -> Trace:
    """Lines in space."""
    gap = np.full((1, 3), np.nan)
    path = np.concatenate([part for line in paths for part in (line, gap)] or [gap])
    style = {"color": colour, "width": width}
    return {"type": "scatter3d", "mode": "lines", **_coordinates(path), "line": style, "hoverinfo": "skip"}


def _coordinates(points: Floats) -> dict[str, Floats]:
    return dict(zip("xyz", np.ascontiguousarray(points.T), strict=True))
