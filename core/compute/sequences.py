"""Numbers that fill a cube evenly, and need no seed."""

import numpy as np

from lcviz_core.arrays import Floats


def even_draws(count: int, width: int) -> Floats:
    """(count, width) numbers between 0 and 1. Any run of rows fills the cube more evenly than random ones would.

    They are the multiples of square roots that have no rational relation, modulo 1 (a Kronecker sequence).
    """
    is_square_free = np.ones(2 * width + 4, np.bool_)
    for root in range(2, int(len(is_square_free) ** 0.5) + 1):
        is_square_free[:: root * root] = False
    steps = np.sqrt(np.flatnonzero(is_square_free)[1 : width + 1])
    draws = np.arange(1, count + 1)[:, None] * steps + 0.5
    return np.remainder(draws, 1, out=draws)
