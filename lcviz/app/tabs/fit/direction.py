"""The test of log-concavity, with the projection that spoke most against it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lcviz.analysis.checks import Verdicts, iter_verdicts
from lcviz.analysis.density import estimate
from lcviz.analysis.value import Analysis
from lcviz.app.wire import marks
from lcviz.app.wire.records import Direction, MarkChart
from lcviz.app.wire.scene import bin_edges
from lcviz.text import shortened, signed
from lcviz_core.arrays import Floats
from lcviz_core.density.sample import WeightedSample

_LEAST_SHARE = 0.1  # A column that moves the projection by less than this share of the most is left out of its name.


class ShownVerdicts(NamedTuple):
    verdicts: Verdicts
    done: int
    total: int
    direction: Direction | None  # For the main picture
    chart: MarkChart | None  # Of the projection


def iter_shown_verdicts(analysis: Analysis, most_groups: int) -> Iterator[ShownVerdicts]:
    drawn, direction, chart = None, None, None
    for verdicts in iter_verdicts(analysis, most_groups):
        if (worst := verdicts.worst) is not None and drawn != (worst.label, *worst.test.direction):
            sample, along, drawn = worst.sample, worst.test.direction, (worst.label, *worst.test.direction)
            direction = Direction(through=(sample.weights @ sample.original).tolist(), along=along.tolist())
            chart = projection_chart(sample, along, analysis.dataset.names)
        yield ShownVerdicts(verdicts, verdicts.done, verdicts.total, direction, chart)


def projection_chart(sample: WeightedSample, direction: Floats, names: Sequence[str]) -> MarkChart:
    """Its histogram, under the best that a log-concave density can do."""
    values = sample.original @ direction
    edges = bin_edges(values)
    heights = np.histogram(values, edges, weights=sample.weights, density=True)[0]
    x, y = marks.density_of(estimate(values, sample.weights).tent())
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
    total = " + ".join(terms).replace("+ −", "− ")
    return f"≈ {total}" if len(used) < len(names) else total
