"""What is known of each cluster beyond its rows: what sets it apart, whether it is really there, and other levels."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcviz.analysis.clusters import Clustered, find_clusters
from lcviz.analysis.value import Analysis
from lcviz.data.dataset import Dataset
from lcviz.data.profiles import ColumnProfile, cluster_profiles
from lcviz.estimators import mixture as mixtures
from lcviz.estimators.verdicts import ClusterSummary, summarise
from lcviz.style import subsample
from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.lazy import last_of
from lcviz_core.inference.verdicts import Pairs

_LEVEL_ROWS = 2000


class Level(NamedTuple):
    labels: Ints  # Of the rows in `Findings.level_rows`
    clusters: int


class Findings(NamedTuple):
    """The later ones are empty until they are known."""

    profiles: list[ColumnProfile]
    # How many rows were left out for gaps, and their profiles as group 1
    left_out: tuple[int, list[ColumnProfile]] | None
    verdicts: tuple[ClusterSummary, ...] = ()
    stability: Floats | None = None
    level_rows: Ints | None = None
    levels: tuple[Level, ...] = ()


def iter_findings(analysis: Analysis, result: Clustered, with_levels: bool = True) -> Iterator[Findings]:
    """The quickest first. A saved model was not fitted to these rows, so it gets only their profiles."""
    clustering, dataset = result.clustering, result.clustering.dataset
    profiles = cluster_profiles(dataset, np.eye(clustering.count)[clustering.clusters] * ~clustering.strays[:, None])
    findings = Findings(profiles, _rows_with_gaps(dataset))
    yield findings
    if analysis.applied is not None:
        return
    findings = findings._replace(verdicts=tuple(summarise(Pairs(result.snapshot))))
    yield findings
    # Rows that are held in their clusters would come back in any resample.
    if clustering.count > 1 and analysis.choices.partition.pins is None:
        findings = findings._replace(stability=last_of(mixtures.iter_stability(result.mixture)))
        yield findings
    if with_levels:
        first = find_clusters(analysis.with_partition(analysis.choices.partition.first()))
        rows = subsample(len(dataset.points), _LEVEL_ROWS)
        for shares in mixtures.iter_level_probabilities(first.mixture, dataset.points[rows]):
            level = Level(np.asarray(shares.argmax(axis=1)), shares.shape[1])
            findings = findings._replace(level_rows=rows, levels=(*findings.levels, level))
            yield findings


def _rows_with_gaps(dataset: Dataset) -> tuple[int, list[ColumnProfile]] | None:
    if not (gappy := [group.rows for group in dataset.left_out if group.gaps_in in dataset.columns]):
        return None
    rows = np.concatenate([dataset.rows, *gappy])
    is_left_out = np.arange(len(rows)) >= len(dataset.rows)
    shares = np.column_stack([~is_left_out, is_left_out]).astype(float)
    return int(is_left_out.sum()), cluster_profiles(replace(dataset, rows=rows, weights=None), shares)
