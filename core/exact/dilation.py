"""The metric of Shor's r-algorithm: H starts diagonal, and shrinks along each jump of the gradient."""

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.jit import kernel
from lcviz_core.threads import run_slices

_MOST_ITEMS = 25_000_000  # 200 MB
_ITEMS_A_TASK = 500_000


class DenseMetric:
    is_full = False

    def __init__(self, diagonal: Floats) -> None:
        self._matrix = np.diag(diagonal)
        self._pending = np.zeros(len(diagonal))

    def shrink(self, vector: Floats) -> None:
        """H -= v vᵀ, put off until the next product so that the matrix is read only once."""
        self._pending = vector

    def times(self, vector: Floats) -> Floats:
        product, matrix, pending = np.empty(len(vector)), self._matrix, self._pending
        run_slices(
            lambda rows: _update_and_multiply(matrix[rows], pending[rows], pending, vector, product[rows]),
            len(vector),
            _ITEMS_A_TASK // len(vector),
        )
        return product


class FactoredMetric:
    """For short runs, and samples whose matrix would not fit: keeps the vectors, while there is room."""

    def __init__(self, diagonal: Floats, room: int) -> None:
        self._diagonal = diagonal
        self._vectors = np.empty((room, len(diagonal)))
        self._count = 0

    @property
    def is_full(self) -> bool:
        return self._count == len(self._vectors)

    def shrink(self, vector: Floats) -> None:
        self._vectors[self._count] = vector
        self._count += 1

    def times(self, vector: Floats) -> Floats:
        vectors = self._vectors[: self._count]
        return self._diagonal * vector - np.einsum("k,ki->i", np.einsum("ki,i->k", vectors, vector), vectors)


def new_metric(diagonal: Floats, most_steps: int | None) -> DenseMetric | FactoredMetric:
    """`times` and `shrink` must alternate."""
    if most_steps is None and len(diagonal) ** 2 <= _MOST_ITEMS:
        return DenseMetric(diagonal)
    return FactoredMetric(diagonal, most_steps or max(_MOST_ITEMS // len(diagonal), 20))


@kernel
def _update_and_multiply(rows: Floats, left: Floats, right: Floats, vector: Floats, product: Floats) -> None:
    for i in range(len(rows)):
        total, factor, row = 0.0, left[i], rows[i]
        for j in range(len(vector)):
            row[j] -= factor * right[j]
            total += row[j] * vector[j]
        product[i] = total
