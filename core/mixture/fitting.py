"""The default fit of a mixture: the search finds and assigns the clusters, and then each gets a tent."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lcviz_core.arrays import Bools, Ints
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.compute.lazy import last_of
from lcviz_core.errors import InputError
from lcviz_core.mixture.search.candidates import Search
from lcviz_core.mixture.search.clusters import Clusters, clusters_of, with_cluster_of_strays
from lcviz_core.mixture.search.levels import Level, agreement, choose_count, level_of, merged_levels
from lcviz_core.mixture.settings import MAX_COUNT
from lcviz_core.mixture.snapshot import MixtureSnapshot
from lcviz_core.mixture.tents import em
from lcviz_core.mixture.tents.single import at_least_as_likely_as_one
from lcviz_core.mixture.tents.stacking import choose_smoothing


def fit_steps(search: Search, count: int | None, max_iter: int, tolerance: float | None) -> Iterator[MixtureSnapshot]:
    """With `count` clusters, or with as many as are really there."""
    checkpoint("searching")
    evidence = dict[int, float]()
    if count is None:
        count, evidence = choose_count(search)
    clusters = find_clusters(search, count)
    note = "A component collapsed onto a few rows from every start, and was dropped. Ask for fewer."
    notes = [note] if len(clusters.assignment.mixture.parts) < count else []
    for snapshot in tent_steps(clusters, search, max_iter, tolerance):
        yield replace(snapshot, notes=(*notes, *snapshot.notes), count_scores=tuple(evidence.items()))


def find_clusters(search: Search, count: int) -> Clusters:
    """Fewer than `count`, if the rows cannot fill as many."""
    data, level = search.data, level_of(search, count)
    dents = [False] if level is None else level.cut.significant_dents(data.rules.significance)
    if not all(dents) and count > search.least and data.is_far.any() and choose_count(search)[0] < count:
        # The other rows have no use for the last cluster, so it goes to the far strays.
        fewer = _at_most(search, count - 1)
        if (group := fewer.is_stray & data.is_far).any():
            return with_cluster_of_strays(fewer, group, search)
    if dents and not any(dents) and data.has_spikes:  # Nothing else divides the rows, so a spike may be a cluster.
        search = replace(search, spreads_spikes=False)
    return _at_most(search, count)


def _at_most(search: Search, count: int) -> Clusters:
    for fewer in range(count, search.least - 1, -1):
        if level := level_of(search, fewer, search.runners_up(fewer)):
            return clusters_of(level, search)
    raise InputError("No mixture could be fitted to these rows. Leave out those with extreme values or weights.")


def iter_levels(search: Search, count: int) -> Iterator[Clusters]:
    """From one cluster up to the best number of components, and at least one beyond `count`."""
    evidence = choose_count(search)[1]
    most = min(max(count + 1, max(evidence, key=evidence.__getitem__, default=1), 3), MAX_COUNT)
    for wanted in range(search.least, most + 1):
        clusters = find_clusters(search, wanted)
        if len(clusters.assignment.mixture.parts) == wanted:
            yield clusters


def other_partitions(search: Search, labels: Ints, count: int) -> list[Clusters]:
    """Up to four that agree with `labels`, at the sample's points, and with each other on under 85% of the rows."""
    wider = replace(search, repeats=2 * search.repeats)
    seen, found = [labels[wider.rows.rows]], list[Clusters]()
    candidates = sorted(wider.candidates(count) + wider.runners_up(count), key=lambda each: -each.score)
    merged = merged_levels(wider, count) if wider.may_merge else []
    for level in [*(Level(each, each.tree.cut(count)) for each in candidates), *merged]:
        own = level.cut.masses.argmax(axis=0)
        if len(found) < 4 and all(agreement(own, other) < 0.85 for other in seen):
            seen.append(own)
            found.append(clusters_of(level, wider))
    return found


def tent_steps(clusters: Clusters, search: Search, max_iter: int, tolerance: float | None) -> Iterator[MixtureSnapshot]:
    data, (assignment, outliers, score) = search.data, clusters
    # EM on tents sharpens the probabilities. Starting from sharper ones saves steps, and ends at likelier tents.
    shares = assignment.probabilities(data.sample.original).T ** 4
    shares = data.with_known(shares / shares.sum(axis=0) + 1e-200)
    # A cluster keeps its rows if the background would take them all, as that of the far strays does.
    is_stray: Bools = outliers & np.isin(shares.argmax(axis=0), shares.argmax(axis=0)[~outliers])
    # Such a cluster is still reported as outliers, unless it has over 2% of the rows.
    outliers = outliers if data.sample.weights[outliers & ~is_stray].sum() <= 0.02 else is_stray
    if isinstance(search.init, str):
        order = data.cluster_order(shares * ~is_stray)
        assignment, shares = assignment.reordered(order), shares[order]
    schedule = em.schedule_after_search(data.sample.dimension, tolerance)

    def run(width: float) -> Iterator[MixtureSnapshot]:
        return em.run_em(data, shares, is_stray, schedule, max_iter, np.random.default_rng(search.seed), width)

    for snapshot in at_least_as_likely_as_one(run, data):
        if snapshot.phase == "done" and not snapshot.notes:
            pairs = zip(assignment.mixture.parts, snapshot.components, strict=True)
            jobs = [(*pair, data.resolution, search.seed) for pair in pairs]
            snapshot = replace(snapshot, smoothings=tuple(search.map_jobs(choose_smoothing, jobs)))
        yield replace(snapshot, outliers=outliers, score=score, assignment=assignment)


def with_tents(clusters: Clusters, search: Search, max_iter: int, tolerance: float | None) -> MixtureSnapshot:
    return last_of(tent_steps(clusters, search, max_iter, tolerance))
