"""The tables and models that come of an analysis."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lcviz.analysis.clustering import Clustering
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.naming import cluster_names
from lcviz.analysis.pinning import held_clusters
from lcviz.analysis.preparing import with_gap_model
from lcviz.analysis.value import Analysis
from lcviz.data.clusters import cluster_columns
from lcviz.data.export import with_results
from lcviz.data.options import ReadOptions
from lcviz.data.projection import Projection
from lcviz.estimators.automatic import AutoDensity
from lcviz.estimators.base import Fitted, for_tables
from lcviz.estimators.classifier import LogConcaveClassifier, class_columns
from lcviz.estimators.density import LogConcaveDensity
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.style import cluster_titles
from lcviz_core.arrays import Floats

Columns = dict[str, NDArray[Any]]


def with_clusters(
    clustering: Clustering, names: tuple[str, ...], first: Columns | None = None, last: Columns | None = None
) -> pd.DataFrame:
    """The table in its own order, with each row's cluster between any other results."""
    columns = cluster_columns(clustering.probabilities, clustering.strays)
    if any(names):
        titles = [name and title for name, title in zip(names, cluster_titles(names), strict=True)]
        columns["cluster_name"] = np.array(titles, dtype=object)[clustering.clusters]
    return with_results(clustering.dataset, (first or {}) | columns | (last or {}))


def cluster_table(analysis: Analysis, clustering: Clustering) -> pd.DataFrame:
    """Of the fitted table. It marks the rows that are held in their clusters, whose probability of 1 is no evidence."""
    marks = {}
    partition = analysis.choices.partition
    if partition.pins is not None and clustering.known is not None:
        is_pinned = held_clusters(partition, len(clustering.table_clusters))[clustering.dataset.rows] >= 0
        is_anchor = (clustering.known >= 0) & ~is_pinned
        marks = {name: rows for name, rows in (("pinned", is_pinned), ("anchor", is_anchor)) if rows.any()}
    return with_clusters(clustering, cluster_names(analysis, clustering), last=marks)


def density_table(analysis: Analysis, fit: LogConcaveDensity, smoothed: bool) -> pd.DataFrame:
    """The user's table, with the density at each row that was used."""
    points = analysis.dataset.named_points()
    log_density = fit.score_samples(points)
    results = {"density": np.exp(log_density), "log_density": log_density}
    if smoothed:
        results["smoothed_log_density"] = fit.smoothed().score_samples(points)
    return with_results(analysis.dataset, results)


def automatic_table(analysis: Analysis, density: AutoDensity) -> pd.DataFrame:
    points = analysis.dataset.points
    log_density = density.score_samples(points)
    results = {"density": np.exp(log_density), "log_density": log_density}
    return with_results(analysis.dataset, results | {"tail_probability": density.tail_probability(points)})


def classifier_columns(classifier: LogConcaveClassifier, points: Floats) -> Columns:
    return {"log_density": classifier.score_samples(points)} | class_columns(classifier, points)


def portable(analysis: Analysis, model: Fitted, names: tuple[str, ...] = ()) -> Fitted:
    """A copy with all that was learned from the table, and so all that it needs for another."""
    return for_tables(model, _learned_projection(analysis, model), names if any(names) else ())


def _learned_projection(analysis: Analysis, model: Fitted) -> Projection | None:
    if analysis.applied is not None:
        return model.projection_
    dataset, table = analysis.dataset, analysis.table
    if isinstance(model, LogConcaveMixture) and analysis.choices.selection.keeps_gaps and len(dataset.columns) > 1:
        key = ("with gap model", analysis.prepared_key)
        dataset = replace(dataset, projection=analysis.results.remembered(key, partial(with_gap_model, dataset)))
    given = table.reading.given if table.reading else ReadOptions()
    reading = ReadOptions(missing=given.missing, keep_codes=given.keep_codes, compensate=given.compensate)
    codes = tuple(table.columns[name].codes for name in dataset.columns)
    turns = tuple(table.columns[name].turn for name in dataset.columns)
    if dataset.projection is None and reading == ReadOptions() and not any(codes) and not any(turns):
        return None
    projection = replace(
        dataset.projection or Projection.only_transforming(dataset.columns), reading=reading, codes=codes, turns=turns
    )
    # Only a mixture has an answer for a row with gaps.
    return projection if isinstance(model, LogConcaveMixture) else replace(projection, gap_model=None, piles=())


def portable_mixture(analysis: Analysis, result: Clustered) -> LogConcaveMixture:
    return portable(analysis, result.mixture, cluster_names(analysis, result.clustering))
