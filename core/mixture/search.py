"""The search for clusters among parametric mixtures, which are hundreds of times as quick to fit as tents."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.mixture.data import UNKNOWN, MixtureData, Subset
from lcviz_core.mixture.gaussian_em import fit_gaussians
from lcviz_core.mixture.parametric import ParametricMixture
from lcviz_core.mixture.refinement import (
    INFORMATION_WEIGHT,
    POWER_INFORMATION,
    SKEW_INFORMATION,
    Fit,
    refine,
    rotated_to_independence,
)
from lcviz_core.mixture.starts import first_partitions

# Calls a function with each tuple of arguments, perhaps in parallel, and yields the results in order.
MapJobs = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], Iterator[Any]]

_POOLINGS = (1000.0, 30.0, 3.0)  # Nearly equal covariances, similar ones, and nearly free ones
_FINALISTS = 4  # For each pooling
# Every finalist gets so many steps. It gets the rest if it is then at most so many nats, and nats a row, behind.
_FIRST_STEPS, _CATCH_UP_NATS, _CATCH_UP_SHARE = 15, 30.0, 0.01
_SAME_PARTITION = 0.95  # The share of rows on which two starts must agree to count as one
# Points for the starts, for the finalists, and for the winner. More finds smaller clusters, and takes longer.
_START_POINTS, _FINALIST_POINTS, _WINNER_POINTS = 1500, 6000, 100_000
# A shape must earn its Occam factor twice over. Otherwise, on real tables, flat-topped components tile one cluster.
_SHAPE_COST = 2.0
_COMPACTNESS_WEIGHT = 0.1  # On k-means' criterion. It decides between partitions that are about equally likely.
_KNOWN_SHARE = 0.25  # In the score, predicting the known rows weighs as much as this share of all rows.
_KEPT_PARTITION = 0.99
_MIN_FAR_CLUSTER = 0.05  # Fewer far rows than this share are strays, however close together.


class Candidate(NamedTuple):
    fit: Fit
    labels: Ints  # On the finalists' subset
    evidence: float  # The log-likelihood less the cost of the parameters, which compares numbers of clusters
    entropy: float  # Of the rows' responsibilities
    score: float  # Per row; it compares partitions into equally many clusters


class _Context(NamedTuple):
    """What a job needs of the data."""

    subset: Subset
    background: float
    to_standard: Floats


def run_in_turn(function: Callable[..., Any], jobs: Sequence[tuple[Any, ...]]) -> Iterator[Any]:
    return (function(*arguments) for arguments in jobs)


@dataclass(frozen=True, eq=False)
class Search:
    """The same seed gives the same candidates, however the jobs are run."""

    data: MixtureData
    init: str | Ints  # A key of STARTS, or a label for each of the sample's points
    repeats: int
    seed: int
    map_jobs: MapJobs = run_in_turn
    _found: dict[int, list[Candidate]] = field(default_factory=dict, init=False)

    def candidates(self, count: int) -> Generator[None, None, list[Candidate]]:
        """Mixtures of `count` clusters: none, if a cluster collapsed in every one. It yields between pieces of work."""
        if count in self._found:
            return self._found[count]
        data, random = self.data, np.random.default_rng([self.seed, count])
        small, large = self.subset(_START_POINTS), self.subset(_FINALIST_POINTS)
        if isinstance(self.init, str):
            partitions = [
                p for _ in range(self.repeats) for p in first_partitions(data, small, self.init, count, random)
            ]
        else:
            small, partitions = large, [self.init[large.rows]]
        context, finalists = _Context(large, data.background, data.to_standard), []
        for pooling in _POOLINGS if count > 1 else _POOLINGS[-1:]:
            mixtures = fit_gaussians(small, partitions, count, pooling, data.background)
            distinct = _distinct(small, mixtures, data.background, _FINALISTS + self.repeats - 1)
            finalists += [(context, mixture, pooling) for mixture in distinct]
            yield None
        found: list[Candidate] = []
        for several in self.map_jobs(_first_round, finalists):
            found += several
            yield None
        for several in self.map_jobs(_second_round, [(context, each.fit) for each in _promising(found, large.total)]):
            found += several
            yield None
        return self._found.setdefault(count, found)

    def finish(self, candidate: Candidate) -> ParametricMixture:
        """Refine it to the end, and on more of a large sample, which can afford a shape."""
        fit, background = candidate.fit, self.data.background
        subset, is_large = self.subset(_WINNER_POINTS), self.data.sample.size > _FINALIST_POINTS
        start = (
            rotated_to_independence(subset, fit.mixture, background) if is_large and not fit.is_shaped else fit.mixture
        )
        refined = refine(subset, start, fit.pooling, fit.is_shaped or is_large, background).mixture
        shares = refined.responsibilities(subset.points, background, subset.known)
        if not _is_sound(subset, shares):
            return fit.mixture
        return self._sharpened(refined, shares, fit.is_shaped or is_large) if self.data.has_spikes else refined

    def _sharpened(self, mixture: ParametricMixture, shares: Floats, is_shaped: bool) -> ParametricMixture:
        """Refit with the spikes at their true width, if that keeps the partition."""
        subset, background = self.with_sharp_spikes().subset(_WINNER_POINTS), self.data.background
        sharp = mixture
        for _ in range(3):  # A component may have to narrow a thousandfold, and each run rescales the variables.
            sharp = refine(subset, sharp, 0.0, is_shaped, background).mixture
        new_shares = sharp.responsibilities(subset.points, background, subset.known)
        is_kept = agreement(shares.argmax(axis=0), new_shares.argmax(axis=0)) > _KEPT_PARTITION
        return sharp if is_kept and _is_sound(subset, new_shares) else mixture

    def with_sharp_spikes(self) -> "Search":
        """The search in which a spike has only the width of the resolution."""
        return replace(self, data=replace(self.data, spike_widths=self.data.tie_widths))

    def subset(self, limit: int = _FINALIST_POINTS) -> Subset:
        return self.data.subset(limit, np.random.default_rng(self.seed))


def agreement(first: Ints, second: Ints) -> float:
    """The share of rows that stay together, going from either partition to the other."""
    size = max(first.max(), second.max()) + 1
    table = np.bincount(first * size + second, minlength=size**2).reshape(size, size)
    return float(min(table.max(axis=0).sum(), table.max(axis=1).sum()) / len(first))


def _distinct(
    subset: Subset, mixtures: list[ParametricMixture], background: float, limit: int
) -> list[ParametricMixture]:
    kept: list[tuple[ParametricMixture, Ints]] = []
    for mixture in mixtures:
        shares = mixture.responsibilities(subset.points, background, subset.known)
        labels = shares.argmax(axis=0)
        if _is_sound(subset, shares) and all(agreement(labels, other) < _SAME_PARTITION for _, other in kept):
            kept.append((mixture, labels))
        if len(kept) == limit:
            break
    return [mixture for mixture, _ in kept]


def _is_sound(subset: Subset, shares: Floats) -> bool:
    """Every cluster has enough rows for a density, and none is a handful of far rows."""
    sizes, far = (
        np.einsum("kn,n->k", shares[:-1], counts) for counts in (subset.counts, subset.counts * subset.is_far)
    )
    needed = np.where(far > sizes / 2, _MIN_FAR_CLUSTER * subset.total, 0).clip(subset.points.shape[1] + 0.5)
    is_needed_anyway = np.arange(len(sizes)) <= subset.known.max()  # There are labels for it, or for a later one.
    return len(sizes) == 1 or bool(((sizes >= needed) | is_needed_anyway).all())


def _first_round(context: _Context, start: ParametricMixture, pooling: float) -> list[Candidate]:
    """As Gaussians, and a few steps with shapes."""
    subset, background, _ = context
    rotated = rotated_to_independence(subset, start, background)
    fits = [refine(subset, each, pooling, each is rotated, background, _FIRST_STEPS) for each in (start, rotated)]
    return [candidate for fit in fits if (candidate := _assess(context, fit))]


def _promising(candidates: list[Candidate], total: float) -> list[Candidate]:
    """The shaped ones that may yet catch up, and the best of each pooling."""
    least = max((each.evidence for each in candidates), default=0.0) - _CATCH_UP_NATS - _CATCH_UP_SHARE * total
    shaped = sorted((each for each in candidates if each.fit.is_shaped), key=lambda each: -each.evidence)
    leaders = {each.fit.pooling: each for each in reversed(shaped)}
    return [each for each in shaped if each.evidence >= least or each is leaders[each.fit.pooling]]


def _second_round(context: _Context, fit: Fit) -> list[Candidate]:
    """To the end, and then with free covariances."""
    subset, background, _ = context
    fits = [refine(subset, fit.mixture, fit.pooling, True, background)]
    if fit.pooling > _POOLINGS[-1]:
        fits.append(refine(subset, fits[0].mixture, _POOLINGS[-1], True, background))
    return [candidate for each in fits if (candidate := _assess(context, each))]


def _assess(context: _Context, fit: Fit) -> Candidate | None:
    """None if a cluster has collapsed."""
    subset, background, to_standard = context
    mixture, total = fit.mixture, subset.total
    count, dimension = mixture.skews.shape
    shares = mixture.responsibilities(subset.points, background, subset.known)
    if not (math.isfinite(fit.log_likelihood) and _is_sound(subset, shares)):
        return None
    sizes = np.einsum("kn,n->k", shares[:-1], subset.counts) + 1e-3

    # Occam factors: half the log of the ratio of posterior to prior precision, for each parameter
    covariances = dimension * (dimension + 1) / 4 * np.log1p(sizes / fit.pooling).sum() * (count - 1) / count
    skews, powers = (np.log1p(each * sizes).sum() for each in (SKEW_INFORMATION, POWER_INFORMATION))
    shapes = fit.is_shaped * (dimension / 2 * (skews + powers) + dimension * (dimension - 1) / 4 * powers)
    penalised = fit.log_likelihood + fit.log_prior - covariances
    evidence = penalised - shapes - (dimension + 1) / 2 * np.log(sizes).sum()

    scatters = np.square(np.linalg.inv(mixture.maps[..., :-1]).swapaxes(1, 2) @ to_standard).sum(axis=(1, 2))
    compactness = -total * dimension / 2 * math.log(sizes @ scatters / sizes.sum() / dimension)
    score = penalised - _SHAPE_COST * shapes + INFORMATION_WEIGHT * fit.information + _COMPACTNESS_WEIGHT * compactness
    if (is_known := subset.known != UNKNOWN).any():
        predicted = mixture.responsibilities(subset.points[is_known], -np.inf)
        right = predicted[subset.known[is_known], np.arange(is_known.sum())]
        score += _KNOWN_SHARE * total * np.log(right + 0.01).mean()
    entropy = -float(np.einsum("kn,kn,n", shares, np.log(shares + 1e-300), subset.counts))
    return Candidate(fit, shares.argmax(axis=0), float(evidence), entropy, float(score / total))
