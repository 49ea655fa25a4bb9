"""Finding the codes for missing values that one column gives away: numbers far from all its other values."""

import math
import re
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints

# Runs of one digit, surveys' 97 and 98 for "refused" and "does not know", the ends of integer types, and fill values.
_CODE = re.compile(
    r"-?(9+[6-9](\.9+)?|9\.9+|8{2,}|7{2,}|6{3,})|-([16-9]|1{3,}|999\.25|3276[78]|214748364[78])"
    r"|32767|65535|2147483647|4294967295|-?[0-9.]+e\+(20|3[0-8]|30[78]|99)"
)
_MOST_CODES = 5  # The most distinct codes that are sought at each end of a column
_FEWEST_OTHERS = 5  # The fewest ordinary cells against which a code can be judged
_SMALLEST_PILE = 3
_FEWEST_LEVELS = 10  # With fewer distinct values, a column may be the doses or settings of an experiment.
_SMALLEST_FILL_VALUE = 1e20
_LONG_TAIL_ODDS = 20


class Tally(NamedTuple):
    """The distinct finite values of a column, in rising order, and the number of cells that hold each."""

    values: Floats
    counts: Ints


def tally(numbers: Floats) -> Tally:
    return Tally(*np.unique(numbers[np.isfinite(numbers)], return_counts=True))


def spelled(value: float) -> str:
    """The shortest text for the value. A file of single-precision numbers turns -999.9 into -999.900024."""
    with np.errstate(over="ignore"):
        single = np.float32(value)
    is_single = float(single) == value and (value % 1 != 0 or abs(value) >= _SMALLEST_FILL_VALUE)
    return repr(float(str(single)) if is_single else float(value)).removesuffix(".0")


def is_code(value: float) -> bool:
    """Whether this number is a conventional code for a missing value."""
    rounded = float(f"{value:.7g}")
    return bool(
        _CODE.fullmatch(repr(rounded).removesuffix(".0")) or (rounded != value and _CODE.fullmatch(spelled(value)))
    )


def far_codes(column: Tally) -> list[float]:
    """Suspects are taken off both ends first, so that they cannot hide each other, and compared with the rest.

    A suspect that proves ordinary rejoins the rest, and the remaining suspects are then judged again.
    """
    values, counts = column
    size = len(values)
    if size < 2:
        return []
    is_suspect = counts >= _SMALLEST_PILE
    conventional = {place for end in (range(size), range(size)[::-1]) for place in _codes_at(column, end)}
    if not conventional and not is_suspect[0] and not is_suspect[-1]:
        return []
    ordinary = np.delete(np.arange(size), list(conventional))
    if len(ordinary) == 0:
        return []
    is_suspect[list(conventional)] = True
    is_suspect[_MOST_CODES:-_MOST_CODES] = False
    is_suspect[ordinary[len(ordinary) // 2]] = False
    first, last = np.flatnonzero(~is_suspect)[[0, -1]]
    while suspects := [*range(first - 1, -1, -1), *range(last + 1, size)]:
        rest = Tally(values[first : last + 1], counts[first : last + 1])
        for place in suspects:
            value = float(values[place])
            is_missing = (
                _is_far_code(value, int(counts[place]), rest) if place in conventional else _is_impossible(value, rest)
            )
            if not is_missing:
                first, last = min(first, place), max(last, place)
                break
        else:
            return sorted(values[suspects].tolist()) if rest.counts.sum() >= _FEWEST_OTHERS else []
    return []


def _codes_at(column: Tally, end: range) -> list[int]:
    """The places of conventional codes at one end. A value that is neither a code nor a pile ends the search."""
    places = []
    for place in end[:_MOST_CODES]:
        if is_code(column.values[place]):
            places.append(place)
        elif column.counts[place] < _SMALLEST_PILE:
            break
    return places


def _is_far_code(code: float, count: int, rest: Tally) -> bool:
    low, high = float(rest.values[0]), float(rest.values[-1])
    gap, span = max(low - code, code - high), high - low
    # A huge number is a code only if it dwarfs the rest, since a whole column may be huge, as the masses of stars are.
    if abs(code) >= _SMALLEST_FILL_VALUE:
        return gap > 1e6 * max(abs(low), abs(high))
    if code <= -99 and low >= 0:  # However wide a column of incomes is, none of them is negative.
        return True
    if span == 0:  # With only one other value, the column is a yes-or-no indicator, and has no code.
        return False
    if code < 0 <= low:  # A short negative code must repeat, and -1 may simply be the next value below 0.
        return count >= _SMALLEST_PILE and (code < -1 or (low >= 1 and len(rest.values) >= _FEWEST_LEVELS))
    if code % 1 != 0 and _are_prices(rest):
        return False
    # The shorter a code, the likelier that it is an ordinary value.
    is_short = -99 < code < 999
    if gap <= (3 if is_short else 1) * span or abs(code) < 10:
        return False
    if not _has_long_tail(rest, is_upper=code > high):
        return True
    # A long tail could reach the code by chance. In a very long one (Pareto, of index 1), a value beyond the others
    # gets that far with chance span / (span + gap). It is a code if `count` such values would be too unlikely.
    return count * math.log1p(gap / span) > math.log(_LONG_TAIL_ODDS) and (count > 1 or not is_short)


def _is_impossible(value: float, rest: Tally) -> bool:
    """Whether a repeated value is too far away to be measured, as a code is after a change of units."""
    if len(rest.values) < _FEWEST_LEVELS:
        return False
    low, high = float(rest.values[0]), float(rest.values[-1])
    # Against the size of the values, and not their spread: zero is an ordinary value beside pressures near 1013.
    size = max(abs(low), abs(high))
    is_ceiling = value > 0 and math.log2(value + 1) % 1 == 0
    return abs(value) > (10 if value < 0 <= low else 100) * size and not is_ceiling


def _has_long_tail(rest: Tally, *, is_upper: bool) -> bool:
    """Whether the rest already reaches beyond Tukey's outer fence on that side, as incomes and counts do."""
    shares = np.cumsum(rest.counts) / rest.counts.sum()
    lower, upper = rest.values[np.searchsorted(shares, [0.25, 0.75])]
    reach = rest.values[-1] - upper if is_upper else lower - rest.values[0]
    return bool(reach > 3 * (upper - lower))


def _are_prices(rest: Tally) -> bool:
    """Beside 4.99 and 12.99, a cell of 99.99 is one more price."""
    return bool(np.mean(np.round(rest.values * 100) % 10 == 9) > 0.5)
