"""A proven upper bound on the log-likelihood, from any weighted mix of triangulations.

Interpolating heights y on a triangulation T never exceeds the tent over y. So F(y) = Σ_T α_T ∫ exp(y on T) - w · y
lies below the true objective, for weights α that sum to 1, and 1 - min F bounds the mean log-likelihood from above.
F is smooth and convex. At any y whose Newton step δ is nowhere below -½, min F ≥ F(y) - 0.62 δᵀHδ.
"""

import math
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from lcviz_core.arrays import Floats, Ints, dot
from lcviz_core.compute.threads import run_together
from lcviz_core.geometry.envelope import Triangulation
from lcviz_core.geometry.simplex import integrate, second_moments

_SLACK = 0.62  # From -½ up, (1 + δ) log(1 + δ) ≤ δ + 0.62 δ².
_ROUNDING = 1e-8  # Added to the bound on the mean log-likelihood. It is far above the rounding error of F.
_CHUNK = 50_000  # Simplices in one thread's part of the Hessian
_MOST_UNMERGED = 1_000_000  # Simplices that may wait to be merged with their copies


class TriangulationMixture:
    """A weighted mix of triangulations.

    It is stored as its distinct simplices, each with the total weight of the triangulations that contain it.
    """

    def __init__(self, weights: Floats, first: Triangulation) -> None:
        self._weights = weights
        self._point_keys = np.random.default_rng(0).integers(1 << 60, size=len(weights))
        self._simplices: list[Ints] = [first.simplices]
        self._volumes: list[Floats] = [first.determinants]
        self._total = 1.0
        self.hessian = sparse.csr_array((len(weights),) * 2)

    def add(self, triangulation: Triangulation, share: float) -> None:
        """Add a triangulation, which gets this share of the total weight."""
        weight = self._total * share / (1 - share)
        self._simplices.append(triangulation.simplices)
        self._volumes.append(triangulation.determinants * weight)
        self._total += weight
        if len(self._simplices) * len(triangulation.simplices) > max(_MOST_UNMERGED, len(self._simplices[0])):
            self._gather()

    def newton_step(self, heights: Floats) -> tuple[Floats, float]:
        """Better heights, and an upper bound on the mean log-likelihood.

        The bound is infinite unless the linear solve has converged and the Newton step is above -½ everywhere.
        """
        simplices, volumes = self._gather()
        masses = integrate(heights, simplices, volumes)[1]
        self.hessian = _hessian(heights, simplices, volumes)
        residual = self._weights - masses
        step, is_solved = _solve(self.hessian, residual)
        value = masses.sum() - dot(self._weights, heights)
        decrement = dot(step, residual)
        if is_solved and step.min() > -0.5:
            return heights + step, float(1 - value + _SLACK * decrement + _ROUNDING)
        for length in 0.5 ** np.arange(40):
            trial = heights + length * step
            if trial.max() < 300:
                trial_value = integrate(trial, simplices, volumes)[0].sum() - dot(self._weights, trial)
                if trial_value <= value - 0.1 * length * decrement + 1e-14:
                    return trial, math.inf
        return heights, math.inf

    def _gather(self) -> tuple[Ints, Floats]:
        if len(self._simplices) > 1:
            simplices = np.concatenate(self._simplices)
            keys = np.sum([self._point_keys[column] for column in simplices.T], axis=0)
            distinct, positions = np.unique(keys, return_inverse=True)
            kept = np.empty(len(distinct), np.intp)
            kept[positions] = np.arange(len(keys))  # Any copy will do. Asking for the first needs a slower sort.
            self._simplices = [simplices[kept]]
            self._volumes = [np.asarray(np.bincount(positions, np.concatenate(self._volumes)), float)]
        return self._simplices[0], self._volumes[0] / self._total


def _hessian(heights: Floats, simplices: Ints, volumes: Floats) -> sparse.csr_array:
    parts = [slice(start, start + _CHUNK) for start in range(0, len(simplices), _CHUNK)]
    first, *others = run_together([partial(_hessian_on, heights, simplices[part], volumes[part]) for part in parts])
    return sum(others, first)


def _hessian_on(heights: Floats, simplices: Ints, volumes: Floats) -> sparse.csr_array:
    """One row of moments for each corner of each simplex, added up by the corners' points.

    A sparse product adds them in one pass. Making the matrix from its entries would sort them, which is far slower.
    """
    size = simplices.shape[1]
    corners = np.arange(simplices.size + 1, dtype=np.int32)
    moments = second_moments(heights, simplices, volumes).ravel()
    by_corner = sparse.csr_array(
        (moments, np.tile(simplices, size).ravel(), size * corners), shape=(simplices.size, len(heights))
    )
    owners = sparse.csc_array((np.ones(simplices.size), simplices.ravel(), corners), shape=by_corner.shape[::-1])
    return owners.tocsr() @ by_corner


def _solve(matrix: sparse.csr_array, target: Floats) -> tuple[Floats, bool]:
    """Solve by conjugate gradients, and say whether they converged.

    The diagonal is a good preconditioner for a matrix of second moments, whatever the mesh.
    """
    scaling = sparse.diags_array(1 / np.maximum(matrix.diagonal(), 1e-300))
    solution, status = cg(matrix, target, rtol=1e-10, maxiter=2000, M=scaling)
    return solution, status == 0
