"""Finding the codes for missing values that only a block of ratings gives away, such as 9 beside 1 to 5."""

from collections.abc import Mapping

import numpy as np

from lcviz.data.reading.columns.far_codes import Tally, is_code

Scale = tuple[int, int]  # The lowest and the highest rating

_FEWEST_ITEMS = 3
_MOST_LEVELS = 20  # Of an item, with its codes
_HIGHEST_RATING = 11
_LEAST_TOP_SHARE = 0.02
_FEWEST_AT_THE_TOP = 15
_MOST_OTHER_SHARE = 0.1  # Of the cells off a scale, so many may be slips of the finger.


def rating_codes(columns: Mapping[str, Tally]) -> dict[str, list[float]]:
    """The codes in each column. A block is three or more columns whose whole numbers fill the same scale."""
    names, tallies = list(columns), list(columns.values())
    scales = [_scale(column) for column in tallies]
    blocks: dict[Scale, list[int]] = {}
    for place, scale in enumerate(scales):
        if scale is not None:
            blocks.setdefault(scale, []).append(place)
    found: dict[str, list[float]] = {}
    for (low, high), places in blocks.items():
        if len(places) < _FEWEST_ITEMS:
            continue
        items = [tallies[place] for place in places]
        codes = _block_codes(items, low, high)
        # In a small sample, some items on a scale of 1 to 9 have no 6 by chance, and the other items show that.
        among = tallies[places[0] : places[-1]]
        longer = sum(high + 1 in column.values for column in among if len(column.values) <= _MOST_LEVELS)
        if 2 * longer >= len(places) or _could_skip(items, high):
            codes = [code for code in codes if not high < code < 10]
        if not codes:
            continue
        nearby = range(max(places[0] - 1, 0), min(places[-1] + 2, len(names)))
        for place in {*places, *(place for place in nearby if _fits(tallies[place], low, high, codes))}:
            found.setdefault(names[place], []).extend(np.intersect1d(tallies[place].values, codes).tolist())
    return found


def is_survey_code(value: float) -> bool:
    """Questionnaires also use single digits, where the scale leaves them free."""
    return value in (7, 8, 9, 66) or value in range(-9, 0) or is_code(value)


def _scale(column: Tally) -> Scale | None:
    """The longest run of consecutive whole numbers that starts as a scale does: at 0, at 1, or opposite its end."""
    values = column.values
    if not 2 <= len(values) <= _MOST_LEVELS or (values % 1 != 0).any():
        return None
    runs = [(int(run[0]), int(run[-1])) for run in np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)]
    scales = [(low, high) for low, high in runs if low in (0, 1, -high) and low < high <= _HIGHEST_RATING]
    return scales[0] if scales else None


def _block_codes(items: list[Tally], low: int, high: int) -> list[float]:
    values = np.concatenate([item.values for item in items])
    counts = np.concatenate([item.counts for item in items])
    is_off = (values < low) | (values > high)
    # Ratings stop at a top that many people choose, whereas counts thin out.
    if counts[values == high].sum() < max(2 * len(items), _LEAST_TOP_SHARE * counts[~is_off].sum()):
        return []
    off, items_with = np.unique(values[is_off], return_counts=True)
    codes = [
        float(value)
        for value, item_count in zip(off, items_with, strict=True)
        # A scale from 0 may still be one of counts, so there a 9 must be well clear of it, and in several columns.
        if is_survey_code(value) and (low != 0 or not 0 < value < 10 or (item_count > 1 and high <= 5))
    ]
    other_cells = counts[is_off & ~np.isin(values, codes)].sum()
    return codes if other_cells <= _MOST_OTHER_SHARE * counts[is_off].sum() else []


def _could_skip(items: list[Tally], high: int) -> bool:
    """Whether so few answers are at the top that the next rating could be unused by chance."""
    return sum(int(item.counts[item.values == high].sum()) for item in items) < _FEWEST_AT_THE_TOP


def _fits(column: Tally, low: int, high: int, codes: list[float]) -> bool:
    """Whether a column among the block's is an item too, although nobody chose one of its ratings."""
    if len(column.values) > _MOST_LEVELS:
        return False
    ratings = np.setdiff1d(column.values, codes)
    return len(ratings) >= 3 and bool(np.isin(ratings, np.arange(low, high + 1)).all())
