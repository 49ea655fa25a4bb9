"""The one search: parametric mixtures of more and more components, until the evidence stops rising."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lcviz_core.arrays import Ints
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.compute.lazy import lazy
from lcviz_core.compute.threads import run_together
from lcviz_core.mixture.search.data import UNKNOWN, MixtureData, Subset
from lcviz_core.mixture.search.gaussians import fit_gaussians
from lcviz_core.mixture.search.growing import WardTree, split_partitions
from lcviz_core.mixture.search.objective import SHAPE_INFORMATION, Fit
from lcviz_core.mixture.search.parametric import ParametricMixture
from lcviz_core.mixture.search.refinement import refine, rotated_to_independence
from lcviz_core.mixture.search.rules import Rules
from lcviz_core.mixture.search.starts import LEFT_OUT, first_partitions
from lcviz_core.mixture.search.tree import Tree
from lcviz_core.mixture.settings import MAX_COUNT

# Calls a function with each tuple of arguments, perhaps in parallel, and yields the results in order.
MapJobs = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], Iterator[Any]]


class Candidate(NamedTuple):
    fit: Fit
    tree: Tree
    evidence: float  # The log-likelihood less the cost of the parameters. It compares any two candidates.
    score: float  # With the information term, and shapes that cost more. It compares those of one size.


def run_in_turn(function: Callable[..., Any], jobs: Sequence[tuple[Any, ...]]) -> Iterator[Any]:
    for arguments in jobs:
        checkpoint()
        yield function(*arguments)


@dataclass(frozen=True, eq=False)
class Search:
    """The same seed gives the same candidates, however the jobs are run."""

    data: MixtureData
    init: str | Ints  # A key of STARTS, or a label for each of the sample's points
    repeats: int
    seed: int
    map_jobs: MapJobs = run_in_turn
    spreads_piles: bool = True
    _found: dict[tuple[int, bool], list[Candidate]] = field(default_factory=dict, init=False)
    _optima: dict[int, dict[float, list[ParametricMixture]]] = field(default_factory=dict, init=False)

    @lazy
    def rows(self) -> Subset:
        return self.subset(self.data.rules.rows)

    @property
    def least(self) -> int:
        return max(len(self.data.known), 1)

    @property
    def may_merge(self) -> bool:
        """Known rows, or a given partition, name one component for each cluster."""
        return isinstance(self.init, str) and not len(self.data.known)

    def subset(self, limit: int) -> Subset:
        return self.data.subset(limit, self.spreads_piles)

    def path(self, with_shapes: bool) -> dict[int, Candidate]:
        """The candidate with the most evidence for each number of components, up to two beyond the best of all."""
        leaders: dict[int, Candidate] = {}
        for count in range(self.least, MAX_COUNT + 1):
            if not (candidates := self.candidates(count, with_shapes)):
                break
            leaders[count] = max(candidates, key=lambda each: each.evidence)
            if count >= max(leaders, key=lambda each: leaders[each].evidence) + 2:
                break
        return leaders

    def candidates(self, count: int, with_shapes: bool = True) -> list[Candidate]:
        """Mixtures of `count` components: none, if one collapsed from every start."""
        found, rules = [], self.data.rules
        for is_shaped in (False, True) if with_shapes and rules.shapes else (False,):
            if (count, is_shaped) not in self._found:
                starts = [(optima[0], pooling) for pooling, optima in self.gaussian_optima(count).items()]
                starts += self._sharp_starts(count) if is_shaped else []
                jobs = [(self.rows, start, pooling, is_shaped, rules) for start, pooling in starts]
                self._found[count, is_shaped] = [each for each in self.map_jobs(_refined, jobs) if each]
            found += self._found[count, is_shaped]
        return found

    def runners_up(self, count: int) -> list[Candidate]:
        """Shapes from the next best Gaussian optima. They cost too much for every number of components."""
        rules, optima = self.data.rules, self.gaussian_optima(count).items()
        starts = [(start, pooling) for pooling, each in optima for start in each[1 : 1 + rules.runners_up]]
        return [
            each
            for each in self.map_jobs(_refined, [(self.rows, *each, rules.shapes, rules) for each in starts])
            if each
        ]

    def _sharp_starts(self, count: int) -> list[tuple[ParametricMixture, float]]:
        """Starts for shapes that skip Gaussian EM, which drifts away from a gap between sharp edges.

        They are the given partition; or one component fewer that is split, and one Gaussian more that is merged.
        """
        rules, partitions = self.data.rules, [] if isinstance(self.init, str) else [self.init[self.rows.rows]]
        if rules.sharp_starts and count > 1 and self.may_merge:
            if fewer := self.candidates(count - 1):
                partitions += max(fewer, key=lambda each: (each.fit.is_shaped, each.evidence)).tree.splits()
            if finer := self.candidates(count + 1, with_shapes=False):
                partitions.append(max(finer, key=lambda each: each.evidence).tree.cut(count).masses.argmax(axis=0))
        pooling = rules.poolings[-1]
        return [(fit_gaussians(self.rows, [labels], count, pooling, steps=0)[0], pooling) for labels in partitions]

    def gaussian_optima(self, count: int) -> dict[float, list[ParametricMixture]]:
        if count not in self._optima:
            rows = self._fewer_rows if isinstance(self.init, str) else self.rows
            partitions = self._first_partitions(count)
            poolings = self.data.rules.poolings if count > 1 else self.data.rules.poolings[-1:]
            optima = run_together([partial(fit_gaussians, rows, partitions, count, each) for each in poolings])
            self._optima[count] = dict(zip(poolings, optima, strict=True))
        return self._optima[count]

    def _first_partitions(self, count: int) -> list[Ints]:
        if not isinstance(self.init, str):
            return [self.init[self.rows.rows]]
        rows = self._fewer_rows
        points = rows.columns
        random = np.random.default_rng([self.seed, count])
        is_grown = self.init == "auto" and self.may_merge and count > 1
        repeats = range(self.repeats - is_grown)
        partitions = [each for _ in repeats for each in first_partitions(rows, points, self.init, count, random)]
        if is_grown:
            fewer = [optima[0].responsibilities(rows) for optima in self.gaussian_optima(count - 1).values()]
            coarser = [np.where(each.sum(axis=0) > 0.5, each.argmax(axis=0), LEFT_OUT) for each in fewer]
            partitions += split_partitions(points, rows.counts, coarser, count)
            partitions += [tree.cut(count) for tree in self._ward_trees]
        return partitions

    @lazy
    def _fewer_rows(self) -> Subset:
        """Enough for the starts."""
        return self.subset(self.data.rules.rows // 4)

    @lazy
    def _ward_trees(self) -> list[WardTree]:
        """Of the standardised columns, and of the whitened ones."""
        return [WardTree(self._fewer_rows.columns), WardTree(self._fewer_rows.points)]


def _refined(rows: Subset, start: ParametricMixture, pooling: float, is_shaped: bool, rules: Rules) -> Candidate | None:
    """None if a component has too few rows for a density, and no known row needs it."""
    start = rotated_to_independence(rows, start) if is_shaped else start
    fit = refine(rows, start, pooling, is_shaped, rules.information)
    count, dimension = fit.mixture.skews.shape
    sizes = fit.sizes + 1e-3
    has_collapsed = count > 1 and (sizes[rows.known.max() + 1 :] < dimension + 0.5).any()
    if has_collapsed or not math.isfinite(fit.log_likelihood):
        return None
    # Occam factors: half the log of the ratio of posterior to prior precision, for each parameter
    covariances = dimension * (dimension + 1) / 4 * np.log1p(sizes / fit.pooling).sum() * (count - 1) / count
    shapes = dimension * (dimension + 3) / 4 * np.log1p(SHAPE_INFORMATION * sizes).sum() if fit.is_shaped else 0.0
    means = (dimension + 1) / 2 * count * math.log(rows.total)
    evidence = float(fit.log_likelihood + fit.log_prior - covariances - shapes - means)
    score = evidence - rules.shape_cost * shapes + rules.information * fit.information
    if (is_known := rows.known != UNKNOWN).any():  # Predicting the known rows weighs as a quarter of all rows.
        right = fit.mixture.responsibilities(rows, with_known=False)[rows.known[is_known], is_known]
        score += rows.total / 4 * float(np.log(right + 0.01).mean())
    return Candidate(fit, Tree(fit.mixture, rows), evidence, score)
