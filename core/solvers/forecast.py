"""What a sparse fit will cost, before it starts. The figures suit normal samples on two cores."""

from collections.abc import Callable
from typing import NamedTuple

from lcviz_core.errors import InputError
from lcviz_core.geometry.envelope import MAX_SIMPLICES, expected_simplices

UNNOTICED_SECONDS = 2.0  # A part of a fit that is quicker may overrun a time limit.
# By dimension, for 1,000 points. The start grows as n^0.7, and the steps as n^0.8.
_START_SECONDS = (0, 0.002, 0.003, 0.012, 0.03, 0.08, 0.5)
_STEP_SECONDS = (0, 0.01, 0.015, 0.15, 0.35, 0.6, 1.7)
_SIMPLEX_SECONDS = (0, 1e-6, 1e-6, 1e-6, 1.5e-6, 2.5e-6, 5e-6)  # For each simplex of the last tent
_MOST_EXPECTED = MAX_SIMPLICES // 3 * 2  # A hull also has walls, and some samples have more simplices than others.
_ALL_POLES = 30_000  # Of more points, ever more lie inside flat cells.


class Forecast(NamedTuple):
    start_seconds: float
    step_seconds: float
    tent_seconds: float  # For the exact tent at the end
    simplices: float  # Of that tent
    megabytes: float  # At the peak, with Python and its libraries

    @property
    def seconds(self) -> float:
        return self.start_seconds + self.step_seconds + self.tent_seconds


def forecast(size: int, dimension: int) -> Forecast:
    simplices = expected_simplices(round(min(size, _ALL_POLES * (size / _ALL_POLES) ** 0.7)), dimension)
    return Forecast(
        _START_SECONDS[dimension] * (size / 1000) ** 0.7,
        _STEP_SECONDS[dimension] * (size / 1000) ** 0.8,
        _SIMPLEX_SECONDS[dimension] * simplices,
        simplices,
        300 + 6e-5 * dimension * simplices + 3e-4 * size,
    )


def check_size(size: int, dimension: int) -> None:
    """Refuse a sample whose tent would have more simplices than a hull may."""
    if (expected := forecast(size, dimension)).simplices > _MOST_EXPECTED:
        rows = rows_within(dimension, lambda each: each.simplices <= _MOST_EXPECTED / 2)
        raise InputError(
            f"{size:,} points in {dimension}-D would need about {expected.megabytes / 1000:.0f} GB, for a tent of "
            f"{expected.simplices / 1e6:.0f} million simplices, and the limit is {_MOST_EXPECTED // 10**6} million. "
            f"Fit a random subset of at most {rows:,} rows, or fewer columns."
        )


def rows_within(dimension: int, is_affordable: Callable[[Forecast], bool]) -> int:
    """The largest such round number of rows."""
    sizes = [digit * 10**power for power in range(1, 8) for digit in (1, 2, 5)]
    return max((size for size in sizes if is_affordable(forecast(size, dimension))), default=sizes[0])
