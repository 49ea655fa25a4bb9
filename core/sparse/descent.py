"""The state of the optimiser between steps, and each step of Algorithm 1 as a method."""

import math

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.sample import WeightedSample
from lcviz_core.sparse import lbfgs, pruning
from lcviz_core.sparse.objective import Evaluation, Objective
from lcviz_core.sparse.settings import Settings
from lcviz_core.sparse.splitting import split_planes

_ARMIJO = 1e-2  # σ
_PUBLISHED_SHRINK, _PUBLISHED_TOLERANCE = 0.1, 1e-7  # p, δ
_WINDOW, _STALL = 10, 1e-3  # Stalled: this many steps gain under this many nats on 500 points
_LONGEST_MOVE = 0.06  # Of a plane over its cell, in one step. Small planes that overshoot would be lost.
_SLACK, _LONGEST_INTERVAL = 0.02, 20  # Of the nodes' lists: their margin in nats, and the most steps they serve
_NOISE = 3e-9  # float32 hides a smaller fall in the objective.
_STIFFNESS = 0.01  # Planes tied at a point mostly move together, so little of its curvature is any one plane's.


class Descent:
    """Planes that are pruned stay in the arrays, far below the rest and not `alive`, until the next refresh."""

    evaluation: Evaluation
    _moments: Floats  # Of the cells, at the last refresh
    _age: int  # Steps since then
    _doomed_count: int
    _merged: Floats | None  # The planes after merging, once a refresh is due

    def __init__(self, objective: Objective, planes: Floats, settings: Settings, sample: WeightedSample) -> None:
        self._objective, self._settings, self._sample = objective, settings, sample
        self.planes = planes
        self.ids = np.arange(len(planes))
        self._next_id = len(planes)
        self._interval, self._stride = 2, 1.0
        self.restart(objective.gamma)

    @property
    def gamma(self) -> float:
        return self._objective.gamma

    def restart(self, gamma: float) -> None:
        """Forget the past steps, which a new γ or new planes make misleading."""
        self._objective.gamma = gamma
        count = len(self.planes)
        self._memory = lbfgs.empty_memory(self._settings.memory, count, self._sample.dimension)
        self._slot = 0
        self.alive, self.doomed = np.ones(count, np.bool_), np.zeros(count, np.bool_)
        self.alive_count = count
        self._values: list[float] = []
        self._is_stuck = False
        self._refresh()

    def step(self) -> None:
        """Search along the L-BFGS direction, then mark the planes that the move has left without a cell."""
        published, before = self._settings.as_published, self.evaluation.derivatives
        longest = math.inf if published else max(_LONGEST_MOVE, self.gamma) * self._stride
        direction = np.empty_like(self.planes)
        slope = lbfgs.find_direction(self._memory, self._slot, self.planes, before, self.alive, longest, direction)
        found = self._backtrack(direction, slope) if slope < 0 else None
        self._age += 1
        if found is None:  # Try once more, with fresh lists and no memory.
            self._is_stuck = self._age == 1 and not (self._memory.products > 0).any()
            self._memory.products[:] = 0
            self._age = self._interval
        else:
            length, self.planes, self.evaluation = found
            self._slot = (self._slot + 1) % self._settings.memory
            after = self.evaluation.derivatives
            lbfgs.remember(self._memory, self._slot, direction, length, before, after, 1.0 if published else 2.0)
        self._values.append(self.evaluation.value)
        self._mark_doomed()

    def prune(self) -> None:
        """Remove the doomed planes, and bring the nodes' lists up to date when that is due."""
        if self._merged is not None:
            self.planes = self._merged
        if self._doomed_count:
            self.planes, self.alive = self.planes.copy(), self.alive & ~self.doomed
            lbfgs.forget_planes(self._memory, self.doomed, self.planes)
            self.alive_count -= self._doomed_count
            self.doomed, self._doomed_count = np.zeros(len(self.planes), np.bool_), 0
        if self._merged is not None:
            self._refresh_and_adapt()

    def has_stalled(self, looseness: float) -> bool:
        """The paper's two tests: the mass is 1, and the objective has stopped falling."""
        values, size = self._values, self._sample.nominal_size
        if self._is_stuck:
            return True
        if abs(1 - self.evaluation.integral) > self._settings.mass_tolerance * looseness:
            return False
        if self._settings.as_published:
            return len(values) > 1 and abs(values[-2] - values[-1]) <= _PUBLISHED_TOLERANCE
        nats = _STALL * looseness / self._settings.patience * math.sqrt(max(size, 100) / 500)
        return len(values) > _WINDOW and values[-_WINDOW - 1] - values[-1] <= nats / size

    def split(self, random: np.random.Generator) -> None:
        """Add planes where they gain. `restart` must follow."""
        self._compact()
        self._objective.refresh(self.planes)
        born = split_planes(self._objective, self.planes, self._sample.nominal_size, random)
        self.planes = np.vstack([self.planes, born])
        self.ids = np.concatenate([self.ids, self._next_id + np.arange(len(born))])
        self._next_id += len(born)

    def settle(self) -> None:
        """Prune and merge until nothing is left to remove."""
        before = 0
        while before != self.alive_count:
            before, self._age = self.alive_count, self._interval
            self._mark_doomed()
            self.prune()

    def _backtrack(self, direction: Floats, slope: float) -> tuple[float, Floats, Evaluation] | None:
        published, length = self._settings.as_published, 1.0
        for _ in range(12):
            trial = self.planes + direction if length == 1 else self.planes + length * direction
            evaluation = self._objective.refresh(trial) if published else self._objective.evaluate(trial)
            change = evaluation.value - self.evaluation.value
            if change <= _ARMIJO * length * slope:
                # Far from the optimum, the limit on a plane's move is all that holds the descent back.
                self._stride = min(2 * self._stride, 64) if change < 0.85 * slope else max(self._stride / 2, 1)
                return length, trial, evaluation
            parabola = -slope * length / (2 * (change - slope * length))
            length *= _PUBLISHED_SHRINK if published or not parabola > 0.1 else min(parabola, 0.5)
            if -slope * length < _NOISE:
                break
        return None

    def _mark_doomed(self) -> None:
        self.doomed = np.empty(len(self.planes), np.bool_)
        threshold, size = self._settings.prune_threshold, self._sample.nominal_size
        self._doomed_count = pruning.mark_inactive(
            self.evaluation.derivatives, self.alive, threshold, size, self.doomed
        )
        if self._age >= self._interval:
            self._merged, kept = pruning.merge_planes(self.planes, self._moments, self.alive & ~self.doomed, self.gamma)
            self.doomed = self.alive & ~kept
            self._doomed_count = int(np.count_nonzero(self.doomed))

    def _refresh_and_adapt(self) -> None:
        """Refresh sooner if the old lists had hidden much of the progress, and later if they had not."""
        stale, progress = self.evaluation.value, self._refreshed_value - self.evaluation.value
        self._compact()
        self._refresh()
        error = stale - self.evaluation.value
        if error > 0.2 * progress:
            self._interval = max(2, self._interval // 2)
        elif error < 0.05 * progress:
            self._interval = min(_LONGEST_INTERVAL, self._interval * 3 // 2 + 1)

    def _compact(self) -> None:
        if self.alive_count < len(self.planes):
            kept = self.alive
            self.planes, self.ids = self.planes.compress(kept, axis=0), self.ids[kept]
            self._memory = lbfgs.keep_planes(self._memory, kept)
            self.alive, self.doomed = kept[kept], self.doomed[kept]

    def _refresh(self) -> None:
        published = self._settings.as_published
        slack, stiffness = max(_SLACK, 5 * self.gamma), 0.0 if published else _STIFFNESS
        self.evaluation = self._objective.refresh(self.planes, slack, stiffness)
        self._moments = self._objective.moments()
        if not published:
            mean_depth = self.evaluation.value - self.evaluation.integral
            lbfgs.precondition(self._memory, self._moments, self._sample.spreads, self._sample.nominal_size, mean_depth)
        self._age, self._refreshed_value, self._doomed_count = 0, self.evaluation.value, 0
        self._merged = None
