"""The affine map to coordinates in which the sample has mean 0 and covariance I.

The estimate is affine equivariant, so nothing is lost, and every tolerance in the solvers can be absolute.
"""

from dataclasses import dataclass

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.compute.jit import strict_kernel
from lcviz_core.compute.lazy import lazy


@dataclass(frozen=True)
class Whitening:
    """whitened = (x - centre) @ matrix"""

    centre: Floats
    matrix: Floats

    @lazy
    def log_jacobian(self) -> float:
        """The constant to add to a whitened log density to get the log density in the original coordinates."""
        return float(np.linalg.slogdet(self.matrix)[1])

    @lazy
    def inverse(self) -> Floats:
        scale = np.abs(self.matrix).max(axis=1, keepdims=True)
        return np.linalg.inv(self.matrix / scale) / scale.T

    def apply(self, points: Floats) -> Floats:
        whitened = np.empty(points.shape)
        _multiply(np.ascontiguousarray(points - self.centre), np.array(self.matrix, order="C"), whitened)
        return whitened

    def marginal(self, axes: tuple[int, ...]) -> "Whitening":
        """That of these coordinates alone."""
        root = self.inverse[:, axes]
        scale = np.abs(root).max(axis=0)
        return Whitening(self.centre[list(axes)], np.linalg.inv(np.linalg.qr(root / scale, mode="r")) / scale[:, None])

    def undo(self, whitened: Floats) -> Floats:
        return np.einsum("ij,jk->ik", whitened, self.inverse) + self.centre


def fit_whitening(points: Floats, weights: Floats) -> Whitening:
    """The whitening of points (n, d) that span their space, and weights (n,) that sum to 1."""
    # A tiny equal weight keeps the map invertible when nearly all the weight lies in a subspace.
    weights = weights + 1e-9 / len(weights)
    weights /= weights.sum()
    centre = points[0] + np.einsum("i,ij->j", weights, points - points[0])
    scale = np.abs(points - centre).max(axis=0)
    whitened = (points - centre) / scale
    if points.shape[1] == 1:
        return Whitening(centre, 1 / (scale * np.sqrt(_scatter(whitened, weights))))
    matrix = np.diag(1 / scale)
    for _ in range(2):  # A covariance matrix squares the condition number; the second pass repairs that.
        variances, axes = np.linalg.eigh(_scatter(whitened, weights))
        step = axes / np.sqrt(np.maximum(variances, 1e-15 * variances[-1]))
        whitened = np.einsum("ij,jk->ik", whitened, step)
        matrix = matrix @ step
    return Whitening(centre, matrix @ _canonical_rotation(whitened, weights))


def _canonical_rotation(whitened: Floats, weights: Floats) -> Floats:
    """Axes from the fourth moments and signs from the third, so that affine images of a sample whiten alike."""
    axes = np.linalg.eigh(_scatter(whitened, weights * np.einsum("ij,ij->i", whitened, whitened)))[1]
    rotated = np.einsum("ij,jk->ik", whitened, axes)
    return axes * np.where(np.einsum("i,ij->j", weights, rotated * rotated * rotated) < 0, -1.0, 1.0)


def _scatter(points: Floats, weights: Floats) -> Floats:
    return np.einsum("ij,ik->jk", points * weights[:, None], points)


@strict_kernel
def _multiply(rows: Floats, matrix: Floats, product: Floats) -> None:
    """A product in a fixed order, so that a fitted point is whitened to the same bits when it is scored."""
    for i in range(rows.shape[0]):
        for k in range(matrix.shape[1]):
            total = 0.0
            for j in range(matrix.shape[0]):
                total += rows[i, j] * matrix[j, k]
            product[i, k] = total
