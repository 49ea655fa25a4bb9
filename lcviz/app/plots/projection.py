"""The projection that spoke most against log-concavity."""

from collections.abc import Sequence

import numpy as np

from lcviz.app.plots import marks
from lcviz.app.plots.packing import Record
from lcviz.app.plots.scene import bin_edges
from lcviz.estimators.density import LogConcaveDensity
from lcviz.text import shortened, signed
from lcviz_core.arrays import Floats
from lcviz_core.density.sample import WeightedSample

_LEAST_SHARE = 0.1  # A column that moves the projection by less than this share of the most is left out of its name.


def direction_record(sample: WeightedSample, direction: Floats) -> Record:
    """In the user's coordinates."""
    return {"through": (sample.weights @ sample.original).tolist(), "along": direction.tolist()}


def projection_chart(sample: WeightedSample, direction: Floats, names: Sequence[str]) -> Record:
    """Its histogram, under the best that a log-concave density can do."""
    values = sample.original @ direction
    edges = bin_edges(values)
    heights = np.histogram(values, edges, weights=sample.weights, density=True)[0]
    *_, fit = LogConcaveDensity().iter_fit(values, sample.weights)
    x, y = marks.density_of(fit.tent())
    panel = marks.panel(
        marks.axis(projection_name(direction, sample.original.std(axis=0), names), edges[[0, -1]]),
        marks.axis("", marks.up_to(heights, y)),
        marks.bars(edges, heights, "red", alpha=0.35),
        marks.line(x, y, width=2.5),
    )
    data = marks.entry("data" if len(names) == 1 else "data along the red line", "red", "patch") | {"alpha": 0.35}
    return marks.chart([panel | {"label": "The projection"}], [data, marks.entry("log-concave fit", "accent")])


def projection_name(direction: Floats, deviations: Floats, names: Sequence[str]) -> str:
    """For example "0.92 length − 0.39 mass"."""
    if len(names) == 1:
        return shortened(names[0], 30)
    effects = np.abs(direction) * deviations
    used = np.flatnonzero(effects >= _LEAST_SHARE * effects.max()).tolist()
    if len(used) == 1:
        return f"mostly {shortened(names[used[0]], 24)}"
    terms = (f"{signed(direction[axis], '.2g')} {shortened(names[axis], 26 // len(used))}" for axis in used)
    return "≈ " * (len(used) < len(names)) + " + ".join(terms).replace("+ −", "− ")
