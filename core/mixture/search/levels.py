"""From components to clusters: the partition for each number of clusters, and the number that is really there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Ints
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.mixture.search.candidates import Candidate, Search
from lcviz_core.mixture.search.tree import Cut


class Level(NamedTuple):
    candidate: Candidate
    cut: Cut
    gain: float = 0.0  # The evidence that as many components as clusters have over one fewer, and over one


def level_of(search: Search, count: int, more: Sequence[Candidate] = ()) -> Level | None:
    """One component for each cluster, unless that cuts a cloud where merged components need not."""
    rules = search.data.rules
    if not (candidates := [*search.candidates(count), *more]):
        return None
    first = max(candidates, key=lambda each: each.score)
    chosen = Level(first, first.tree.cut(count))
    if count == 1 or not search.may_merge:
        return chosen
    if chosen.cut.weakest_dent < rules.deep_dent or not chosen.cut.is_confirmed:
        # If more clusters are asked for than the rows have, the best-scoring candidate may put rows from both sides
        # of a narrow gap into one cluster. A candidate that keeps the gap between two of its clusters is preferred.
        by_score = (Level(each, each.tree.cut(count)) for each in sorted(candidates, key=lambda each: -each.score))
        chosen = next((each for each in by_score if each.cut.has_stretch), chosen)
        rivals = sorted(merged_levels(search, count), key=lambda each: -each.cut.weakest_dent)
        least = chosen.cut.weakest_dent + rules.dent_margin
        chosen = next((each for each in rivals if each.cut.weakest_dent > least and each.cut.is_confirmed), chosen)
    fewer = [*search.candidates(1), *search.candidates(count - 1)]
    gain = max(each.evidence for each in candidates) - max((each.evidence for each in fewer), default=np.inf)
    return chosen._replace(gain=gain)


def merged_levels(search: Search, count: int) -> list[Level]:
    """From the Gaussian mixtures of at least as many components, up to the one with the most evidence."""
    leaders = search.path(with_shapes=False)
    best = max(leaders, key=lambda each: leaders[each].evidence, default=0)
    levels = []
    for size in range(count, best + 1):
        checkpoint()
        levels.append(Level(leaders[size], leaders[size].tree.cut(count)))
    return levels


def count_evidence(search: Search) -> dict[int, float]:
    """For each number of components that was tried."""
    return {count: leader.evidence for count, leader in search.path(with_shapes=True).items()}


def is_supported(level: Level, search: Search) -> bool:
    """Whether each two neighbours have a dent between them that matters, and that the test confirms."""
    rules = search.data.rules
    # Spreading a pile leaves steps in the density, which are dents of the method's own making.
    least_dent = rules.deep_dent if search.data.has_piles else rules.shallow_dent
    return level.cut.weakest_dent > least_dent and level.cut.is_confirmed


def agreement(first: Ints, second: Ints) -> float:
    """The share of rows that stay together, going from either partition to the other."""
    size = max(first.max(), second.max()) + 1
    table = np.bincount(first * size + second, minlength=size**2).reshape(size, size)
    return float(min(table.max(axis=0).sum(), table.max(axis=1).sum()) / len(first))
