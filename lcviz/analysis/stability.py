"""The whole analysis once more on most of the rows, with a view and a number of clusters of its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lcviz.analysis.clustering import Clustering
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.preparing import learned_projection
from lcviz.analysis.table_columns import table_columns
from lcviz.analysis.value import Analysis
from lcviz.data.dataset import Dataset
from lcviz.data.selection import Selection, chosen_rows, projected
from lcviz.estimators.mixture import LogConcaveMixture, assignment_to
from lcviz.estimators.running import map_jobs, on_one_blas_thread
from lcviz_core.arrays import Floats, Ints
from lcviz_core.errors import InputError
from lcviz_core.inference.stability import RESAMPLES, Stability, accumulated, jaccard_indices, resampled_weights


def iter_stability(analysis: Analysis, result: Clustered, n_jobs: int | None = None) -> Iterator[Stability]:
    """After each resample."""
    clustering = result.clustering
    rows = result.search_result.rows
    assert rows is not None
    selection = analysis.choices.selection
    dataset = chosen_rows(analysis.table, selection)
    weights = np.ones(len(dataset.rows)) if dataset.weights is None else dataset.weights
    labels = np.where(clustering.strays, -1, clustering.clusters)
    # An alternative has its own number of clusters, even if the first partition's was found.
    partition = analysis.choices.partition
    count = clustering.count if partition.alternative else partition.count
    mixture = LogConcaveMixture(count, random_state=analysis.choices.seed).set_params(**dict(partition.settings))
    fixed = (dataset, selection, mixture, rows.known, labels, clustering.count)
    jobs = [(*fixed, resampled_weights(rows, weights, index)) for index in range(RESAMPLES)]
    return accumulated(on_one_blas_thread(map_jobs(_repeated, jobs, n_jobs)))


def _repeated(
    dataset: Dataset,
    selection: Selection,
    mixture: LogConcaveMixture,
    known: Ints,
    labels: Ints,
    count: int,
    weights: Floats,
) -> tuple[Floats, int]:
    """The Jaccard index of each of the `count` clusters in `labels`, and the resample's own number of clusters."""
    is_kept = weights > 0
    weights = weights[is_kept]
    own_weights = None if dataset.weights is None else weights
    part = replace(dataset, points=dataset.points[is_kept], rows=dataset.rows[is_kept], weights=own_weights)
    try:
        part = projected(part, learned_projection(part, selection))
        probabilities = assignment_to(mixture, part.points, weights, known[is_kept], table_columns(part))
    except InputError:  # Too few rows are left for any cluster to come back.
        return np.zeros(count), 1
    found = Clustering(part, np.empty(0), probabilities, np.zeros(len(weights), np.bool_)).probabilities
    return jaccard_indices(labels[is_kept], count, found.argmax(axis=1), weights), found.shape[1]
