"""A fitted density as a HoloViews object, for notebooks."""

import itertools
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend whose options are used here
import numpy as np
from contourpy import contour_generator

from lcviz.plots.levels import PROBABILITIES
from lcviz.plots.theme import Look
from lcviz.text import as_label
from lcviz_core.arrays import Floats

_LOOK = Look()
_DRAWS_FOR_THE_RANGE = 20_000


def plot_density(density: Any) -> hv.core.Dimensioned:
    """A curve in 1-D and a map with probability contours in 2-D. Above that, a grid of the marginals."""
    _load_notebook_extension()
    draws = density.sample(_DRAWS_FOR_THE_RANGE, random_state=0)
    room = 0.1 * np.ptp(draws, axis=0)
    ranges = np.column_stack([draws.min(axis=0) - room, draws.max(axis=0) + room])
    dimension = draws.shape[1]
    default_names = ["x"] if dimension == 1 else [f"x{axis + 1}" for axis in range(dimension)]
    names = getattr(density, "feature_names_in_", default_names)
    axes = [hv.Dimension(f"x{axis + 1}", label=as_label(name)) for axis, name in enumerate(names)]
    if dimension == 1:
        return _curve(density, axes[0], ranges[0], 1000, "density").opts(width=600, height=360)
    if dimension == 2:
        return _map(density, axes, ranges, 240, "density").opts(hv.opts.Image(width=600, height=500, colorbar=True))

    size = {"width": 750 // dimension + 40, "height": 750 // dimension + 20, "xticks": 3, "yticks": 3}
    panels: list[Any] = []
    for row, column in itertools.product(range(dimension), repeat=2):
        pair = [column, row]
        if column == row:
            panels.append(_curve(density.marginal([row]), axes[row], ranges[row], 100, f"density{row}").opts(**size))
        elif column < row:
            pair_map = _map(
                density.marginal(pair), [axes[column], axes[row]], ranges[pair], 50, f"density{row}{column}"
            )
            panels.append(pair_map.opts(hv.opts.Image(**size)))
        else:
            panels.append(hv.Empty())
    return hv.Layout(panels).cols(dimension)


def _load_notebook_extension() -> None:
    """So that one line gives a picture, unless the user has already chosen a backend."""
    if not hv.extension._loaded:
        hv.extension("bokeh", logo=False)


def _densities(density: Any, points: Floats) -> Floats:
    return np.exp(density.score_samples(points))


def _curve(density: Any, axis: hv.Dimension, limits: Floats, n_points: int, scale: str) -> hv.Area:
    x = np.linspace(limits[0], limits[1], n_points)
    style = {"fill_color": _LOOK.accent, "fill_alpha": 0.2, "line_color": _LOOK.accent, "line_width": 2}
    return hv.Area((x, _densities(density, x[:, None])), axis, hv.Dimension(scale, label="density")).opts(
        **style, backend="bokeh"
    )


def _map(density: Any, axes: list[hv.Dimension], limits: Floats, n_pixels: int, scale: str) -> hv.Overlay:
    x, y = (np.linspace(low, high, n_pixels) for low, high in limits)
    values = _densities(density, np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)).reshape(n_pixels, n_pixels)
    image = hv.Image((x, y, np.where(values > 0, values, np.nan)), axes, hv.Dimension(scale, label="density"))
    tracer = contour_generator(x, y, values)
    paths, labels = [], []
    for probability, level in zip(PROBABILITIES, density.hdr_levels(PROBABILITIES), strict=True):
        lines: Any = tracer.lines(np.exp(level))
        if lines:
            outline = max(lines, key=len)
            paths.append(outline)
            labels.append((*outline[np.argmax(outline[:, 1])], f"{probability:.0%}"))
    return (
        image.opts(cmap=list(_LOOK.density), clim=(0, values.max()), tools=["hover"], backend="bokeh")
        * hv.Path(paths, axes).opts(color=_LOOK.ink, line_width=1.3, backend="bokeh")
        * hv.Labels(labels, axes, "holds").opts(
            text_font_size="9pt", text_baseline="bottom", text_color=_LOOK.ink, backend="bokeh"
        )
    )
