"""A mixture's components, merged two groups at a time across the shallowest dent."""

import itertools
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.compute.lazy import lazy
from lcviz_core.mixture.search.data import Subset
from lcviz_core.mixture.search.parametric import ParametricMixture
from lcviz_core.mixture.search.profile import Profile, profile

Group = tuple[int, ...]  # The components of one cluster


class Cut(NamedTuple):
    groups: tuple[Group, ...]
    masses: Floats  # (K, n) the observations in each cluster, at the search's rows
    profiles: dict[tuple[int, int], Profile]  # For each pair of clusters

    @property
    def weakest_dent(self) -> float:
        return min((each.dent.depth for each in self.profiles.values()), default=1.0)

    def significant_dents(self, errors: float) -> list[bool]:
        return [each.dent.is_significant(errors) for each in self.profiles.values()]


class Tree:
    def __init__(self, mixture: ParametricMixture, rows: Subset) -> None:
        self._mixture, self._rows, self._profiles = mixture, rows, dict[tuple[Group, Group], Profile]()

    def cut(self, count: int) -> Cut:
        groups: list[Group] = [(component,) for component in range(len(self._masses))]
        while len(groups) > count:
            pair = min(itertools.combinations(groups, 2), key=lambda pair: self._profile(*pair).dent.depth)
            groups = [*(group for group in groups if group not in pair), pair[0] + pair[1]]
        profiles = {(i, j): self._profile(groups[i], groups[j]) for i, j in itertools.combinations(range(count), 2)}
        return Cut(tuple(groups), np.array([self._mass(group) for group in groups]), profiles)

    @lazy
    def _masses(self) -> Floats:
        return self._mixture.responsibilities(self._rows) * self._rows.counts

    def _mass(self, group: Group) -> Floats:
        return np.asarray(self._masses[list(group)].sum(axis=0))

    def _profile(self, first: Group, second: Group) -> Profile:
        if (first, second) not in self._profiles:
            self._profiles[first, second] = profile(self._rows.points, self._mass(first), self._mass(second))
        return self._profiles[first, second]
