"""A mixture's components, merged two groups at a time across the shallowest dent."""

import itertools
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints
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

    def split(self) -> Ints:
        """Labels for one component more: a cut at the most significant dent along any component's own axes."""
        labels, cuts = self._masses.argmax(axis=0), []
        for component, (affine, masses) in enumerate(zip(self._mixture.maps, self._masses, strict=True)):
            for axis in affine[:, :-1] @ self._rows.points.T + affine[:, -1:]:
                found = profile(axis[:, None], masses * (axis < 0), masses * (axis >= 0))
                is_beyond = axis * found.line[0] > found.places[found.dent.errors.argmax()]
                cuts.append((found.dent.errors.max(), (labels == component) & is_beyond))
        return np.where(max(cuts, key=lambda cut: cut[0])[1], len(self._masses), labels)

    @lazy
    def _masses(self) -> Floats:
        return self._mixture.responsibilities(self._rows) * self._rows.counts

    def _mass(self, group: Group) -> Floats:
        return np.asarray(self._masses[list(group)].sum(axis=0))

    def _profile(self, first: Group, second: Group) -> Profile:
        if (first, second) not in self._profiles:
            self._profiles[first, second] = profile(self._rows.points, self._mass(first), self._mass(second))
        return self._profiles[first, second]
