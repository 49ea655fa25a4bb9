"""What is known of each cluster beyond its rows: what sets it apart, whether it is really there, and other levels."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcviz.analysis.clusters import Clustered, find_clusters
from lcviz.analysis.stability import iter_stability
from lcviz.analysis.value import Analysis
from lcviz.data.dataset import Dataset
from lcviz.data.profiles import CategoryProfile, ColumnProfile, category_profiles, cluster_profiles
from lcviz.estimators import mixture as mixtures
from lcviz.estimators.verdicts import verdicts_of
from lcviz.style import subsample
from lcviz_core.arrays import Ints
from lcviz_core.compute.lazy import last_of
from lcviz_core.inference.stability import Stability
from lcviz_core.inference.verdicts import Verdict
from lcviz_core.mixture.snapshot import Division

_LEVEL_ROWS = 2000


class LevelLabels(NamedTuple):
    labels: Ints  # Of the rows in `Findings.level_rows`
    clusters: int


class Findings(NamedTuple):
    """The later ones are empty until they are known."""

    profiles: list[ColumnProfile]
    left_out: (
        tuple[int, list[ColumnProfile]] | None
    )  # How many rows were left out for gaps, and their profiles as group 1
    categories: tuple[CategoryProfile, ...] = ()
    verdicts: tuple[Verdict, ...] | None = None  # Empty for a single cluster
    division: tuple[Division, list[ColumnProfile]] | None = None  # With the profiles of its two parts
    stability: Stability | None = None
    level_rows: Ints | None = None
    levels: tuple[LevelLabels, ...] = ()


def iter_findings(analysis: Analysis, result: Clustered, with_levels: bool = True) -> Iterator[Findings]:
    """The quickest first. A saved model was not fitted to these rows, so it gets only their profiles."""
    clustering, dataset = result.clustering, result.clustering.dataset
    profiles = cluster_profiles(dataset, np.eye(clustering.count)[clustering.clusters] * ~clustering.strays[:, None])
    categories = category_profiles(dataset, clustering.clusters, clustering.count)
    findings = Findings(profiles, _rows_with_gaps(dataset), tuple(categories))
    yield findings
    if analysis.applied is not None:
        return
    findings = findings._replace(verdicts=tuple(verdicts_of(result.snapshot)), division=division_of(result))
    yield findings
    # Rows that are held in their clusters would come back in any resample.
    partition = analysis.choices.partition
    if partition.pins is None and (clustering.count > 1 or partition.count == "auto"):
        findings = findings._replace(stability=last_of(iter_stability(analysis, result)))
        yield findings
    if with_levels:
        first = find_clusters(analysis.with_partition(analysis.choices.partition.first()))
        rows = subsample(len(dataset.points), _LEVEL_ROWS)
        for shares in mixtures.iter_level_probabilities(first.mixture, dataset.points[rows]):
            level = LevelLabels(np.asarray(shares.argmax(axis=1)), shares.shape[1])
            findings = findings._replace(level_rows=rows, levels=(*findings.levels, level))
            yield findings


def division_of(result: Clustered) -> tuple[Division, list[ColumnProfile]] | None:
    """The two clusters that are plausible where only one was confirmed, and the profiles of those two."""
    if (division := result.search_result.division) is None:
        return None
    dataset = result.clustering.dataset
    shares = mixtures.probabilities_with(result.mixture, 2, dataset.points)
    parts = np.eye(2)[shares.argmax(axis=1)]
    parts = parts[:, np.argsort(-parts.sum(axis=0))]
    return division, cluster_profiles(dataset, parts)


def _rows_with_gaps(dataset: Dataset) -> tuple[int, list[ColumnProfile]] | None:
    if not (gappy := [group.rows for group in dataset.left_out if group.gaps_in in dataset.columns]):
        return None
    rows = np.concatenate([dataset.rows, *gappy])
    is_left_out = np.arange(len(rows)) >= len(dataset.rows)
    shares = np.column_stack([~is_left_out, is_left_out]).astype(float)
    return int(is_left_out.sum()), cluster_profiles(replace(dataset, rows=rows, weights=None), shares)
