"""Several solvers' estimates from the same data, and where they differ."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lcviz import palette
from lcviz.figures.densities import DrawnDensity, knots_of, on_a_plane, with_knots
from lcviz.figures.layouts import half_as_wide, two_abreast
from lcviz.figures.marks import Axes
from lcviz.figures.options import PlotOptions, colour_map
from lcviz.figures.planar import Plane, spaced
from lcviz.style import MOST_POINTS, subsample
from lcviz_core.arrays import Floats

_NEGLIGIBLE = 1e-3  # A difference below this share of the peak is rounding, and is not stretched to fill the scale.


def plot_solvers(
    estimates: Mapping[str, DrawnDensity],
    exact: str,
    kind: str,
    options: PlotOptions,
    axis: int | None = None,
    at: float | None = None,
) -> Any:
    """The kind is "cells" or "density". Differences are taken from the estimate called `exact`."""
    reference = estimates[exact]
    if len(reference.names) == 1:
        return two_abreast(
            _on_a_line(estimates, exact, kind, half_as_wide(options, options.title)), replace(options, title="")
        )
    plane = Plane.of(reference.names, reference.mean, axis, at)
    grids = spaced(reference.points[:, plane.axes], 160)
    peak = max(np.exp(plane.on_grid(each.log_density, grids).max()) for each in estimates.values())
    panels = [
        on_a_plane(estimate, plane, grids, kind, replace(half_as_wide(options, method), legend=False), peak).overlay()
        for method, estimate in estimates.items()
    ]
    method = next(iter(estimates))
    title = f"{method} − {exact}"
    panels.append(_difference_map(estimates[method], reference, plane, grids, half_as_wide(options, title)))
    title = ", at ".join(filter(None, [options.title, plane.caption]))
    return two_abreast(panels, replace(options, title=title), has_colour_bars=True)


def _on_a_line(estimates: Mapping[str, DrawnDensity], exact: str, kind: str, options: PlotOptions) -> list[Any]:
    reference = estimates[exact]
    knots = {method: knots_of(estimate) for method, estimate in estimates.items()}
    x = with_knots(spaced(reference.points, 1000)[0], np.unique(np.concatenate(list(knots.values()))))
    values = {method: estimate.log_density(x[:, None]) for method, estimate in estimates.items()}
    densities = {method: np.exp(own) for method, own in values.items()}
    gaps = {method: own - densities[exact] for method, own in densities.items()}
    limit = 1.1 * _largest(np.array(list(gaps.values())), densities[exact])
    curves = Axes(reference.names[0], "log density" if kind == "cells" else "density", options)
    beside = replace(options, title=f"Difference from {exact}", ylim=(-limit, limit), legend=False)
    differences = Axes(reference.names[0], "difference in density", beside)
    for code, (method, estimate) in enumerate(estimates.items()):
        colour = options.colour(code)
        heights = (
            np.where(np.isfinite(values[method]), values[method], np.nan) if kind == "cells" else densities[method]
        )
        curves.lines([np.column_stack([x, heights])], colour, method, 1.8, code)
        differences.lines([np.column_stack([x, gaps[method]])], colour, method, 1.8, code)
        if kind == "cells":
            places = knots[method][:, None]
            curves.dots(np.column_stack([places, estimate.log_density(places)]), colour, group=code, size=6)
    if options.points and kind == "density":
        curves.rug(reference.points[subsample(len(reference.points), MOST_POINTS), 0], palette.INK)
    return [curves.overlay(), differences.overlay()]


def _difference_map(
    estimate: DrawnDensity, reference: DrawnDensity, plane: Plane, grids: list[Floats], options: PlotOptions
) -> Any:
    densities, exact = (np.exp(plane.on_grid(each.log_density, grids)) for each in (estimate, reference))
    limit = _largest(densities - exact, exact)
    options = replace(options, cmap=colour_map(palette.DIFFERENCE_SCALE), legend=False)
    axes = Axes(reference.names[plane.axes[0]], reference.names[plane.axes[1]], options)
    axes.shade_limits = (-limit, limit)
    axes.image(grids[0], grids[1], np.where(exact > 0, densities - exact, np.nan), "difference")
    return axes.overlay()


def _largest(differences: Floats, exact: Floats) -> float:
    return float(max(np.abs(differences).max(), _NEGLIGIBLE * exact.max()))
