"""A mixture's components, merged two groups at a time across the shallowest dent."""

import itertools
from dataclasses import dataclass

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.mixture.search.data import Subset
from lcviz_core.mixture.search.parametric import ParametricMixture
from lcviz_core.mixture.search.profile import Profile, profile
from lcviz_core.mixture.search.separation import CLOUD_LEVEL, PairTest, neighbours
from lcviz_core.mixture.search.spacings import emptiest_stretch

Components = tuple[int, ...]  # Those of one cluster


@dataclass(frozen=True, eq=False)
class Cut:
    """The clusters at one height of a tree."""

    rows: Subset
    groups: tuple[Components, ...]
    masses: Floats  # (K, n) the observations of each row in each cluster
    profiles: dict[tuple[int, int], Profile]  # For each pair of clusters

    @lazy
    def tests(self) -> dict[tuple[int, int], PairTest]:
        """For the pairs of clusters that face each other. A test is run when it is first asked for its result."""
        are_neighbours = neighbours(self.rows, self.masses)
        pairs = sorted((pair for pair in self.profiles if are_neighbours[pair]), key=self._dent)
        return {pair: PairTest(self.rows, *self.masses[list(pair)]) for pair in pairs}

    @lazy
    def weakest_dent(self) -> float:
        """Between neighbours. The profile's kernel would fill a narrow empty stretch, so such a pair does not count."""
        return next((self._dent(pair) for pair, test in self.tests.items() if not test.has_stretch), 1.0)

    @property
    def has_stretch(self) -> bool:
        """Whether any two neighbouring clusters have an empty stretch between them."""
        return any(test.has_stretch for test in self.tests.values())

    @lazy
    def is_confirmed(self) -> bool:
        """Whether the test finds more than one cloud in each pair of neighbours."""
        return all(test.one_cloud < CLOUD_LEVEL for test in self.tests.values())

    def _dent(self, pair: tuple[int, int]) -> float:
        return self.profiles[pair].dent.depth


class Tree:
    def __init__(self, mixture: ParametricMixture, rows: Subset) -> None:
        self._mixture = mixture
        self._rows = rows
        self._profiles: dict[tuple[Components, Components], Profile] = {}
        self._cuts: dict[int, Cut] = {}

    def cut(self, count: int) -> Cut:
        if count not in self._cuts:
            groups: list[Components] = [(component,) for component in range(len(self._masses))]
            while len(groups) > count:
                pair = min(itertools.combinations(groups, 2), key=lambda pair: self._profile(*pair).dent.depth)
                groups = [*(group for group in groups if group not in pair), pair[0] + pair[1]]
            pairs = itertools.combinations(range(count), 2)
            profiles = {(i, j): self._profile(groups[i], groups[j]) for i, j in pairs}
            self._cuts[count] = Cut(self._rows, tuple(groups), np.array(list(map(self._mass, groups))), profiles)
        return self._cuts[count]

    def splits(self) -> list[Ints]:
        """Labels for one component more. One component is cut at a dent along its own axes, or at an empty stretch."""
        labels = self._masses.argmax(axis=0)
        cuts = []
        for component, (affine, masses) in enumerate(zip(self._mixture.maps, self._masses, strict=True)):
            for axis in affine[:, :-1] @ self._rows.points.T + affine[:, -1:]:
                found = profile(axis[:, None], masses * (axis < 0), masses * (axis >= 0))
                is_beyond = axis * found.line[0] > found.places[found.dent.errors.argmax()]
                cuts.append((found.dent.errors.max(), (labels == component) & is_beyond))
        moved = [max(cuts, key=lambda cut: cut[0])[1]]
        for component in np.unique(labels):
            is_own = labels == component
            stretch = emptiest_stretch(self._rows.columns[is_own], self._rows.counts[is_own])
            if stretch.p_value < 1:
                moved.append(is_own.copy())
                moved[-1][is_own] = stretch.is_beyond
        return [np.where(is_moved, len(self._masses), labels) for is_moved in moved]

    @lazy
    def _masses(self) -> Floats:
        return self._mixture.responsibilities(self._rows) * self._rows.counts

    def _mass(self, group: Components) -> Floats:
        return np.asarray(self._masses[list(group)].sum(axis=0))

    def _profile(self, first: Components, second: Components) -> Profile:
        if (first, second) not in self._profiles:
            self._profiles[first, second] = profile(self._rows.points, self._mass(first), self._mass(second))
        return self._profiles[first, second]
