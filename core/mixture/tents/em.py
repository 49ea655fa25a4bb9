"""EM for a mixture of tents (Section 3.3 of the paper), as a generator of snapshots."""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from lcviz_core.arrays import Bools, Floats, dot
from lcviz_core.density.closed_form import UniformBox
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.snapshot import MixtureSnapshot
from lcviz_core.mixture.tents.component import MAX_STEPPING_DIMENSION, Component, ComponentFit
from lcviz_core.solvers.sparse.presets import PRESETS, SparseSettings

_LAST_FLOOR = 1e-8


class Schedule(NamedTuple):
    """The floor is the least responsibility that an M-step grants a row. It falls from step to step."""

    first_floor: float
    floor_decay: float
    tolerance: float  # EM stops when three steps together gain less than this, in nats a row.
    least_gain: float  # In nats, however few the rows
    settings: SparseSettings  # EM comes back to each component many times, so no one M-step needs to be thorough.
    last_settings: SparseSettings | None  # For one more M-step at the end
    keeps_clusters: bool = True  # Whether each row stays in the cluster that it starts in


def schedule_from_labels(tolerance: float | None) -> Schedule:
    """From a hard partition the edges must stay soft for long, while rows change sides."""
    settings = replace(PRESETS["default"], splits=1, patience=0.5, polish_steps=0)
    return Schedule(1e-2, 0.6, 5e-5 if tolerance is None else tolerance, 0.025, settings, None, keeps_clusters=False)


def schedule_after_search(dimension: int, tolerance: float | None) -> Schedule:
    """A few short M-steps and a longer one end within 0.01 nats a row of full EM. Above 3-D, steps gain nothing."""
    if dimension > MAX_STEPPING_DIMENSION:
        return Schedule(_LAST_FLOOR, 0.0, np.inf, 0.0, PRESETS["quick"], None)
    short = replace(PRESETS["default"], grid_density=0.25, splits=0, patience=0.5, max_steps=12, polish_steps=0)
    last = replace(PRESETS["default"], grid_density=0.6, splits=2, patience=0.3, max_steps=30, polish_steps=15)
    gain = dimension**2 if tolerance is None else 0.025
    return Schedule(1e-3, 0.1, 3e-3 if tolerance is None else tolerance, gain, short, last)


def run_em(
    data: MixtureData,
    responsibilities: Floats,
    is_stray: Bools,
    schedule: Schedule,
    max_iter: int,
    random: np.random.Generator,
    width: float = 1.0,
) -> Iterator[MixtureSnapshot]:
    """From responsibilities (K, n) of the rows that are no strays. The likelihood never falls."""
    likelihood = _Likelihood(data, is_stray)
    tolerance = max(schedule.tolerance, schedule.least_gain / data.observations)
    first = responsibilities = responsibilities * ~is_stray
    start_labels = np.where(is_stray, -1, responsibilities.argmax(axis=0))
    components = [Component(data, row, is_stray, width) for row in responsibilities]

    def m_step(
        targets: Floats, floor: float, settings: SparseSettings, old: Sequence[ComponentFit | None]
    ) -> list[ComponentFit]:
        return [
            fit
            if fit is not None and component.has_collapsed(target)
            else component.fit(target, floor, fit and fit.snapshot, settings, random)
            for component, target, fit in zip(components, targets, old, strict=True)
        ]

    def e_step() -> Floats:
        """(3.9). A row that would leave its cluster may get its first responsibilities back, to hold the boundary."""
        shares = likelihood.e_step(weights, fits)
        return np.where(schedule.keeps_clusters & (shares.argmax(axis=0) != start_labels), first, shares)

    def snapshot(iteration: int, phase: str, converged: bool = False) -> MixtureSnapshot:
        return MixtureSnapshot(
            iteration=iteration,
            phase=phase,
            log_likelihood=data.sample.total_weight * history[-1],
            weights=weights,
            converged=converged,
            components=tuple(fit.snapshot for fit in fits),
            sample=data.sample,
            background_weight=likelihood.background_weight,
        )

    weights = likelihood.weights(responsibilities)
    first_settings = replace(schedule.settings, max_steps=2 * schedule.settings.max_steps)
    fits = m_step(responsibilities, schedule.first_floor, first_settings, [None] * len(components))
    history = [likelihood.value(weights, fits)]
    yield snapshot(0, "start")

    previous, streak, iteration, converged = responsibilities, 0, 0, schedule.tolerance == np.inf
    while not converged and iteration < max_iter:
        iteration += 1
        responsibilities = e_step()
        floor = max(schedule.first_floor * schedule.floor_decay**iteration, _LAST_FLOOR)
        # Refit each component, and then update the mixture: equations (3.11) and (3.10) of Rathke and Schnörr.
        new_fits = m_step(_extrapolate(responsibilities, previous, streak), floor, schedule.settings, fits)
        weights, fits, value = likelihood.keep_what_gains(weights, fits, new_fits)
        previous, streak = responsibilities, streak + 1 if all(map(operator.is_, fits, new_fits)) else 0
        history.append(value)
        yield snapshot(iteration, "em")
        converged = len(history) > 3 and value - history[-4] < tolerance and floor < 1e3 * _LAST_FLOOR
    if schedule.last_settings is not None:
        new_fits = m_step(e_step(), _LAST_FLOOR, schedule.last_settings, fits)
        weights, fits, history[-1] = likelihood.keep_what_gains(weights, fits, new_fits)
    yield snapshot(iteration, "done", converged)


def _extrapolate(responsibilities: Floats, previous: Floats, streak: int) -> Floats:
    """Where components overlap, EM moves slowly in one direction for hundreds of steps. Momentum shortens that."""
    targets = np.maximum(responsibilities + streak / (streak + 3) * (responsibilities - previous), responsibilities / 4)
    return np.asarray(targets / np.maximum(targets.sum(axis=0), 1e-300))


class _Likelihood:
    """(3.8), per row, with a uniform background of fixed weight for the strays."""

    def __init__(self, data: MixtureData, is_stray: Bools) -> None:
        self._data, self._is_stray = data, is_stray
        self.background_weight = float(data.sample.weights[is_stray].sum())
        self._background = -np.inf
        if self.background_weight:
            points = data.sample.original
            self._background = np.log(self.background_weight) + UniformBox.around(points).log_density(points[:1])[0]

    def value(self, weights: Floats, fits: Sequence[ComponentFit]) -> float:
        clusters = np.logaddexp.reduce(_log_terms(weights, fits)) + np.log1p(-self.background_weight)
        return dot(self._data.sample.weights, np.logaddexp(clusters, self._background))

    def e_step(self, weights: Floats, fits: Sequence[ComponentFit]) -> Floats:
        terms = np.maximum(_log_terms(weights, fits), -1e300)
        return self._data.with_known(np.asarray(softmax(terms, axis=0)) * ~self._is_stray)

    def weights(self, responsibilities: Floats) -> Floats:
        masses = np.maximum(np.einsum("kn,n->k", responsibilities, self._data.sample.weights), 1e-300)
        return np.asarray(masses / masses.sum())

    def keep_what_gains(
        self, weights: Floats, old: list[ComponentFit], new: list[ComponentFit]
    ) -> tuple[Floats, list[ComponentFit], float]:
        """An M-step is only nearly exact, and may overshoot. Take all the new fits, or else those that do no harm."""
        best = weights, old, self.value(weights, old)
        for changed in (range(len(old)), *([k] for k in range(len(old)))):
            trial = [new[k] if k in changed else fit for k, fit in enumerate(best[1])]
            trial_weights = self.weights(self.e_step(best[0], trial))
            if (value := self.value(trial_weights, trial)) >= best[2]:
                best = trial_weights, trial, value
                if len(changed) == len(old):
                    break
        return best


def _log_terms(weights: Floats, fits: Sequence[ComponentFit]) -> Floats:
    return np.log(weights)[:, None] + np.array([fit.log_densities for fit in fits])
