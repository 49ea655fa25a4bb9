"""Finding an analysis's clusters, their alternatives, and the evidence for their number."""

import copy
import itertools
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lcviz.analysis.clustering import Clustering
from lcviz.analysis.value import Analysis
from lcviz.data.dataset import Dataset
from lcviz.data.errors import counted
from lcviz.estimators import mixture as mixtures
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.estimators.running import run_to_end
from lcviz_core.arrays import Ints
from lcviz_core.compute.lazy import last_of
from lcviz_core.errors import CollapseWarning, InputError
from lcviz_core.mixture.snapshot import MixtureSnapshot


class Clustered(NamedTuple):
    mixture: LogConcaveMixture
    clustering: Clustering

    @classmethod
    def of_fit(cls, dataset: Dataset, mixture: LogConcaveMixture) -> "Clustered":
        """It fits any deferred tents now, so that the app's own thread never has to."""
        mixtures.snapshot_of(mixture)
        return cls(mixture, Clustering.of_fit(dataset, mixture))

    @property
    def search_result(self) -> MixtureSnapshot:
        """Enough for labels and verdicts. It may lack the tents."""
        return mixtures.search_result_of(self.mixture)

    @property
    def snapshot(self) -> MixtureSnapshot:
        return mixtures.snapshot_of(self.mixture)


def iter_clustered(
    analysis: Analysis, replays: bool = False, may_defer: bool = False, **running: Any
) -> Iterator[Clustered]:
    """Each step of EM, or only the last if that is known and no `replays` are wanted.

    `running` may hold the estimator's `n_jobs` and `progress`, on which no result depends. If it `may_defer` the
    tents, they are fitted when something needs them.
    """
    dataset = analysis.dataset
    partition = analysis.choices.partition
    is_alternative = partition.alternative and partition.pins is None
    can_replay = not is_alternative and analysis.mixture_key not in analysis.results.saved
    if analysis.applied is not None:
        yield Clustered(analysis.applied, Clustering.of_new_rows(dataset, analysis.applied))
    elif (known := analysis.results.get(analysis.mixture_key)) is not None and not (replays and can_replay):
        if analysis.mixture_key in analysis.results.saved:
            known = mixtures.with_table(known, analysis.table_columns)
        yield Clustered.of_fit(dataset, copy.copy(known).set_params(**running))
    elif is_alternative:
        yield _chosen_alternative(analysis, running)
    else:
        settings: dict[str, Any] = dict(partition.settings)
        mixture = LogConcaveMixture(partition.count, random_state=analysis.choices.seed, **settings, **running)
        given = given_clusters(analysis)
        for snapshot in mixtures.iter_steps(
            mixture,
            dataset.named_points(),
            dataset.weights,
            given,
            analysis.table_columns,
            0 if may_defer else math.inf,
        ):
            if snapshot.phase == "done":
                analysis.results.put(analysis.mixture_key, mixture)
            yield Clustered(copy.copy(mixture), Clustering.of_fit(dataset, mixture))


def find_clusters(analysis: Analysis, **running: Any) -> Clustered:
    """The finished fit, without any warning."""
    return last_of(iter_clustered(analysis, **running))


def clustered(
    analysis: Analysis, progress: bool = False, n_jobs: int | None = None, may_defer: bool = False
) -> Clustered:
    """The same with the estimator's warnings. Set-aside rows are for the caller to name, as rows of the table."""
    steps = iter_clustered(analysis, may_defer=may_defer, progress=progress, n_jobs=n_jobs)
    result = run_to_end(steps, progress, lambda _: "fitting each cluster's density")
    for note in result.search_result.notes:
        warnings.warn(note, CollapseWarning, stacklevel=3)
    mixtures.warn_unless_converged(result.mixture)
    return result


def iter_alternatives(analysis: Analysis, **running: Any) -> Iterator[tuple[Clustered, ...]]:
    """Those found so far, of the rows without their pins."""
    partition = analysis.choices.partition.first()
    analysis = replace(analysis, applied=None)
    first = find_clusters(analysis.with_partition(partition), **running)
    found = []
    for place, mixture in enumerate(itertools.chain([first.mixture], mixtures.iter_alternatives(first.mixture))):
        analysis.results.put(analysis.with_partition(replace(partition, alternative=place)).mixture_key, mixture)
        found.append(Clustered.of_fit(analysis.dataset, mixture))
        yield tuple(found)


def count_evidence(analysis: Analysis) -> tuple[int, dict[int, float]]:
    """The number of clusters that the rows support without their pins, and the evidence for each number of shapes."""
    first = find_clusters(analysis.with_partition(analysis.choices.partition.first()))
    return mixtures.count_evidence(first.mixture)


def levels_of(analysis: Analysis, result: Clustered) -> list[Clustered]:
    if analysis.applied is not None:
        raise InputError("A saved model assigns these rows, and was not fitted to them. Ask for a number of clusters.")
    return [Clustered.of_fit(analysis.dataset, level) for level in result.mixture.levels()]


def known_classes(dataset: Dataset) -> tuple[Ints, list[str]]:
    """The classes in the column of known ones become the first clusters, in sorted order."""
    if dataset.known is None:
        return np.full(len(dataset.points), -1), []
    codes, classes = pd.factorize(pd.Series(dataset.known).replace("", None), sort=True)
    return np.asarray(codes), list(map(str, classes))


def given_clusters(analysis: Analysis) -> Ints:
    """For each of the dataset's rows, from its pin or its known class; -1 if it has neither."""
    given, pins = known_classes(analysis.dataset)[0].copy(), analysis.choices.partition.pins
    for sets in (pins.typical, pins.held) if pins else ():
        for cluster, rows in enumerate(sets):
            given[np.isin(analysis.dataset.rows, rows.positions)] = cluster
    return given


def _chosen_alternative(analysis: Analysis, running: dict[str, Any]) -> Clustered:
    wanted = analysis.choices.partition.alternative
    for found in iter_alternatives(analysis, **running):
        if len(found) > wanted:
            return found[wanted]
    raise InputError(f"The data has only {counted(len(found), 'clear alternative')}. Choose an earlier one.")
