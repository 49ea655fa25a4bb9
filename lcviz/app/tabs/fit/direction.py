"""The test of log-concavity, with the projection that spoke most against it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lcviz.analysis.checks import Verdicts, iter_verdicts
from lcviz.analysis.density import estimate
from lcviz.analysis.value import Analysis
from lcviz.app.ui.stills import CHART_WIDTH
from lcviz.app.wire.marks import density_of
from lcviz.app.wire.records import Direction
from lcviz.app.wire.scene import bin_edges
from lcviz.figures.rendering import figure_html
from lcviz.text import shortened, signed
from lcviz_core.arrays import Floats
from lcviz_core.density.sample import WeightedSample

_LEAST_SHARE = 0.1  # A column that moves the projection by less than this share of the most is left out of its name.


class ShownVerdicts(NamedTuple):
    verdicts: Verdicts
    done: int
    total: int
    direction: Direction | None  # For the main picture


def iter_shown_verdicts(analysis: Analysis, most_groups: int) -> Iterator[ShownVerdicts]:
    for verdicts in iter_verdicts(analysis, most_groups):
        direction = None
        if (worst := verdicts.worst) is not None:
            mean = worst.sample.weights @ worst.sample.original
            direction = Direction(through=mean.tolist(), along=worst.test.direction.tolist())
        yield ShownVerdicts(verdicts, verdicts.done, verdicts.total, direction)


def projection_html(names: Sequence[str], verdicts: Verdicts) -> str:
    """The histogram along the worst direction, under the log-concave density that fits it best."""
    from lcviz.figures.charts import plot_histogram_and_fit
    from lcviz.figures.options import PlotOptions

    assert verdicts.worst is not None
    sample = verdicts.worst.sample
    direction = verdicts.worst.test.direction
    values = sample.original @ direction
    edges = bin_edges(values)
    heights = np.histogram(values, edges, weights=sample.weights, density=True)[0]
    curve = projection_curve(sample, direction)
    name = projection_name(direction, sample.original.std(axis=0), names)
    label = "data" if len(names) == 1 else "data along the red line"
    picture = plot_histogram_and_fit(name, edges, heights, label, curve, PlotOptions(width=CHART_WIDTH))
    return figure_html(picture, "The projection")


def projection_curve(sample: WeightedSample, direction: Floats) -> Floats:
    return np.column_stack(density_of(estimate(sample.original @ direction, sample.weights).tent()))


def projection_name(direction: Floats, deviations: Floats, names: Sequence[str]) -> str:
    """For example "0.92 length − 0.39 mass"."""
    if len(names) == 1:
        return shortened(names[0], 30)
    effects = np.abs(direction) * deviations
    used = np.flatnonzero(effects >= _LEAST_SHARE * effects.max()).tolist()
    if len(used) == 1:
        return f"mostly {shortened(names[used[0]], 24)}"
    terms = (f"{signed(direction[axis], '.2g')} {shortened(names[axis], 26 // len(used))}" for axis in used)
    total = " + ".join(terms).replace("+ −", "− ")
    return f"≈ {total}" if len(used) < len(names) else total
