"""The Cluster tab's smaller pictures: the scree plot, the evidence for each number of clusters, and thumbnails."""

import numpy as np
import pandas as pd

from lcviz.analysis.clustering import Clustering
from lcviz.app.wire import marks
from lcviz.app.wire.records import MarkChart, Tint
from lcviz.data.dataset import Dataset
from lcviz.data.projection import Projection
from lcviz.data.selection import labels_in
from lcviz.style import MOST_POINTS, some_of
from lcviz.text import shortened, signed
from lcviz_core.mixture.settings import MAX_COUNT

_THUMBNAIL_POINTS = 250
_NO_VALUE = 255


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


def first_two(clustering: Clustering, names: tuple[str, ...]) -> MarkChart:
    """The rows of more coordinates than can be drawn, by cluster."""
    dataset = clustering.dataset
    rows = some_of(len(dataset.points), MOST_POINTS)
    points, colours = dataset.points[rows, :2], [f"cluster:{k}" for k in clustering.clusters[rows]]
    spans = np.column_stack([points.min(axis=0), points.max(axis=0)]) + 0.04 * np.outer(np.ptp(points, axis=0), [-1, 1])
    key = [
        marks.entry("".join(names[k : k + 1]) or f"cluster {k + 1}", f"cluster:{k}", "dot")
        for k in range(len(clustering.weights))
    ]
    key.append({"text": f"the first 2 of {dataset.dimension} coordinates"})
    x, y = map(marks.axis, dataset.names[:2], spans)
    return marks.chart([marks.panel(x, y, marks.dots(points[:, 0], points[:, 1], size=6, colours=colours))], key)


def thumbnail(clustering: Clustering) -> str:
    """SVG of some rows, seen along the two coordinates in which the clusters' means differ most."""
    rows = some_of(len(clustering.strays), _THUMBNAIL_POINTS)
    rows = rows[~clustering.strays[rows]]
    points, clusters = clustering.dataset.points[rows], clustering.probabilities_at(rows).argmax(axis=1)
    if points.shape[1] == 1:
        points = np.column_stack([points, np.random.default_rng(0).random(len(rows))])
    elif points.shape[1] == 3:
        between = pd.DataFrame(points).groupby(clusters).transform("mean").var() / (points.var(axis=0) + 1e-300)
        points = np.delete(points, between.argmin(), axis=1)
    places = (points - points.min(axis=0)) / (np.ptp(points, axis=0) + 1e-300) * [114, -74] + [3, 77]
    paths = (
        f'<path stroke="var(--cluster-{k})" d="{"".join(f"M{x:.0f} {y:.0f}h0" for x, y in places[clusters == k])}"/>'
        for k in np.unique(clusters)
    )
    return f'<svg class="thumbnail" viewBox="0 0 120 80" aria-hidden="true">{"".join(paths)}</svg>'


def tint(dataset: Dataset, name: str) -> Tint:
    """A byte for each drawn row: the place of its category, or of its number between the 2nd and 98th percentile."""
    rows, column = dataset.rows[some_of(len(dataset.rows), MOST_POINTS)], dataset.table.columns[name]
    if column.role == "category" or column.numbers is None:
        labels = pd.Series(labels_in(dataset.table, name)[rows])
        names = sorted(labels[labels != ""].value_counts().index[:MAX_COUNT])
        values = labels.map({label: place for place, label in enumerate(names)}).fillna(_NO_VALUE)
        return {"names": [shortened(label, 30) for label in names], "values": values.to_numpy(np.uint8)}
    numbers = np.where(np.isfinite(column.numbers[rows]), column.numbers[rows], np.nan)
    low, high = (0, 0) if np.isnan(numbers).all() else np.nanpercentile(numbers, [2, 98])
    values = np.nan_to_num(254 * np.clip((numbers - low) / (high - low or 1), 0, 1), nan=_NO_VALUE)
    return {"title": f"{name}, {signed(low, '.3g')} to {signed(high, '.3g')}", "values": values.astype(np.uint8)}
