"""What the app and `plot()` have in common: contour levels, and how many points are drawn."""

from collections.abc import Sequence

import numpy as np

from lcviz_core.arrays import Ints

PROBABILITIES = (0.5, 0.9, 0.99)  # inside a density's contours
SHARES = (0.5, 0.9)  # inside a cluster's contours
MOST_POINTS = 3000
ROC_RATES = np.r_[
    0, 1e-9, np.sin(np.linspace(0, np.pi / 2, 151)[1:]) ** 2
]  # Closest at the ends, where a curve is steep


def cluster_titles(names: Sequence[str]) -> list[str]:
    """In every picture and file, a cluster without a name has its number, counted from 1."""
    return distinct_titles([str(name) or f"cluster {number}" for number, name in enumerate(names, 1)])


def distinct_titles(titles: Sequence[str]) -> list[str]:
    """A title that stands twice gets a number the second time, such as "selection (2)"."""
    found: dict[str, None] = {}
    for title in titles:
        numbered = (f"{title} ({number})" for number in range(2, len(titles) + 2))
        found[next(each for each in numbered if each not in found) if title in found else title] = None
    return list(found)


def subsample(count: int, most: int) -> Ints:
    """At most `most` of the indices below `count`, at random but the same every time."""
    return np.arange(count) if count <= most else np.sort(np.random.default_rng(0).choice(count, most, replace=False))
