"""Polygons that travel as flat columns and are split up in the browser, a hundred times cheaper than nested lists."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.core.property.vectorization import Field
from bokeh.models import CustomJSTransform, GlyphRenderer
from bokeh.plotting import figure

from lcviz.plots.picture import Columns, FlatPicture
from lcviz_core.arrays import Floats, Ints

_SPLIT = """
const flat = new Float64Array(corners.data[column]);
return Array.from(xs, (end, i) => flat.subarray(i ? xs[i - 1] : 0, end));
"""


def add_polygons(picture: FlatPicture, plot: figure, name: str, *columns: str, **style: Any) -> GlyphRenderer:
    """Patches with further `columns`, to be filled by `polygon_data` under the same name."""
    corners = picture.source(f"{name} corners", "x", "y")
    xs, ys = (
        Field("end", CustomJSTransform(args={"corners": corners, "column": column}, v_func=_SPLIT)) for column in "xy"
    )
    return plot.patches(xs, ys, source=picture.source(name, "end", *columns), **style)


def polygon_data(name: str, corners: Floats, ends: Ints, **columns: Any) -> dict[str, Columns]:
    """The entries of a drawing for polygons whose corners are stored one after another."""
    return {f"{name} corners": xy(corners), name: {"end": ends.astype(np.int32), **columns}}


def outline_data(name: str, outlines: Sequence[Floats], **columns: Any) -> dict[str, Columns]:
    """The same for a list of polygons."""
    ends = np.cumsum([len(outline) for outline in outlines], dtype=int)
    return polygon_data(name, np.concatenate([np.empty((0, 2)), *outlines]), ends, **columns)


def xy(points: Floats) -> Columns:
    """Two columns. They stay in double precision, because the user's origin may be far from the data."""
    return dict(zip("xy", np.ascontiguousarray(points.T), strict=True))
