"""The Cluster tab's smaller pictures: the scree plot, the evidence for each number of clusters, and thumbnails."""

import numpy as np
import pandas as pd

from lcviz.analysis.clustering import Clustering
from lcviz.app.wire import marks
from lcviz.app.wire.records import MarkChart
from lcviz.data.projection import Projection
from lcviz.style import subsample

_THUMBNAIL_POINTS = 250


def scree(projection: Projection) -> MarkChart:
    """The components in use stand out."""
    shares, numbers = 100 * np.array(projection.spectrum), range(1, len(projection.spectrum) + 1)
    colours = ["accent" if f"PC{number}" in projection.names else "faint" for number in numbers]
    x = marks.axis("principal component", (0.4, len(shares) + 0.6), ticks=list(numbers))
    bars = marks.bars(np.arange(0.5, len(shares) + 1, dtype=float), shares, colours=colours)
    return marks.chart([marks.panel(x, marks.axis("variance, %", marks.up_to(shares)), bars)])


def evidence(chosen: int, scores: dict[int, float]) -> MarkChart:
    """Against that of the chosen number. The axis leaves out most of the first, large gains."""
    counts, gains = np.array(list(scores)), np.array(list(scores.values())) - scores[chosen]
    depth = min(max(-gains.min(), 10), 10 * max(np.abs(gains[counts > chosen]).max(initial=0), 10))
    x = marks.axis("shapes", (counts[0] - 0.4, counts[-1] + 0.4), ticks=counts.tolist())
    y = marks.axis("evidence, nats", (-1.1 * depth, gains.max() + 0.15 * depth))
    return marks.chart(
        [
            marks.panel(
                x,
                y,
                marks.line(counts, gains, "muted", 2),
                marks.dots(counts, gains, "muted", 7),
                marks.dots([chosen], 0, size=13),
            )
        ]
    )


def thumbnail(clustering: Clustering) -> str:
    """SVG of some rows, seen along the two coordinates in which the clusters' means differ most."""
    rows = subsample(len(clustering.strays), _THUMBNAIL_POINTS)
    rows = rows[~clustering.strays[rows]]
    points, clusters = clustering.dataset.points[rows], clustering.probabilities_at(rows).argmax(axis=1)
    if points.shape[1] == 1:
        points = np.column_stack([points, np.random.default_rng(0).random(len(rows))])
    elif points.shape[1] > 2:
        between = pd.DataFrame(points).groupby(clusters).transform("mean").var() / (points.var(axis=0) + 1e-300)
        points = points[:, np.sort(np.argsort(between.to_numpy())[-2:])]
    places = (points - points.min(axis=0)) / (np.ptp(points, axis=0) + 1e-300) * [114, -74] + [3, 77]
    paths = (
        f'<path stroke="var(--cluster-{k})" d="{"".join(f"M{x:.0f} {y:.0f}h0" for x, y in places[clusters == k])}"/>'
        for k in np.unique(clusters)
    )
    return f'<svg class="thumbnail" viewBox="0 0 120 80" aria-hidden="true">{"".join(paths)}</svg>'
