"""Choosing among the search's candidates: the partition, the number of clusters, and the alternatives."""

import itertools
import math
from collections.abc import Generator

import numpy as np
from scipy.linalg import eigh

from lcviz_core.arrays import Floats, dot
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.sample import prepare_sample
from lcviz_core.errors import InputError
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture.data import Subset
from lcviz_core.mixture.search import Candidate, Search, agreement
from lcviz_core.solvers.table import automatic_solver

MAX_COUNT = 12
# The score may overrule the evidence by so many nats. Without a limit it would halve a large cluster and overlook a
# small one. Agreement with the labels of real tables rose up to 20, and fell on unequal clusters beyond.
_LEEWAY = 20.0
_ENTROPY_WEIGHT = 0.1  # Against a further cluster that only reshapes another
_UNCLEAR_ENTROPY = 0.25  # In nats a row: about that of two normal clusters two and a half deviations apart
CHANCE_GAIN = 5.0  # The evidence, in nats, that a needless cluster can gain by chance
_PATIENCE = 2  # Numbers of clusters in a row that may fail to gain
_DIFFERENT = 0.85  # Alternatives agree on less than this share of the rows.
# In nats. Parts of one log-concave cloud rarely reach the first. Once there are clusters, one more needs less.
MIN_SEPARATION, _NEXT_SEPARATION = 6.0, 3.5


def ranked(candidates: list[Candidate]) -> list[Candidate]:
    """By score, but with those first that the evidence allows."""
    least = best_evidence(candidates) - _LEEWAY
    return sorted(candidates, key=lambda each: (each.evidence < least, -each.score))


def best_evidence(candidates: list[Candidate]) -> float:
    return max((candidate.evidence for candidate in candidates), default=-math.inf)


def choose_count(search: Search, least: int, most: int) -> Generator[None, None, tuple[int, dict[int, float]]]:
    """The number of clusters, and the evidence for each that was tried. It yields between pieces of work.

    The parametric components may need several for one log-concave cluster of another shape. So a number counts only
    if no two of its clusters together look log-concave.
    """
    scores, best = dict[int, float](), least
    for count in range(least, most + 1):
        if not (candidates := (yield from search.candidates(count))):
            break
        top = max(candidates, key=_count_score)
        scores[count] = _count_score(top)
        is_next = 1 < best == count - 1
        if scores[count] > scores[best] + CHANCE_GAIN and is_separated(
            search, top, _NEXT_SEPARATION if is_next else MIN_SEPARATION
        ):
            best = count
        if count - max(scores, key=scores.__getitem__) >= _PATIENCE or count - best >= 2 * _PATIENCE:
            break
    return best, scores


def _count_score(candidate: Candidate) -> float:
    return candidate.evidence - _ENTROPY_WEIGHT * candidate.entropy


def is_clear(search: Search, candidate: Candidate) -> bool:
    """Whether its clusters are separated, and most rows are sure of theirs."""
    return candidate.entropy < _UNCLEAR_ENTROPY * search.subset().total and is_separated(search, candidate)


def is_separated(search: Search, candidate: Candidate, nats: float = MIN_SEPARATION) -> bool:
    """Whether no two of its clusters together look log-concave."""
    subset = search.subset()
    shares = candidate.fit.mixture.responsibilities(subset.points, search.data.background, subset.known)[:-1]
    return all(separation(subset, *pair) > nats for pair in itertools.combinations(shares, 2))


def separation(subset: Subset, first: Floats, second: Floats) -> float:
    """How much likelier two log-concave densities are than one, for two clusters' rows seen along a line.

    Every projection of a log-concave density is log-concave, so this stays at a few nats for two parts of one. The
    lines are the linear discriminant, and those along which the clusters' widths differ most.
    """
    used = first + second > 0.01
    if min(first[used].sum(), second[used].sum()) <= 0:
        return 0.0
    points, weights = subset.points[used], np.array([first[used], second[used]]) * subset.counts[used]
    (mean, covariance), (other_mean, other_covariance) = (weighted_moments(points, each) for each in weights)
    both = covariance + other_covariance
    both += 1e-12 * (np.trace(both) + 1e-6) * np.eye(len(both))
    lines = [np.linalg.solve(both, mean - other_mean), *eigh(covariance, both)[1].T[[0, -1]]]
    gains = []
    for line in lines[: 1 if len(both) == 1 else None]:
        try:
            gains.append(_gain_of_two(points @ line, weights))
        except InputError:  # A cluster is a single value along this line.
            return math.inf
        if gains[-1] > MIN_SEPARATION:
            break
    return max(gains)


def _gain_of_two(positions: Floats, weights: Floats) -> float:
    def log_term(own: Floats) -> Floats:
        sample = prepare_sample(positions, np.where(own > 1e-6, own, 0))
        tent = last_of(automatic_solver(1).solve(sample, np.random.default_rng(0))).tent()
        return tent.log_density(positions[:, None]) + math.log(own.sum())

    together = weights.sum(axis=0)
    two, one = np.logaddexp(*map(log_term, weights)), log_term(together)
    used = np.isfinite(two) & np.isfinite(one)
    return dot(together[used], two[used] - one[used])


def clearly_different(candidates: list[Candidate], first_labels: np.ndarray, limit: int) -> list[Candidate]:
    """The best few whose partitions differ from `first_labels` and from each other."""
    kept: list[Candidate] = []
    for candidate in candidates:
        others = [first_labels, *(each.labels for each in kept)]
        if len(kept) < limit and all(agreement(candidate.labels, other) < _DIFFERENT for other in others):
            kept.append(candidate)
    return kept
