"""EM for mixtures of log-concave densities, as a generator of snapshots."""

import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import logsumexp, softmax

from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture.collapse import has_collapsed, mend_start
from lcviz_core.mixture.component import Component, fit_component
from lcviz_core.solvers.snapshots import Snapshot

# The least responsibility that an M-step grants a point. It starts high, so that the edges of the components stay
# soft while points still change sides, and falls with each step.
_FIRST_FLOOR, _LAST_FLOOR = 1e-2, 1e-8
_FLOOR_DECAY = 0.6
_PATIENCE = 3
# A density this far below that of the Gaussians is as good as none. Points of ordinary weight lie well above it.
_LOG_EMPTY = math.log(1e-6)


@dataclass(frozen=True, eq=False, kw_only=True)
class MixtureSnapshot:
    iteration: int
    phase: str  # "start", "em" or "done"
    log_likelihood: float  # Of exactly normalised components
    weights: Floats
    converged: bool = False
    components: tuple[Snapshot, ...] = field(repr=False)
    start_labels: Ints = field(repr=False)
    notes: tuple[str, ...] = ()  # What has collapsed so far

    def log_density(self, points: Floats) -> Floats:
        return np.asarray(logsumexp(self._log_terms(points), axis=1))

    def responsibilities(self, points: Floats) -> Floats:
        """(m, K). Where no component has density to speak of, Gaussians with their moments decide.

        That is outside the hull, and in the gaps between clusters, where the slopes of the tents rest on no data.
        """
        terms = self._log_terms(points)
        gaussians = np.column_stack([_gaussian_like(fit.tent(), points) for fit in self.components])
        gaussians += np.log(self.weights)
        is_empty = terms.max(axis=1) < gaussians.max(axis=1) + _LOG_EMPTY
        return np.asarray(softmax(np.where(is_empty[:, None], gaussians, terms), axis=1))

    def _log_terms(self, points: Floats) -> Floats:
        return np.column_stack([fit.tent().log_density(points) for fit in self.components]) + np.log(self.weights)


def run_em(
    sample: WeightedSample, labels: Ints, count: int, max_iter: int, tolerance: float, random: np.random.Generator
) -> Iterator[MixtureSnapshot]:
    """From labels 0 to count - 1 at the sample's points, until three steps gain under `tolerance` a point."""
    # An M-step is only so exact, however few the points.
    tolerance *= max(1, 250 * sample.dimension / sample.nominal_size)
    memberships, notes = mend_start(sample, labels, count)
    responsibilities = soften(sample.points, sample.weights, memberships)
    if any(has_collapsed(sample, column) for column in responsibilities.T):
        responsibilities = memberships + 1e-3 * responsibilities
        responsibilities /= responsibilities.sum(axis=1, keepdims=True)
    weights = np.einsum("i,ik->k", sample.weights, responsibilities)
    components = [fit_component(sample, column, _FIRST_FLOOR, None, random) for column in responsibilities.T]
    history = [_mean_log_density(sample, weights, components)]

    def snapshot(iteration: int, phase: str) -> MixtureSnapshot:
        return MixtureSnapshot(
            iteration=iteration,
            phase=phase,
            log_likelihood=sample.total_weight * history[-1],
            weights=weights,
            components=tuple(component.fit for component in components),
            start_labels=labels,
            notes=tuple(notes),
        )

    last, converged, previous, streak = snapshot(0, "start"), False, responsibilities, 0
    yield last
    for iteration in range(1, max_iter + 1):
        responsibilities = _expect(weights, components)
        while len(components) > 1 and (collapsed := _find_collapsed(sample, responsibilities)) is not None:
            notes.append(
                f"A component collapsed onto a few points at step {iteration}, and was dropped. Ask for fewer."
            )
            del components[collapsed]
            weights = np.delete(weights, collapsed) / np.delete(weights, collapsed).sum()
            responsibilities, history = _expect(weights, components), []

        floor = max(_FIRST_FLOOR * _FLOOR_DECAY**iteration, _LAST_FLOOR)
        targets = _extrapolate(responsibilities, previous if history else responsibilities, streak)
        fits = [
            fit_component(sample, column, floor, old.fit, random)
            for column, old in zip(targets.T, components, strict=True)
        ]
        weights, components, best = _keep_what_gains(sample, weights, components, fits)
        previous, streak = responsibilities, streak + 1 if all(map(operator.is_, components, fits)) else 0
        history.append(best)
        last = snapshot(iteration, "em")
        yield last
        if converged := len(history) > _PATIENCE and best - history[-1 - _PATIENCE] < tolerance and floor < 1e-5:
            break
    yield replace(last, phase="done", converged=converged)


def _extrapolate(responsibilities: Floats, previous: Floats, streak: int) -> Floats:
    """Where components overlap, EM crawls in one direction for hundreds of steps. Nesterov's momentum shortens that."""
    targets = np.maximum(responsibilities + streak / (streak + 3) * (responsibilities - previous), responsibilities / 4)
    return np.asarray(targets / targets.sum(axis=1, keepdims=True))


def _keep_what_gains(
    sample: WeightedSample, weights: Floats, old: list[Component], new: list[Component]
) -> tuple[Floats, list[Component], float]:
    """An M-step is only nearly exact, and may overshoot. Take all the new components, or else those that do no harm."""
    best = weights, old, _mean_log_density(sample, weights, old)
    for changed in (range(len(old)), *([k] for k in range(len(old)))):
        trial = [new[k] if k in changed else component for k, component in enumerate(best[1])]
        trial_weights = np.einsum("i,ik->k", sample.weights, _expect(best[0], trial))
        if trial_weights.min() > 0 and (value := _mean_log_density(sample, trial_weights, trial)) >= best[2]:
            best = trial_weights, trial, value
            if len(changed) == len(old):
                break
    return best


def _log_terms(weights: Floats, components: Sequence[Component]) -> Floats:
    return np.log(weights)[:, None] + np.array([component.log_densities for component in components])


def _expect(weights: Floats, components: Sequence[Component]) -> Floats:
    return np.asarray(softmax(_log_terms(weights, components), axis=0)).T


def _mean_log_density(sample: WeightedSample, weights: Floats, components: Sequence[Component]) -> float:
    return float(np.einsum("i,i", sample.weights, np.logaddexp.reduce(_log_terms(weights, components))))


def _find_collapsed(sample: WeightedSample, responsibilities: Floats) -> int | None:
    smallest_first = np.argsort(responsibilities.sum(axis=0))
    return next((int(k) for k in smallest_first if has_collapsed(sample, responsibilities[:, k])), None)


def _gaussian_like(tent: Tent, points: Floats) -> Floats:
    return gaussian_log_density(tent.whitening.apply(points), *tent.whitened_moments) + tent.whitening.log_jacobian


def gaussian_log_density(points: Floats, mean: Floats, covariance: Floats) -> Floats:
    """Without the constant in 2π, and finite however far out the point is."""
    root = np.linalg.cholesky(covariance)
    standard = np.clip(np.einsum("ij,kj->ik", points - mean, np.linalg.inv(root)), -1e100, 1e100)
    return np.asarray(-np.einsum("ij,ij->i", standard, standard) / 2 - np.log(np.diag(root)).sum())


def soften(points: Floats, weights: Floats, memberships: Floats) -> Floats:
    """The responsibilities (n, K) of Gaussians fitted to hard memberships, which would otherwise never change."""
    terms = [
        np.log((weights * column).sum()) + gaussian_log_density(points, *weighted_moments(points, weights * column))
        for column in memberships.T
    ]
    return np.asarray(softmax(np.column_stack(terms), axis=1))
