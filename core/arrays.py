"""Array types for annotations, and the products that the core takes of long arrays.

The products use `einsum`: a BLAS call would leave threads spinning on the cores that the kernels need.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
# Inside kernels. A constant or an int32 is a type of its own to numba, for which it would compile a callee again.
as_index = cast(Callable[[Any], int], np.intp)


def dot(left: Floats, right: Floats) -> float:
    """The inner product of two vectors."""
    return float(np.einsum("i,i", left, right))


def squared_norms(rows: Floats) -> Floats:
    """(n,), from rows (n, d)."""
    return np.einsum("ij,ij->i", rows, rows)
