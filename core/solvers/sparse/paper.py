"""The paper's steps: L-BFGS on L_γ with Li and Fukushima's safeguard. Numbers in brackets are its equations."""

import math

import numpy as np
import scipy

from lcviz_core.arrays import Bools, Floats, Ints, dot
from lcviz_core.compute.packing import Packed
from lcviz_core.density.max_affine.objective import PlaneObjective, pack_planes
from lcviz_core.solvers.sparse.descent import MASS_TOLERANCE, Descent, DescentStatus
from lcviz_core.solvers.sparse.merging import merge_planes

_MEMORY = 40
_ARMIJO, _SHRINK = 1e-2, 0.1  # σ and p
_TOLERANCE = 1e-7  # δ
_NOISE = 3e-9  # float32 hides a smaller fall in the objective.
_MERGE_INTERVAL = 10


class LbfgsMemory:
    """The last steps s and changes ỹ of the gradient, oldest first, with their inner products."""

    def __init__(self, size: int) -> None:
        self._steps, self._changes, self._products = np.empty((0, size)), np.empty((0, size)), np.empty((0, 0))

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
        """Strike out some unknowns, and the steps whose curvature that leaves negative."""
        products = self._products - np.einsum("ki,li->kl", self._steps[:, ~kept], self._changes[:, ~kept])
        valid = products.diagonal() > 1e-6 * self._products.diagonal()
        self._steps, self._changes = self._steps[valid][:, kept], self._changes[valid][:, kept]
        self._products = np.asfortranarray(products[valid][:, valid])

    def direction(self, gradient: Floats) -> Floats:
        """-H ∇L of (2.11) and (2.13). Each loop of the two-loop recursion is a triangular system in the products."""
        if not len(self):
            return -gradient
        steps, changes, products = self._steps, self._changes, self._products
        dtrsv = scipy.linalg.blas.dtrsv
        first = dtrsv(products, np.einsum("ki,i->k", steps, gradient))
        rest = (gradient - np.einsum("k,ki->i", first, changes)) * (products[-1, -1] / dot(changes[-1], changes[-1]))
        second = dtrsv(products, products.diagonal() * first - np.einsum("ki,i->k", changes, rest), trans=1)
        return -rest - np.einsum("k,ki->i", second, steps)


class PaperDescent(Descent):
    """All planes are screened at every evaluation (Section 2.2)."""

    def restart(self, planes: Floats, ids: Ints, gamma: float, data: Packed) -> None:
        self.gamma, self._objective = gamma, PlaneObjective(data, self._nodes, gamma)  # (2.7), (2.17), Appendix A
        self._planes, self._ids, self._doomed = planes, ids, np.zeros(len(ids), np.bool_)
        self._pairs, self._steps, self._fall, self._is_stuck = LbfgsMemory(planes.size), 0, math.inf, False
        self._evaluate(planes)

    def step(self) -> None:
        planes, value, gradient = self._planes, self.value, self._gradient
        direction = self._pairs.direction(gradient)  # p⁽ᵏ⁾: (2.11)
        slope, length = dot(direction, gradient), 1.0
        self._steps += 1
        while -slope * length >= _NOISE and length > 1e-12:  # λ_k by backtracking: (2.12)
            self._evaluate(planes + length * direction.reshape(planes.shape))
            if self.value - value <= _ARMIJO * length * slope:
                self._pairs.remember(length * direction, gradient, self._gradient)  # (2.13), (2.15)
                self._fall, self._is_stuck = value - self.value, False
                break
            length *= _SHRINK
        else:  # Try once more without the memory.
            self._fall, self._is_stuck, self._pairs = math.inf, not len(self._pairs), LbfgsMemory(planes.size)
            self._evaluate(planes)
        self._mark(with_merging=self._steps % _MERGE_INTERVAL == 0 or self._is_stuck)

    def living(self) -> tuple[Floats, Ints, Bools]:
        return self._planes, self._ids, self._doomed

    def prune(self) -> None:
        if self._doomed.any():
            kept = ~self._doomed
            self._pairs.keep(np.repeat(kept, self._planes.shape[1]))
            self._ids, self._doomed, self._is_stuck = self._ids[kept], self._doomed[kept], False
            self._evaluate(self._merged[kept])

    def judge(self, tolerance: float) -> DescentStatus:
        """(2.19). A line search that is stuck has met the limit of float32: convergence only if the mass is right."""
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
        self._planes, self.value = planes, data_term + self.integral
        self._gradient = self._objective.sums.gradient[: len(planes), : planes.shape[1]].astype(float).ravel()

    def _mark(self, with_merging: bool) -> None:
        """Section 2.5."""
        (count, size), self._merged = self._planes.shape, self._planes
        sums = self._objective.sums
        self._doomed = self._find_inactive(sums.gradient[:count, size], sums.gradient[:count, 0])
        if with_merging:
            self._evaluate(self._planes, data_curvature=0.0)
            moments = self._objective.moments()[:count]
            self._merged, kept = merge_planes(self._planes, moments, ~self._doomed, self.gamma)
            self._doomed = ~kept
