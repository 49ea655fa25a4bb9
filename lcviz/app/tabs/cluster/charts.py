"""The Cluster tab's small charts, as HTML. Each imports HoloViews, which is slow, so call them in the background."""

import numpy as np
import pandas as pd

from lcviz.analysis.clustering import Clustering
from lcviz.analysis.nesting import Path
from lcviz.analysis.samples import Sample, Shares
from lcviz.app.ui.stills import CHART_WIDTH
from lcviz.data.errors import counted
from lcviz.data.projection import Projection
from lcviz.figures.rendering import figure_html
from lcviz.style import subsample
from lcviz.text import as_html

_THUMBNAIL_POINTS = 250
_THUMBNAIL_WIDTH = 200


def scree_html(projection: Projection) -> str:
    from lcviz.figures.charts import plot_scree
    from lcviz.figures.options import PlotOptions

    shares = np.array(projection.spectrum)
    is_used = np.array([f"PC{number}" in projection.names for number in range(1, len(shares) + 1)])
    picture = plot_scree(shares, is_used, PlotOptions(width=CHART_WIDTH))
    return figure_html(picture, "Each principal component's share of the variance")


def evidence_html(chosen: int, scores: dict[int, float]) -> str:
    from lcviz.figures.charts import plot_evidence
    from lcviz.figures.options import PlotOptions

    picture = plot_evidence(scores, chosen, PlotOptions(width=CHART_WIDTH))
    return figure_html(picture, "The evidence for each number of components")


def shares_chart_html(shares: Shares, width: int) -> str:
    from lcviz.analysis.sample_plots import plot_sample_shares
    from lcviz.figures.options import PlotOptions

    return figure_html(plot_sample_shares(shares, PlotOptions(width=width)), "Each cluster's share of each sample")


def sample_html(shares: Shares, sample: Sample, path: Path) -> str:
    """Its rows in the part of the analysis that is open."""
    from lcviz.analysis.sample_plots import plot_sample
    from lcviz.figures.options import PlotOptions

    nodes = shares.assigner.nodes
    place = next((place for place, node in enumerate(nodes) if node.path == path), 0)
    drawn = sample.drawn[place]
    if drawn is None or not len(drawn.points):
        return '<p class="help">This sample has no row here.</p>'
    picture = plot_sample(nodes[place], drawn, PlotOptions(width=CHART_WIDTH))
    caption = f"{counted(len(drawn.points), 'row')} of {as_html(sample.name)}, under the fitted clusters."
    return f'{figure_html(picture, "The rows of one sample")}<p class="help">{caption}</p>'


def thumbnail_html(clustering: Clustering) -> str:
    """Some rows, seen along the two coordinates in which the clusters' means differ most."""
    from lcviz.figures.charts import plot_thumbnail
    from lcviz.figures.options import PlotOptions

    rows = subsample(len(clustering.strays), _THUMBNAIL_POINTS)
    rows = rows[~clustering.strays[rows]]
    points = clustering.dataset.points[rows]
    clusters = clustering.probabilities_at(rows).argmax(axis=1)
    if points.shape[1] == 1:
        points = np.column_stack([points, np.random.default_rng(0).random(len(rows))])
    elif points.shape[1] > 2:
        between = pd.DataFrame(points).groupby(clusters).transform("mean").var() / (points.var(axis=0) + 1e-300)
        points = points[:, np.sort(np.argsort(between.to_numpy())[-2:])]
    picture = plot_thumbnail(points, clusters, PlotOptions(width=_THUMBNAIL_WIDTH))
    return f'<span class="thumbnail" aria-hidden="true">{figure_html(picture, "")}</span>'
