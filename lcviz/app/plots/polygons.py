"""Polygons that travel as flat columns and are split up in the browser, a hundred times cheaper than nested lists."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS, GlyphRenderer
from bokeh.plotting import figure

from lcviz.app.plots.picture import Columns, FlatPicture
from lcviz_core.arrays import Floats, Ints

# Put off to a task of its own. Bokeh takes in new data over several microtasks, and fails for good if the same message
# also changes the page's layout, which paints the patches half-way through.
_SPLIT = """
setTimeout(() => {
    const split = (column) => {
        const flat = new Float64Array(corners.data[column]);
        return Array.from(polygons.data.end, (end, i) => flat.subarray(i ? polygons.data.end[i - 1] : 0, end));
    };
    const [before, now] = [drawn.madeFrom ?? [], [corners.data, polygons.data]];
    if (now.every((data, i) => data === before[i])) return;
    drawn.madeFrom = now;
    drawn.data = { ...polygons.data, xs: split("x"), ys: split("y") };
    // Otherwise, until the next paint, hovering would look for the new polygons among the old ones' pixels.
    drawn.rendererView ??= cb_context.index.query_one((view) => view.model.data_source === drawn);
    drawn.rendererView?.glyph?.map_data();
});
"""
_TINY_SIDE = 3e-4  # of the picture, which is a fifth of a pixel


def add_polygons(picture: FlatPicture, plot: figure, name: str, *columns: str, **style: Any) -> GlyphRenderer:
    """Patches with further `columns`, to be filled by `polygon_data` under the same name."""
    corners, polygons = picture.source(f"{name} corners", "x", "y"), picture.source(name, "end", *columns)
    drawn = ColumnDataSource({column: [] for column in ("xs", "ys", *columns)}, name=f"{name} drawn", syncable=False)
    split = CustomJS(args={"corners": corners, "polygons": polygons, "drawn": drawn}, code=_SPLIT)
    for source in (corners, polygons):
        source.js_on_change("data", split)
    plot.js_on_change("inner_width", split)  # at the first layout, for a figure that arrives already filled
    return plot.patches("xs", "ys", source=drawn, **style)


def polygon_data(name: str, corners: Floats, ends: Ints, **columns: Any) -> dict[str, Columns]:
    """The entries of a drawing for polygons whose corners are stored one after another."""
    corners, ends = _without_tiny_sides(corners, ends)
    return {f"{name} corners": xy(corners), name: {"end": ends.astype(np.int32), **columns}}


def outline_data(name: str, outlines: Sequence[Floats], **columns: Any) -> dict[str, Columns]:
    """The same for a list of polygons."""
    ends = np.cumsum([len(outline) for outline in outlines], dtype=int)
    return polygon_data(name, np.concatenate([np.empty((0, 2)), *outlines]), ends, **columns)


def xy(points: Floats) -> Columns:
    """Two columns. They stay in double precision, because the user's origin may be far from the data."""
    return dict(zip("xy", np.ascontiguousarray(points.T), strict=True))


def _without_tiny_sides(corners: Floats, ends: Ints) -> tuple[Floats, Ints]:
    """Chromium cuts the tip off a convex polygon that has a side far shorter than a pixel."""
    if not len(corners):
        return corners, ends
    counts = np.diff(ends, prepend=0)
    polygons, before = np.repeat(np.arange(len(ends)), counts), np.arange(len(corners)) - 1
    before[(ends - counts)[counts > 0]] = ends[counts > 0] - 1
    kept = (np.abs(corners - corners[before]) > _TINY_SIDE * np.ptp(corners, axis=0)).any(axis=1)
    # A polygon that is tiny as a whole may be zoomed into, and stays as it is.
    kept |= (np.bincount(polygons, kept) < 3)[polygons]
    return corners[kept], np.cumsum(np.bincount(polygons[kept], minlength=len(ends)))
