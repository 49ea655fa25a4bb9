"""The tables and models that come of an analysis."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lcviz.analysis.clustering import Clustering
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.naming import cluster_names
from lcviz.analysis.value import Analysis
from lcviz.data.clusters import cluster_columns
from lcviz.data.export import with_results
from lcviz.estimators.classifier import LogConcaveClassifier, class_columns
from lcviz.estimators.density import LogConcaveDensity
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.estimators.provenance import Fitted, Provenance, provenance_of, with_provenance
from lcviz_core.arrays import Floats

Columns = dict[str, NDArray[Any]]


def named_cluster_columns(clustering: Clustering, names: tuple[str, ...]) -> Columns:
    columns = cluster_columns(clustering.probabilities, clustering.strays)
    if any(names):
        columns["cluster_name"] = np.array(names, dtype=object)[clustering.clusters]
    return columns


def cluster_table(analysis: Analysis, clustering: Clustering) -> pd.DataFrame:
    """The user's table in its own order, with each row's cluster. A pinned row's probability of 1 is no evidence."""
    columns = named_cluster_columns(clustering, cluster_names(analysis, clustering))
    if analysis.choices.partition.pins is not None and clustering.known is not None:
        columns["pinned"] = clustering.known >= 0
    return with_results(clustering.dataset, columns)


def density_table(analysis: Analysis, fit: LogConcaveDensity, smoothed: bool) -> pd.DataFrame:
    """The user's table, with the density at each row that was used."""
    points = analysis.dataset.named_points()
    log_density = fit.score_samples(points)
    results = {"density": np.exp(log_density), "log_density": log_density}
    if smoothed:
        results["smoothed_log_density"] = fit.smoothed().score_samples(points)
    return with_results(analysis.dataset, results)


def classifier_columns(classifier: LogConcaveClassifier, points: Floats) -> Columns:
    return {"log_density": classifier.score_samples(points)} | class_columns(classifier, points)


def portable(analysis: Analysis, model: Fitted, names: tuple[str, ...] = ()) -> Fitted:
    """A copy with all that it needs for another table: the projection, the codes for missing values, and the names."""
    missing = analysis.table.reading.options.missing if analysis.table.reading else ()
    provenance = Provenance(tuple(dict.fromkeys(provenance_of(model).missing + missing)), names if any(names) else ())
    return with_provenance(model, analysis.dataset.projection, provenance)


def portable_mixture(analysis: Analysis, result: Clustered) -> LogConcaveMixture:
    return portable(analysis, result.mixture, cluster_names(analysis, result.clustering))
