"""The default fit of a mixture: the search finds and assigns the clusters, and then each gets a tent."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.errors import InputError
from lcviz_core.mixture.search.candidates import Search
from lcviz_core.mixture.search.clusters import Clusters, clusters_of
from lcviz_core.mixture.search.comparisons import Comparisons
from lcviz_core.mixture.search.levels import Level, agreement, count_evidence, is_supported, level_of, merged_levels
from lcviz_core.mixture.search.separation import PEAK_LEVEL
from lcviz_core.mixture.settings import MAX_COUNT
from lcviz_core.mixture.snapshot import Division, MixtureSnapshot
from lcviz_core.mixture.tents import em
from lcviz_core.mixture.tents.single import at_least_as_likely_as_one
from lcviz_core.mixture.tents.stacking import can_be_smoothed, choose_smoothing

_COLLAPSE = "A component collapsed onto a few rows from every start, and was dropped. Ask for fewer."


class Found(NamedTuple):
    """The result of a search. The tents assign no row, so they can wait until somebody asks for them."""

    without_tents: MixtureSnapshot
    tent_steps: Callable[[], Iterator[MixtureSnapshot]]


def search_for(
    search: Search, count: int | None, max_iter: int, tolerance: float | None, notes: tuple[str, ...]
) -> Found:
    """With `count` clusters, or with as many as are really there."""
    checkpoint("searching")
    clusters = find_clusters(search, count)
    evidence = count_evidence(search) if count is None else {}
    division = plausible_division(search) if count is None and clusters.number == 1 else None
    if count is not None and clusters.number < count:
        notes = (*notes, _COLLAPSE)
    return found(
        clusters, search, max_iter, tolerance, notes=notes, count_scores=tuple(evidence.items()), division=division
    )


def find_clusters(search: Search, count: int | None) -> Clusters:
    """Fewer than `count`, if the rows cannot fill as many. Without a count, the most that the tests support."""
    if count is not None and search.data.has_piles and _has_no_dent(level_of(search, count)):
        search = replace(search, spreads_piles=False)  # Nothing else divides the rows, so a pile may be a cluster.
    evidence = count_evidence(search) if count is None else {}
    most = count or max(evidence, key=evidence.__getitem__, default=search.least)
    for wanted in range(most, search.least - 1, -1):
        needs_support = count is None and wanted > search.least
        for level in _levels_by_merit(search, wanted, needs_support):
            clusters = clusters_of(level, search)
            # Known rows fill their clusters, whatever the densities say.
            if wanted == 1 or len(search.data.known) or clusters.are_filled(search.data.sample.original):
                return clusters
    raise InputError("No mixture could be fitted to these rows. Leave out those with extreme values or weights.")


def _has_no_dent(level: Level | None) -> bool:
    if level is None or not level.cut.tests:
        return False
    return all(test.one_cloud >= PEAK_LEVEL for test in reversed(level.cut.tests.values()))


def _levels_by_merit(search: Search, count: int, needs_support: bool) -> Iterator[Level]:
    """The best first. The runners-up cost time, so they are fitted only for a number of clusters that is taken."""
    plain = level_of(search, count)
    if needs_support and not (plain and is_supported(plain, search)):
        return
    runners_up = search.runners_up(count)
    best = level_of(search, count, runners_up)
    others = sorted([*search.candidates(count), *runners_up], key=lambda each: -each.score)
    for level in itertools.chain([best, plain], (Level(each, each.tree.cut(count)) for each in others)):
        if level is not None and (not needs_support or is_supported(level, search)):
            yield level


def plausible_division(search: Search) -> Division | None:
    """Two clusters, if held-out rows lean towards a dent between them, though not enough to confirm it."""
    level = level_of(search, 2)
    if level is None or level.cut.weakest_dent < search.data.rules.shallow_dent:
        return None
    level = level_of(search, 2, search.runners_up(2)) or level  # That which a user who asks for two will get
    one_cloud = level.cut.tests[0, 1].one_cloud
    sizes = level.cut.masses.sum(axis=1)
    return Division(tuple((sizes / sizes.sum()).tolist()), one_cloud) if one_cloud < 0.5 else None


def iter_levels(search: Search, count: int) -> Iterator[Clusters]:
    """From one cluster up to the best number of components, and at least one beyond `count`."""
    evidence = count_evidence(search)
    most = min(max(count + 1, max(evidence, key=evidence.__getitem__, default=1), 3), MAX_COUNT)
    for wanted in range(search.least, most + 1):
        clusters = find_clusters(search, wanted)
        if clusters.number == wanted:
            yield clusters


def other_partitions(search: Search, labels: Ints, count: int) -> list[Clusters]:
    """Up to four that agree with `labels`, at the sample's points, and with each other on under 85% of the rows."""
    wider = replace(search, repeats=2 * search.repeats)
    seen, others = [labels[wider.rows.rows]], list[Clusters]()
    candidates = sorted(wider.candidates(count) + wider.runners_up(count), key=lambda each: -each.score)
    merged = merged_levels(wider, count) if wider.may_merge else []
    for level in [*(Level(each, each.tree.cut(count)) for each in candidates), *merged]:
        own = level.cut.masses.argmax(axis=0)
        if len(others) < 4 and all(agreement(own, other) < 0.85 for other in seen):
            seen.append(own)
            others.append(clusters_of(level, wider))
    return others


def found(clusters: Clusters, search: Search, max_iter: int, tolerance: float | None, **findings: Any) -> Found:
    """`findings` are further fields of each snapshot."""
    data = search.data
    assignment, outliers, score, cut = clusters
    comparisons = Comparisons.of(cut.rows, cut.masses)
    # EM on tents sharpens the probabilities. Starting from sharper ones saves steps, and ends at likelier tents.
    shares = assignment.probabilities(data.sample.original).T ** 4
    shares = data.with_known(shares / shares.sum(axis=0) + 1e-200)
    # A cluster of known rows keeps its other rows, if the background would take them all.
    is_stray: Bools = outliers & np.isin(shares.argmax(axis=0), shares.argmax(axis=0)[~outliers])
    if isinstance(search.init, str):
        order = data.cluster_order(shares * ~is_stray)
        assignment = assignment.reordered(order)
        comparisons = comparisons.reordered(order)
        shares = shares[order]
    sizes = shares @ (data.sample.weights * ~is_stray)
    without_tents = MixtureSnapshot(
        iteration=0,
        phase="done",
        log_likelihood=math.nan,
        weights=sizes / sizes.sum(),
        components=(),
        sample=data.sample,
        outliers=is_stray,
        background_weight=float(data.sample.weights[is_stray].sum()),
        score=score,
        assignment=assignment,
        comparisons=comparisons,
        **findings,
    )
    return Found(without_tents, partial(_tent_steps, without_tents, shares, search, max_iter, tolerance))


def _tent_steps(
    start: MixtureSnapshot, shares: Floats, search: Search, max_iter: int, tolerance: float | None
) -> Iterator[MixtureSnapshot]:
    data = search.data
    is_stray, assignment = start.outliers, start.assignment
    assert is_stray is not None and assignment is not None
    schedule = em.schedule_after_search(data.sample.dimension, tolerance)

    def run(width: float) -> Iterator[MixtureSnapshot]:
        return em.run_em(data, shares, is_stray, schedule, max_iter, np.random.default_rng(search.seed), width)

    for step in at_least_as_likely_as_one(run, data):
        if step.phase == "done" and not step.notes:
            large = np.flatnonzero(can_be_smoothed(start))
            jobs = [(assignment.mixture.parts[k], step.components[k], data.resolution, search.seed) for k in large]
            chosen = dict(zip(large, search.map_jobs(choose_smoothing, jobs), strict=True))
            step = replace(step, smoothings=tuple(map(chosen.get, range(len(step.components)))))
        yield start.with_tents_of(step)
