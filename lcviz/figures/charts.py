"""The smaller figures that go with a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lcviz.figures.marks import Axes
from lcviz.figures.options import PlotOptions
from lcviz.palette import INK, MUTED, RED
from lcviz.text import shortened
from lcviz_core.arrays import Bools, Floats, Ints

_SHAPE = 0.5  # Height over width
_MOST_TICKS = 12
_BAR_WIDTH = 0.85
_LONGEST_KEY = 40  # In letters, as is the next
_LONGEST_TICK = 24
_PIXELS_A_BAR = 40
_LEAST_EVIDENCE_RANGE = 10  # In nats


class RocCurves(NamedTuple):
    """Each curve has a row for each corner: its false positive rate and its true positive rate."""

    rates: Floats  # The false positive rates at which the band is given
    lower: Floats
    upper: Floats
    empirical: Floats
    empirical_area: float
    fitted: Floats | None
    fitted_area: float


def plot_roc(curves: RocCurves, options: PlotOptions) -> Any:
    options = replace(options, xlim=options.xlim or (-0.02, 1.02), ylim=options.ylim or (-0.02, 1.02))
    axes = Axes("false positive rate", "true positive rate", options, 1.0)
    colour = options.colour()
    prefix = f"{options.label}: " if options.label else ""
    axes.lines([np.array([[0, 0], [1, 1]])], MUTED, width=0.8, dash=3)
    axes.area(curves.rates, curves.upper, colour, curves.lower, f"{prefix}95% band")
    label = f"{prefix}ranks, area {curves.empirical_area:.3f}"
    if curves.fitted is None:
        axes.lines([curves.empirical], colour, label, 2)
    else:
        axes.lines([curves.empirical], colour if options.color else INK, label, 1)
        axes.lines([curves.fitted], colour, f"{prefix}fit, area {curves.fitted_area:.3f}", 2.4)
    return axes.overlay()


def plot_scree(shares: Floats, is_used: Bools, options: PlotOptions) -> Any:
    """Each principal component's share of the variance. The components in use stand out."""
    numbers = np.arange(1, len(shares) + 1)
    axes = Axes("principal component", "variance, %", options, _SHAPE)
    edges = (numbers[:, None] + [-_BAR_WIDTH / 2, _BAR_WIDTH / 2]).ravel()
    for label, is_drawn, colour, alpha in (("not used", ~is_used, MUTED, 0.3), ("used", is_used, options.colour(), 1)):
        heights = np.zeros(len(edges) - 1)
        heights[::2] = 100 * shares * is_drawn  # The bins between those are the gaps between the bars.
        axes.bars(edges, heights, colour, label, alpha)
    return axes.overlay(xticks=_ticks(numbers))


def plot_evidence(scores: Mapping[int, float], chosen: int, options: PlotOptions) -> Any:
    """For each number of components, against the chosen number. The axis leaves out most of the first, large gains."""
    counts = np.array(list(scores))
    gains = np.array(list(scores.values())) - scores[chosen]
    later_changes = max(np.abs(gains[counts > chosen]).max(initial=0), _LEAST_EVIDENCE_RANGE)
    depth = min(max(-gains.min(), _LEAST_EVIDENCE_RANGE), 10 * later_changes)
    xlim = (counts[0] - 0.4, counts[-1] + 0.4)
    ylim = (-1.1 * depth, gains.max() + 0.15 * depth)
    axes = Axes("components", "evidence, nats", replace(options, xlim=xlim, ylim=ylim), _SHAPE)
    points = np.column_stack([counts, gains])
    axes.lines([points], MUTED)
    axes.dots(points[counts != chosen], MUTED, "tried", size=7)
    axes.dots(points[counts == chosen], options.colour(), "chosen", size=13)
    return axes.overlay(xticks=_ticks(counts))


def plot_histogram_and_fit(
    name: str, edges: Floats, heights: Floats, label: str, curve: Floats, options: PlotOptions
) -> Any:
    """A histogram that is called `label`, under the curve of a log-concave density."""
    axes = Axes(name, "density", options, _SHAPE)
    axes.bars(edges, heights, RED, label, 0.35)
    axes.lines([curve], options.colour(), "log-concave fit", 2.4)
    return axes.overlay()


def plot_shares(shares: Floats, samples: Sequence[str], clusters: Sequence[str], options: PlotOptions) -> Any:
    """A stacked bar across the panel for each row of (samples, clusters) shares, the first at the top."""
    places = np.arange(1, len(samples) + 1)
    options = replace(options, xlim=(0.4, len(samples) + 0.6), ylim=(0, 100))
    axes = Axes("sample", "share of the rows, %", options, _PIXELS_A_BAR * (len(samples) + 0.2) / options.width)
    edges = (places[:, None] + [-_BAR_WIDTH / 2, _BAR_WIDTH / 2]).ravel()
    ends = 100 * np.nan_to_num(shares)[::-1].cumsum(axis=1)
    for cluster in reversed(range(len(clusters))):  # Each bar hides the start of the one before.
        lengths = np.zeros(len(edges) - 1)
        lengths[::2] = ends[:, cluster]
        axes.bars(edges, lengths, options.colour(cluster), shortened(clusters[cluster], _LONGEST_KEY))
    names = [shortened(sample, _LONGEST_TICK) for sample in reversed(samples)]
    return axes.turned_overlay(dict(zip(places.tolist(), names, strict=True)))


def plot_thumbnail(points: Floats, clusters: Ints, options: PlotOptions) -> Any:
    """Points in the colours of their clusters, without axes."""
    axes = Axes("x", "y", replace(options, legend=False), 2 / 3)
    for cluster in np.unique(clusters):
        axes.dots(points[clusters == cluster], options.colour(cluster), size=5)
    return axes.overlay(has_axes=False)


def _ticks(numbers: Ints) -> list[int]:
    return list(numbers[:: -(-len(numbers) // _MOST_TICKS)].tolist())
