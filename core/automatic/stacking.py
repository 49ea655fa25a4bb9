"""The weights that make a sum of densities predict held-out rows best: stacking, as in Smyth and Wolpert (1999)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from lcviz_core.arrays import Bools, Floats
from lcviz_core.automatic import members
from lcviz_core.automatic.rows import DrawnRows, drawn_rows
from lcviz_core.density.closed_form import Density, FiniteMixture
from lcviz_core.density.log_scale import LogScale, OnLogScale
from lcviz_core.density.sample import WeightedSample, prepare_rows
from lcviz_core.errors import InputError

FOLDS = 3
_STEPS = 200  # Of EM for the weights
_PRIOR_ROWS = 15.0  # Spread evenly over the members, since few held-out rows choose among them by chance
# For the single normal density, times the chance that it is the best member. On 100 normal rows, the even prior
# would otherwise cost 0.03 nats a row.
_NORMAL_ROWS = 100.0
_LEAST_WEIGHT = 0.002  # A member with less costs time, and changes nothing.
_MOST_SPILL = 0.01  # Of a member's mass, below zero
_NORMAL = ("plain", "Gaussian mixtures", 1)
_HEAVY_TAILS = ("plain", "heavy tails", 1, 0)

Name = tuple[str, str, int, float]  # The scale, and then the member's own name


class Stack(NamedTuple):
    density: FiniteMixture
    kinds: tuple[str, ...]  # Of its parts


def stack_steps(sample: WeightedSample, random: np.random.Generator) -> Iterator[Stack | None]:
    """None after each fold, and then the result."""
    rows = drawn_rows(sample)
    folds = random.permutation(rows.groups.max() + 1)[rows.groups] % FOLDS
    whole = _members(rows, np.ones(len(folds), np.bool_))
    scores = {name: np.empty(len(folds)) for name in whole if not _spills(name, whole[name], rows.log_scale)}
    for fold in np.unique(folds):
        yield None
        try:
            fitted = _members(rows, folds != fold)
        except InputError:  # Too few rows are left. Only the most cautious member can be trusted.
            fitted = {_HEAVY_TAILS: whole[_HEAVY_TAILS]}
        scores = {name: own for name, own in scores.items() if name in fitted}
        for name, own in scores.items():
            own[folds == fold] = fitted[name].log_density(rows.points[folds == fold])
    is_normal = np.array([name[:3] == _NORMAL for name in scores])
    weights = dict(zip(scores, _stacked(np.array(list(scores.values())), rows.weights, is_normal), strict=True))
    # Whatever the rows so far say, the next may lie far beyond them all.
    least_tails = 1 / (len(folds) + 1)
    kept = {name: weight for name, weight in weights.items() if weight >= _LEAST_WEIGHT}
    kept[_HEAVY_TAILS] = max(weights[_HEAVY_TAILS], least_tails)
    shares = np.array(list(kept.values()))
    kinds = tuple(kind + (", log scale" if scale == "log" else "") for scale, kind, *_ in kept)
    yield Stack(FiniteMixture(shares / shares.sum(), tuple(whole[name] for name in kept)), kinds)


def _members(rows: DrawnRows, is_used: Bools) -> dict[Name, Density]:
    def sample_of(points: Floats) -> WeightedSample:
        return prepare_rows(points[is_used], rows.weights[is_used], None, with_strays=True)[0]

    plain = sample_of(rows.points)
    found: dict[Name, Density] = {
        ("plain", *name): member for name, member in (members.mixtures(plain) | members.tents(plain)).items()
    }
    if (scale := rows.log_scale) is not None:
        logged = members.mixtures(sample_of(scale.apply(rows.points)[0]))
        found |= {("log", *name): OnLogScale(member, scale) for name, member in logged.items()}
    return found


def _spills(name: Name, member: Density, scale: LogScale | None) -> bool:
    """Whether it has noticeable mass below zero in a column that has no negative value."""
    if scale is None or name[0] == "log" or name == _HEAVY_TAILS:
        return False
    draws = member.sample(2000, np.random.default_rng(0))
    return bool(((draws < scale.floors) & scale.is_logged).any(axis=1).mean() > _MOST_SPILL)


def _stacked(log_densities: Floats, row_weights: Floats, is_normal: Bools) -> Floats:
    """From (M, n) held-out log densities, of which some are those of a single normal density."""
    densities = np.exp(np.maximum(log_densities - log_densities.max(axis=0), -100))
    counts = row_weights / row_weights.mean()
    weights = np.full(len(densities), 1 / len(densities))
    chances = scipy.special.softmax(np.log(densities) @ counts)
    prior = _PRIOR_ROWS / len(weights) + _NORMAL_ROWS * chances * is_normal
    for _ in range(_STEPS):
        weights = weights * (densities @ (counts / (weights @ densities))) + prior
        weights /= weights.sum()
    return weights
