"""The paper's steps: L-BFGS on L_γ with Li and Fukushima's safeguard. Numbers in brackets are its equations."""

import math

import numpy as np
import scipy

from lcviz_core.arrays import Bools, Floats, Ints, dot
from lcviz_core.compute.packing import Packed
from lcviz_core.density.max_affine.objective import PlaneObjective, pack_planes
from lcviz_core.solvers.sparse.descent import MASS_TOLERANCE, Descent, DescentStatus
from lcviz_core.solvers.sparse.merging import merge_planes

_MEMORY = 40  # Correction pairs that L-BFGS keeps
_ARMIJO = 1e-2  # σ of (2.12): the share of the predicted fall that a step must achieve
_SHRINK = 0.1  # p of (2.12): the factor by which the line search shortens a step
_TOLERANCE = 1e-7  # δ of (2.19): the descent ends when a step lowers the objective by less.
_NOISE = 3e-9  # A smaller fall in the objective is lost in float32 rounding.
_MERGE_INTERVAL = 10  # Steps between two searches for coincident planes


class LbfgsMemory:
    """The last steps s and changes ỹ of the gradient, oldest first, with their inner products."""

    def __init__(self, size: int) -> None:
        self._steps = np.empty((0, size))
        self._changes = np.empty((0, size))
        self._products = np.empty((0, 0))

    def __len__(self) -> int:
        return len(self._steps)

    def remember(self, step: Floats, before: Floats, after: Floats) -> None:
        """ỹ = y + t s of (2.15), which makes s · ỹ > 0. y is the change of the gradient from `before` to `after`."""
        change = after - before
        change += (math.sqrt(dot(before, before)) + max(-dot(step, change) / (dot(step, step) + 1e-300), 0)) * step
        if dot(step, change) > 0:
            dropped = int(len(self) == _MEMORY)
            self._steps = np.vstack([self._steps[dropped:], step])
            self._changes = np.vstack([self._changes[dropped:], change])
            products = np.zeros((len(self), len(self)), order="F")
            products[:-1, :-1] = self._products[dropped:, dropped:]
            products[:, -1] = np.einsum("ki,i->k", self._steps, change)
            self._products = products

    def keep(self, kept: Bools) -> None:
        """Keep only the unknowns in the mask `kept`, and drop the pairs whose curvature s · ỹ is then no longer
        positive.
        """
        products = self._products - np.einsum("ki,li->kl", self._steps[:, ~kept], self._changes[:, ~kept])
        valid = products.diagonal() > 1e-6 * self._products.diagonal()
        self._steps = self._steps[valid][:, kept]
        self._changes = self._changes[valid][:, kept]
        self._products = np.asfortranarray(products[valid][:, valid])

    def direction(self, gradient: Floats) -> Floats:
        """-H ∇L of (2.11) and (2.13). Each loop of the two-loop recursion is a triangular system in the products."""
        if not len(self):
            return -gradient
        steps = self._steps
        changes = self._changes
        products = self._products
        dtrsv = scipy.linalg.blas.dtrsv
        first = dtrsv(products, np.einsum("ki,i->k", steps, gradient))
        rest = (gradient - np.einsum("k,ki->i", first, changes)) * (products[-1, -1] / dot(changes[-1], changes[-1]))
        second = dtrsv(products, products.diagonal() * first - np.einsum("ki,i->k", changes, rest), trans=1)
        return -rest - np.einsum("k,ki->i", second, steps)


class PaperDescent(Descent):
    """All planes are screened at every evaluation (Section 2.2)."""

    def restart(self, planes: Floats, ids: Ints, gamma: float, data: Packed) -> None:
        self.gamma = gamma
        self._objective = PlaneObjective(data, self._nodes, gamma)  # (2.7), (2.17), Appendix A
        self._planes = planes
        self._ids = ids
        self._doomed = np.zeros(len(ids), np.bool_)
        self._memory = LbfgsMemory(planes.size)
        self._steps = 0
        self._fall = math.inf
        self._is_stuck = False
        self._evaluate(planes)

    def step(self) -> None:
        planes = self._planes
        value = self.value
        gradient = self._gradient
        direction = self._memory.direction(gradient)  # p⁽ᵏ⁾: (2.11)
        slope = dot(direction, gradient)
        length = 1.0
        self._steps += 1
        while -slope * length >= _NOISE and length > 1e-12:  # λ_k by backtracking: (2.12)
            self._evaluate(planes + length * direction.reshape(planes.shape))
            if self.value - value <= _ARMIJO * length * slope:
                self._memory.remember(length * direction, gradient, self._gradient)  # (2.13), (2.15)
                self._fall = value - self.value
                self._is_stuck = False
                break
            length *= _SHRINK
        else:  # The line search failed. Clear the memory, and give up only if it was already empty.
            self._fall = math.inf
            self._is_stuck = not len(self._memory)
            self._memory = LbfgsMemory(planes.size)
            self._evaluate(planes)
        self._mark(with_merging=self._steps % _MERGE_INTERVAL == 0 or self._is_stuck)

    def living(self) -> tuple[Floats, Ints, Bools]:
        return self._planes, self._ids, self._doomed

    def prune(self) -> None:
        if self._doomed.any():
            kept = ~self._doomed
            self._memory.keep(np.repeat(kept, self._planes.shape[1]))
            self._ids = self._ids[kept]
            self._doomed = self._doomed[kept]
            self._is_stuck = False
            self._evaluate(self._merged[kept])

    def judge(self, tolerance: float) -> DescentStatus:
        """The stopping rule (2.19).

        A line search that is stuck has met the limit of float32, which counts as convergence only if the mass is 1.
        """
        has_unit_mass = abs(1 - self.integral) <= MASS_TOLERANCE * tolerance
        if self._is_stuck:
            return (
                DescentStatus.CONVERGED if has_unit_mass and np.isfinite(self._gradient).all() else DescentStatus.FAILED
            )
        return (
            DescentStatus.CONVERGED if has_unit_mass and self._fall <= _TOLERANCE * tolerance else DescentStatus.GO_ON
        )

    def finish(self) -> None:
        self._mark(with_merging=True)
        while self._doomed.any():
            self.prune()
            self._mark(with_merging=True)

    def _evaluate(self, planes: Floats, data_curvature: float = -1.0) -> None:
        data_term, self.integral = self._objective.evaluate(pack_planes(planes), data_curvature=data_curvature)
        self._planes = planes
        self.value = data_term + self.integral
        self._gradient = self._objective.sums.gradient[: len(planes), : planes.shape[1]].astype(float).ravel()

    def _mark(self, with_merging: bool) -> None:
        """Mark the inactive planes for pruning (Section 2.5), and optionally those that merge into another."""
        count, size = self._planes.shape
        self._merged = self._planes
        sums = self._objective.sums
        self._doomed = self._find_inactive(sums.gradient[:count, size], sums.gradient[:count, 0])
        if with_merging:
            self._evaluate(self._planes, data_curvature=0.0)
            moments = self._objective.moments()[:count]
            self._merged, kept = merge_planes(self._planes, moments, ~self._doomed, self.gamma)
            self._doomed = ~kept
