"""When a descent ends: the mass is 1 and the objective has stopped falling (Section 2.6, (2.19))."""

import math
from abc import ABC, abstractmethod
from enum import Enum, auto

from lcviz_core.solvers.sparse.descent import Descent

_MASS_TOLERANCE = 1e-3  # ε
_PAPER_TOLERANCE = 1e-7  # δ
# So many steps must gain so many nats on 500 points. Single steps often gain nothing just before a large gain.
_WINDOW, _WINDOW_NATS = 10, 1e-3


class Verdict(Enum):
    GO_ON = auto()
    CONVERGED = auto()
    FAILED = auto()  # No step can be taken, and the planes are no solution.


class StoppingRule(ABC):
    """For one descent on a sample of `size` points. `tolerance_factor` loosens it."""

    def __init__(self, size: float, patience: float, tolerance_factor: float) -> None:
        self._size, self._patience, self._tolerance_factor = size, patience, tolerance_factor

    def judge(self, descent: Descent) -> Verdict:
        """A line search that is stuck has met the limit of float32. That is convergence only if the mass is right."""
        has_unit_mass = abs(1 - descent.evaluation.integral) <= _MASS_TOLERANCE * self._tolerance_factor
        if descent.is_stuck:
            if has_unit_mass and descent.is_finite:
                return Verdict.CONVERGED
            return Verdict.GO_ON if descent.has_just_pruned else Verdict.FAILED  # With fewer planes it may move again.
        return Verdict.CONVERGED if has_unit_mass and self._has_levelled_off(descent.values) else Verdict.GO_ON

    @abstractmethod
    def _has_levelled_off(self, values: list[float]) -> bool: ...


class PaperRule(StoppingRule):
    """One step changes the objective by at most δ."""

    def _has_levelled_off(self, values: list[float]) -> bool:
        return len(values) > 1 and abs(values[-2] - values[-1]) <= _PAPER_TOLERANCE


class WindowRule(StoppingRule):
    """Several steps together gain little, in nats of the total log-likelihood."""

    def _has_levelled_off(self, values: list[float]) -> bool:
        nats = _WINDOW_NATS * self._tolerance_factor / self._patience * math.sqrt(max(self._size, 100) / 500)
        return len(values) > _WINDOW and values[-_WINDOW - 1] - values[-1] <= nats / self._size
