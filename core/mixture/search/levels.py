"""From components to clusters: the partition for each number of clusters, and the number that is really there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Ints
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.mixture.search.candidates import Candidate, Search
from lcviz_core.mixture.search.rules import Rules
from lcviz_core.mixture.search.tree import Cut


class Level(NamedTuple):
    candidate: Candidate
    cut: Cut
    gain: float = 0.0  # Of evidence, by as many components as clusters: over one fewer, and over one


def level_of(search: Search, count: int, more: Sequence[Candidate] = ()) -> Level | None:
    """One component for each cluster, unless that cuts a cloud where merged components need not."""
    rules = search.data.rules
    if not (candidates := [*search.candidates(count), *more]):
        return None
    first, likeliest = max(candidates, key=lambda each: each.score), max(candidates, key=lambda each: each.evidence)
    chosen = Level(first, first.tree.cut(count))
    if count == 1 or not search.may_merge:
        return chosen
    rivals = [Level(likeliest, likeliest.tree.cut(count))]
    least = chosen.cut.weakest_dent + rules.dent_margin
    if not _is_deep(chosen, rules):
        rivals += merged_levels(search, count)
    rivals = [
        each for each in rivals if each.cut.weakest_dent > least and all(each.cut.significant_dents(rules.significance))
    ]
    fewer = [*search.candidates(1), *search.candidates(count - 1)]
    gain = likeliest.evidence - max((each.evidence for each in fewer), default=np.inf)
    return max(rivals, key=lambda each: each.cut.weakest_dent, default=chosen)._replace(gain=gain)


def _is_deep(level: Level, rules: Rules) -> bool:
    return level.cut.weakest_dent > rules.deep_dent and all(level.cut.significant_dents(rules.significance))


def merged_levels(search: Search, count: int) -> list[Level]:
    """From the Gaussian mixtures of at least as many components, up to the one with the most evidence."""
    leaders, levels = search.path(with_shapes=False), []
    for size in range(count, max(leaders, key=lambda each: leaders[each].evidence, default=0) + 1):
        levels.append(Level(leaders[size], leaders[size].tree.cut(count)))
        checkpoint()
    return levels


def choose_count(search: Search) -> tuple[int, dict[int, float]]:
    """The most clusters that all have a dent between them, and the evidence for each number of components."""
    rules, leaders = search.data.rules, search.path(with_shapes=True)
    evidence = {count: leader.evidence for count, leader in leaders.items()}
    best = max(evidence, key=evidence.__getitem__, default=search.least)
    chance = rules.chance * search.data.sample.dimension**2 / search.rows.total
    if best == search.least or evidence[best] < evidence[search.least] + chance:
        return search.least, evidence
    for count in range(best, search.least, -1):
        level = level_of(search, count)
        if level is None or level.cut.masses.sum(axis=1).min() < min(rules.few, search.rows.total / rules.few):
            continue
        # Spreading a spike leaves steps in the density. Ignore the shallow dents that they make.
        is_shallow = count == best and not search.data.has_spikes and level.cut.weakest_dent > rules.shallow_dent
        if is_shallow and count > search.least + 1:  # Likewise the notches from a third component in one cloud
            coarse = level_of(search, search.least + 1)
            is_shallow = coarse is not None and any(coarse.cut.significant_dents(rules.significance))
        if _is_deep(level, rules) or is_shallow:
            return count, evidence
    return search.least, evidence


def agreement(first: Ints, second: Ints) -> float:
    """The share of rows that stay together, going from either partition to the other."""
    size = max(first.max(), second.max()) + 1
    table = np.bincount(first * size + second, minlength=size**2).reshape(size, size)
    return float(min(table.max(axis=0).sum(), table.max(axis=1).sum()) / len(first))
