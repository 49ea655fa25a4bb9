"""How long a step is: backtracking to Armijo's condition (2.12), in the paper's way and in a quicker one."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from lcviz_core.arrays import Floats
from lcviz_core.density.max_affine.objective import Evaluation, Objective

_ARMIJO = 1e-2  # σ
_PAPER_SHRINK = 0.1  # p
_MAX_TRIALS = 12
_NOISE = 3e-9  # float32 hides a smaller fall in the objective.
# In nats over a plane's cell. Longer moves need fewer steps, but small planes that overshoot lose their cells for good.
_LONGEST_MOVE = 0.06


class Direction(NamedTuple):
    vector: Floats  # (N, d + 1): p⁽ᵏ⁾
    slope: float  # p⁽ᵏ⁾ · ∇L_γ


class Step(NamedTuple):
    direction: Floats
    length: float  # λ_k
    coefficients: Floats  # θ⁽ᵏ⁺¹⁾
    evaluation: Evaluation


class StepRule(ABC):
    """A line search, and the variant of L-BFGS that goes with it."""

    memory: int  # Steps that L-BFGS remembers
    damping: float  # Multiplies the second term of t_k in (2.15)
    is_preconditioned: bool

    def search(self, objective: Objective, coefficients: Floats, value: float, direction: Direction) -> Step | None:
        """None if no length lowers the objective."""
        vector, slope = direction
        length = 1.0
        for _ in range(_MAX_TRIALS if slope < 0 else 0):
            trial = coefficients + vector if length == 1 else coefficients + length * vector
            evaluation = self._evaluate(objective, trial)
            change = evaluation.value - value
            if change <= _ARMIJO * length * slope:
                self._note_success(change, slope)
                return Step(vector, length, trial, evaluation)
            length *= self._shrink_factor(change, slope, length)
            if -slope * length < _NOISE:
                break
        return None

    @abstractmethod
    def longest_move(self, gamma: float) -> float:
        """How far one plane may move over its cell in one step, in nats."""

    @abstractmethod
    def _evaluate(self, objective: Objective, coefficients: Floats) -> Evaluation: ...

    @abstractmethod
    def _shrink_factor(self, change: float, slope: float, length: float) -> float: ...

    @abstractmethod
    def _note_success(self, change: float, slope: float) -> None: ...


class PaperSteps(StepRule):
    """Plain L-BFGS, lengths 1, p, p², …, and all planes screened at every evaluation (Section 2.2)."""

    memory, damping, is_preconditioned = 40, 1.0, False

    def longest_move(self, gamma: float) -> float:
        return math.inf

    def _evaluate(self, objective: Objective, coefficients: Floats) -> Evaluation:
        return objective.refresh(coefficients)

    def _shrink_factor(self, change: float, slope: float, length: float) -> float:
        return _PAPER_SHRINK

    def _note_success(self, change: float, slope: float) -> None:
        """Each search is independent of the last."""


class PreconditionedSteps(StepRule):
    """A trust limit on each plane, lengths from a parabola, and the candidate lists of the last refresh."""

    memory, damping, is_preconditioned = 10, 2.0, True

    def __init__(self, memory: int = memory) -> None:
        self.memory, self._trust = memory, 1.0

    def longest_move(self, gamma: float) -> float:
        return max(_LONGEST_MOVE, gamma) * self._trust

    def _evaluate(self, objective: Objective, coefficients: Floats) -> Evaluation:
        return objective.evaluate(coefficients)

    def _shrink_factor(self, change: float, slope: float, length: float) -> float:
        minimum = -slope * length / (2 * (change - slope * length))
        return min(minimum, 0.5) if minimum > _PAPER_SHRINK else _PAPER_SHRINK

    def _note_success(self, change: float, slope: float) -> None:
        # While the objective falls almost linearly, only the limit holds the descent back.
        self._trust = min(2 * self._trust, 64) if change < 0.85 * slope else max(self._trust / 2, 1)
