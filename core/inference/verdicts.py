"""What a fitted mixture's rows say of its clusters: the valleys between them, and whether each one is needed."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.sample import prepare_rows
from lcviz_core.errors import InputError
from lcviz_core.mixture.search.candidates import Search
from lcviz_core.mixture.search.clusters import clusters_of
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.search.levels import level_of
from lcviz_core.mixture.search.profile import profile
from lcviz_core.mixture.search.rules import Rules
from lcviz_core.mixture.snapshot import MixtureSnapshot
from lcviz_core.mixture.tents.component import MAX_STEPPING_DIMENSION
from lcviz_core.solvers.bandwidth import validate


class Verdict(NamedTuple):
    kind: str  # "apart", "overlapping" or "cut"
    neighbour: int  # The cluster that it is cut from, or else the one across its shallowest valley


class Pairs:
    """It needs only the rows and their probabilities, so it serves the paper's EM too."""

    def __init__(self, fit: MixtureSnapshot) -> None:
        self.fit, data, rules = fit, MixtureData(fit.sample), Rules()
        self._rows = rows = data.subset(rules.rows, np.random.default_rng(0))
        is_kept = True if fit.outliers is None else ~fit.outliers[rows.rows]
        self._masses = fit.responsibilities(fit.points[rows.rows]).T * rows.counts * is_kept
        count = len(self._masses)
        self.separations = np.zeros((count, count))
        self._is_apart, self._has_dent, self._is_smooth = np.zeros((3, count, count), np.bool_)
        for pair in itertools.combinations(range(count), 2):
            (valley, dent, *_), both = profile(rows.points, *self._masses[list(pair)]), (pair, pair[::-1])
            is_empty = self._masses[list(pair)].sum(axis=1).min() < 1e-6  # A cluster of strays, far from all others
            is_deep = valley.depth > rules.shallow_dent and valley.is_significant(rules.significance)
            self.separations[both], self._is_apart[both] = 1.0 if is_empty else valley.depth, is_empty or is_deep
            self._has_dent[both] = dent.is_significant(rules.significance)
            self._is_smooth[both] = dent.depth < rules.shallow_dent

    def verdicts(self) -> list[Verdict]:
        """For each cluster, if there are several."""
        is_needed, found = functools.cache(self._predicts_better), []
        for own, separations in enumerate(self.separations if len(self.separations) > 1 else ()):
            others = [int(other) for other in np.argsort(separations) if other != own]
            near = [other for other in others if not self._is_apart[own, other]]
            cut = next((other for other in near if not is_needed(*sorted((own, other)))), None)
            kind = "cut" if cut is not None else "overlapping" if near else "apart"
            found.append(Verdict(kind, (near or others)[0] if cut is None else cut))
        return found

    def _predicts_better(self, first: int, second: int) -> bool:
        """Whether two clusters predict the pair's held-out rows better than one component.

        Without a significant dent they may be one log-concave cloud of an odd shape. Then they must lead by two
        standard errors, and up to 3-D also against a smoothed tent, alone or averaged with the component. With hardly
        any dent they must lead by 0.2 nats a row, as clusters that cross do, and the halves of a triangle do not.
        """
        rows, random, own = self._rows, np.random.default_rng(0), self._masses[[first, second]]
        used = random.permutation(np.flatnonzero(own.sum(axis=0) > random.random(own.shape[1]) * rows.counts))[:1500]
        points, weights, labels = rows.points[used], rows.counts[used], own[:, used].argmax(axis=0)
        try:
            sample, positions = prepare_rows(points, weights, None)
            two, *rivals = (_held_out(points, weights, each) for each in (labels, 0 * labels))
        except InputError:  # Too few rows to hold any out
            return False
        if self._has_dent[first, second]:
            return bool(weights @ (two - rivals[0]) > 0)
        if sample.dimension <= MAX_STEPPING_DIMENSION and (tent := validate(sample, (0.15, 0.4), 3, 3, random)):
            rivals += [
                tent.log_densities[positions],
                np.logaddexp(tent.log_densities[positions], rivals[0]) - np.log(2),
            ]
        leads, shares = two - max(rivals, key=weights.dot), weights / weights.sum()
        least = max(2 * np.linalg.norm((leads - leads @ shares) * shares), 0.2 if self._is_smooth[first, second] else 0)
        return bool(leads @ shares > least)


def _held_out(points: Floats, weights: Floats, labels: Ints) -> Floats:
    """Each row's log density under components that were fitted to the other two thirds, from these labels."""
    scores = np.empty(len(points))
    for fold in range(3):
        is_seen = np.arange(len(points)) % 3 != fold
        sample, positions = prepare_rows(points[is_seen], weights[is_seen], None)
        start = np.zeros(sample.size, np.int64)
        start[positions] = labels[is_seen]
        search = Search(MixtureData(sample, with_strays=False, rules=Rules(information=0)), start, 1, 0)
        if (level := level_of(search, int(labels.max()) + 1)) is None:
            raise InputError("A component collapsed.")
        scores[~is_seen] = clusters_of(level, search).assignment.mixture.log_density(points[~is_seen])
    return scores
