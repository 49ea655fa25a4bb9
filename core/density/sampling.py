"""Exact draws from exp(affine) on a simplex, however steep."""

import numpy as np

from lcviz_core.arrays import Floats, Ints


def draw_from_simplices(poles: Floats, heights: Floats, simplices: Ints, random: np.random.Generator) -> Floats:
    """One point in each of the simplices (m, d + 1).

    With drops Δ_j below the highest vertex, the barycentric coordinates λ have density ∝ exp(-Δ · λ). The proposal
    λ ∝ E / r, for standard exponentials E and rates r = 1 + Δ / (d + 1), has density ∝ (1 + Δ · λ / (d + 1))^-(d + 1).
    That lies above the target and has the same shape at the top, so the acceptance rate does not fall with steepness:
    it is at least d! / (d + 1)^d, and near 1 on all but steep simplices.
    """
    size = simplices.shape[1]
    drops = heights[simplices]
    drops = drops.max(axis=1, keepdims=True) - drops
    coordinates = np.empty(simplices.shape)
    pending = np.arange(len(simplices))
    while len(pending):
        proposal = random.standard_exponential((len(pending), size)) / (1 + drops[pending] / size)
        proposal /= proposal.sum(axis=1, keepdims=True)
        drop = np.einsum("ij,ij->i", proposal, drops[pending])
        accepted = random.standard_exponential(len(pending)) >= drop - size * np.log1p(drop / size)
        coordinates[pending[accepted]] = proposal[accepted]
        pending = pending[~accepted]
    return sum(
        (coordinates[:, j, None] * poles[simplices[:, j]] for j in range(1, size)),
        coordinates[:, :1] * poles[simplices[:, 0]],
    )
