"""The iterate of Algorithm 1, and what must stay in step with it: the L-BFGS memory and the candidate lists."""

import math

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.density.max_affine.objective import Evaluation, Objective
from lcviz_core.density.sample import WeightedSample
from lcviz_core.solvers.sparse import lbfgs
from lcviz_core.solvers.sparse.line_search import Direction, Step, StepRule
from lcviz_core.solvers.sparse.planes import PlaneSet

# The candidate lists include planes within so many nats of the maximum. More makes them longer, and valid for longer.
_LIST_SLACK = 0.02
_LONGEST_INTERVAL = 20
# The share of the curvature at a data point that the preconditioner gives to one plane. It is small because planes
# that tie at a point mostly move together.
_DATA_CURVATURE = 0.01


class RefreshSchedule:
    """When to rebuild the candidate lists: sooner if the old ones hid much of the progress, later if they did not."""

    def __init__(self) -> None:
        self.age, self._interval, self._refreshed_value = 0, 2, math.inf

    @property
    def is_due(self) -> bool:
        return self.age >= self._interval

    def make_due(self) -> None:
        self.age = self._interval

    def start(self, value: float) -> None:
        self.age, self._refreshed_value = 0, value

    def adapt(self, stale_value: float, fresh_value: float) -> None:
        error, progress = stale_value - fresh_value, self._refreshed_value - stale_value
        if error > 0.2 * progress:
            self._interval = max(2, self._interval // 2)
        elif error < 0.05 * progress:
            self._interval = min(_LONGEST_INTERVAL, self._interval * 3 // 2 + 1)


class Descent:
    """Its methods are the steps of Algorithm 1, in the order in which `solve_sparse` calls them."""

    evaluation: Evaluation  # At the present planes
    values: list[float]  # The objective after each step since the last restart
    is_stuck: bool  # No step was found, even with fresh lists and an empty memory
    has_just_pruned: bool
    _cell_moments: Floats  # At the last refresh

    def __init__(
        self, objective: Objective, coefficients: Floats, sample: WeightedSample, rule: StepRule, prune_threshold: float
    ) -> None:
        self._objective, self._sample, self._rule, self._prune_threshold = objective, sample, rule, prune_threshold
        self.planes, self._schedule = PlaneSet(coefficients), RefreshSchedule()
        self.restart(objective.gamma, coefficients[:0])

    @property
    def gamma(self) -> float:
        return self._objective.gamma

    @property
    def is_finite(self) -> bool:
        """Whether the objective and the last slope are numbers."""
        return math.isfinite(self.evaluation.value + self._slope)

    def restart(self, gamma: float, new_planes: Floats) -> None:
        """Forget the past steps, which a new γ or new planes make misleading."""
        self._objective.gamma = gamma
        self.planes.extend(new_planes)
        self._memory = lbfgs.empty_memory(self._rule.memory, len(self.planes.ids), self._sample.dimension)
        self._slot, self._slope, self.values, self.is_stuck = 0, 0.0, [], False
        self._refresh()
        self._schedule.start(self.evaluation.value)

    def find_direction(self) -> Direction:
        planes, longest = self.planes, self._rule.longest_move(self.gamma)
        vector = np.empty_like(planes.coefficients)
        self._slope = lbfgs.find_direction(
            self._memory, self._slot, planes.coefficients, self.evaluation.derivatives, planes.alive, longest, vector
        )
        return Direction(vector, self._slope)

    def search_line(self, direction: Direction) -> Step | None:
        return self._rule.search(self._objective, self.planes.coefficients, self.evaluation.value, direction)

    def take(self, step: Step | None) -> None:
        """Move, and remember the step. Without one, arrange to try again with fresh lists and an empty memory."""
        self._schedule.age += 1
        if step is None:
            self.is_stuck = self._schedule.age == 1 and not (self._memory.products > 0).any()
            self._memory.products[:] = 0
            self._schedule.make_due()
        else:
            self.is_stuck = False
            before, after = self.evaluation.derivatives, step.evaluation.derivatives
            self.planes.coefficients, self.evaluation = step.coefficients, step.evaluation
            self._slot = (self._slot + 1) % self._rule.memory
            lbfgs.remember(self._memory, self._slot, step.direction, step.length, before, after, self._rule.damping)
        self.values.append(self.evaluation.value)

    def mark_inactive(self) -> None:
        """Before a refresh, also mark the planes that coincide with another."""
        self.planes.mark_inactive(self.evaluation.derivatives, self._prune_threshold, self._sample.nominal_size)
        if self._schedule.is_due:
            self.planes.mark_coincident(self._cell_moments, self.gamma)

    def prune(self) -> None:
        """Remove the marked planes, and rebuild the candidate lists if that is due."""
        removed = self.planes.remove_marked()
        self.has_just_pruned = removed is not None
        if removed is not None:
            lbfgs.forget_planes(self._memory, removed)
        if self._schedule.is_due:
            stale_value = self.evaluation.value
            self.drop_pruned()
            self._refresh()
            self._schedule.adapt(stale_value, self.evaluation.value)
            self._schedule.start(self.evaluation.value)

    def prune_fully(self) -> None:
        """Prune and merge until nothing is left to remove."""
        before = 0
        while before != self.planes.alive_count:
            before = self.planes.alive_count
            self._schedule.make_due()
            self.mark_inactive()
            self.prune()

    def drop_pruned(self) -> None:
        """Renumber the planes. That invalidates the candidate lists, so a refresh must follow."""
        if (kept := self.planes.compact()) is not None:
            self._memory = lbfgs.keep_planes(self._memory, kept)

    def _refresh(self) -> None:
        sample, is_preconditioned = self._sample, self._rule.is_preconditioned
        slack, data_curvature = max(_LIST_SLACK, 5 * self.gamma), _DATA_CURVATURE * is_preconditioned
        self.evaluation = self._objective.refresh(self.planes.coefficients, slack, data_curvature)
        self._cell_moments = self._objective.moments()
        if is_preconditioned:
            mean_phi = self.evaluation.value - self.evaluation.integral
            lbfgs.precondition(self._memory, self._cell_moments, sample.deviations, sample.nominal_size, mean_phi)
