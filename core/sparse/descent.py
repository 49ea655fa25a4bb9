"""The state of the optimiser between steps, and each step of Algorithm 1 as a method."""

import math

import numpy as np

from lcviz_core.arrays import Bools, Floats
from lcviz_core.sparse import lbfgs
from lcviz_core.sparse.merging import merge_planes
from lcviz_core.sparse.objective import Evaluation, Objective
from lcviz_core.sparse.settings import Settings
from lcviz_core.sparse.splitting import split_planes

_ARMIJO = 1e-2  # σ
_PUBLISHED_SHRINK, _PUBLISHED_TOLERANCE = 0.1, 1e-7  # p, δ
_WINDOW = 8  # Steps over which progress is judged: single steps vary too much
_LONGEST_INTERVAL = 20
T = dict(
    cap=0.01,
    slack=0.02,
    stiff=0.01,
    floor=0.3,
    ridge=0.3,
    merge=1.0,
    tol=1e-3,
    damp=2.0,
    rise=5.0,
    ln=8.0,
    gain=1e-4,
    loose=3.0,
    g0=3.0,
    g1=1.0,
)


class Descent:
    """`size` is the number of observations, which turns the objective into nats.

    Planes that are pruned stay in the arrays, far below the rest, until the next refresh.
    """

    def __init__(self, objective: Objective, planes: Floats, settings: Settings, size: float) -> None:
        self._objective, self._settings, self._size = objective, settings, size
        self.planes = planes
        self.ids = np.arange(len(planes))
        self._next_id = len(planes)
        self._interval = 2
        self.restart(objective.gamma)

    @property
    def gamma(self) -> float:
        return self._objective.gamma

    def restart(self, gamma: float) -> None:
        """Forget the past steps, which a new γ or new planes make misleading."""
        self._objective.gamma = gamma
        count, size = self.planes.shape
        self._memory = lbfgs.empty_memory(self._settings.memory, count, size - 1)
        self._slot = 0
        self.alive = np.ones(count, np.bool_)
        self.doomed = np.zeros(count, np.bool_)
        self.alive_count = count
        self._values: list[float] = []
        self._stuck = False
        self._refresh(self.planes)

    def step(self) -> None:
        """Search along the L-BFGS direction, then mark the planes that the move has left without a cell."""
        direction = np.empty_like(self.planes)
        longest = math.inf if self._settings.as_published else max(T["cap"], self.gamma) * self._stride
        slope = lbfgs.find_direction(
            self._memory, self._slot, self.evaluation.derivatives, self.alive, longest, direction
        )
        found = self._backtrack(direction, slope) if slope < 0 else None
        self._age += 1
        if found is None:
            self._stuck = not (self._memory.products > 0).any() and self._age == 1
            self._memory.products[:] = 0
            self._age = self._interval
        else:
            length, self.planes, evaluation = found
            self._slot = (self._slot + 1) % self._settings.memory
            damping = 1.0 if self._settings.as_published else T["damp"]
            lbfgs.remember(
                self._memory,
                self._slot,
                direction,
                length,
                self.evaluation.derivatives,
                evaluation.derivatives,
                damping,
            )
            self.evaluation = evaluation
        self._values.append(self.evaluation.value)
        self._mark_doomed()

    def prune(self) -> None:
        """Remove the doomed planes, and bring the lists of candidates up to date when that is due."""
        if self._merged is not None:
            self.planes = self._merged
        if self._doomed_count:
            self.planes, self.alive = self.planes.copy(), self.alive & ~self.doomed
            lbfgs.forget_planes(self._memory, self.doomed, self.planes)
            self.alive_count -= self._doomed_count
            self.doomed, self._doomed_count = np.zeros(len(self.planes), np.bool_), 0
        if self._merged is not None:
            self._adapt_and_refresh()

    def has_stalled(self, looseness: float) -> bool:
        """The paper's two tests: the mass is 1, and the objective has stopped falling."""
        if self._stuck:
            return True
        if abs(1 - self.evaluation.integral) > self._settings.mass_tolerance * looseness:
            return False
        if self._settings.as_published:
            return len(self._values) > 1 and abs(self._values[-2] - self._values[-1]) <= _PUBLISHED_TOLERANCE
        tolerance = T["tol"] * looseness / self._settings.patience * math.sqrt(max(self._size, 100) / 500) / self._size
        return len(self._values) > _WINDOW and self._values[-_WINDOW - 1] - self._values[-1] <= tolerance

    def split(self, random: np.random.Generator) -> int:
        """Add planes where they gain, and return how many. `restart` must follow."""
        self._compact()
        self._objective.refresh(self.planes)
        born = split_planes(
            self._objective, self.planes, random, T["gain"] / self._size, T["rise"] * self.gamma, T["ln"]
        )
        self.planes = np.vstack([self.planes, born])
        self.ids = np.r_[self.ids, self._next_id + np.arange(len(born))]
        self._next_id += len(born)
        return len(born)

    def settle(self) -> None:
        """Prune and merge until nothing is left to remove."""
        while True:
            self._age = self._interval
            self._mark_doomed()
            removed = self._doomed_count
            self.prune()
            if not removed:
                return

    _stride = 1.0

    def _backtrack(self, direction: Floats, slope: float) -> tuple[float, Floats, Evaluation] | None:
        published, length = self._settings.as_published, 1.0
        for _ in range(12 if published else 6):
            trial = self.planes + direction if length == 1 else self.planes + length * direction
            evaluation = self._objective.refresh(trial) if published else self._objective.evaluate(trial)
            change = evaluation.value - self.evaluation.value
            if change <= _ARMIJO * length * slope:
                # Far from the optimum the limit on a plane's move is all that holds the descent back.
                self._stride = min(2 * self._stride, 64) if change < 0.85 * slope else max(self._stride / 2, 1)
                return length, trial, evaluation
            parabola = -slope * length / (2 * (change - slope * length))
            length *= _PUBLISHED_SHRINK if published or not parabola > 0.1 else min(parabola, 0.5)
        return None

    def _mark_doomed(self) -> None:
        self.doomed = np.empty(len(self.planes), np.bool_)
        threshold = self._settings.prune_threshold
        self._doomed_count = lbfgs.mark_inactive(
            self.evaluation.derivatives, self.alive, threshold, self._size, self.doomed
        )
        self._merged = None
        if self._age >= self._interval:
            tolerance = T["merge"] * min(self.gamma, 1e-3)
            self._merged, surviving = merge_planes(
                self.planes, self._curvatures, self.alive & ~self.doomed, self.gamma, tolerance
            )
            self.doomed = self.alive & ~surviving
            self._doomed_count = int(np.count_nonzero(self.doomed))

    def _adapt_and_refresh(self) -> None:
        """Refresh sooner if the old lists had hidden much of the progress, and later if they had not."""
        stale, progress = self.evaluation.value, self._refreshed_value - self.evaluation.value
        self._compact()
        self._refresh(self.planes)
        error = stale - self.evaluation.value
        if error > 0.2 * progress:
            self._interval = max(2, self._interval // 2)
        elif error < 0.05 * progress:
            self._interval = min(_LONGEST_INTERVAL, self._interval * 3 // 2 + 1)

    def _compact(self) -> None:
        if self.alive_count < len(self.planes):
            kept: Bools = self.alive
            self.planes, self.ids, self._memory = (
                self.planes[kept],
                self.ids[kept],
                lbfgs.keep_planes(self._memory, kept),
            )
            self.alive, self.doomed = kept[kept], self.doomed[kept]

    def _refresh(self, planes: Floats) -> None:
        published = self._settings.as_published
        self.evaluation = self._objective.refresh(
            planes, max(T["slack"], 5 * self.gamma), 0.0 if published else T["stiff"]
        )
        self._curvatures = self._objective.curvatures()
        if not published:
            lbfgs.set_blocks(self._memory, self._curvatures, T["floor"] / self._size, T["ridge"])
        self._age, self._refreshed_value = 0, self.evaluation.value
        self._merged: Floats | None = None
        self._doomed_count = 0
