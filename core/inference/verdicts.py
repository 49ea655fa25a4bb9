"""What the tests between neighbours say of each cluster: that it is apart, that it overlaps, or that it is a cut."""

from typing import NamedTuple

import numpy as np

from lcviz_core.mixture.search.comparisons import DEEP_VALLEY, Comparisons
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.search.separation import CLOUD_LEVEL, PEAK_LEVEL
from lcviz_core.mixture.snapshot import MixtureSnapshot


class Verdict(NamedTuple):
    kind: str  # "apart", "overlapping" or "cut"
    neighbour: int  # The one from which it is least clearly separated
    depth: float  # Of the valley towards that neighbour
    one_peak: float  # The p-value of there being no valley
    one_cloud: float  # The p-value of the two being one log-concave cloud

    @property
    def has_too_few_rows(self) -> bool:
        """Whether a valley looks deep, and yet the test cannot confirm it."""
        return self.kind != "apart" and self.depth >= DEEP_VALLEY


def comparisons_of(fit: MixtureSnapshot) -> Comparisons:
    """Those that the search made; or, as after the paper's EM, new ones from the rows and their probabilities."""
    if fit.comparisons is not None:
        return fit.comparisons
    data = MixtureData(fit.sample, table=fit.rows.table if fit.rows else None)
    rows = data.subset(data.rules.rows)
    is_kept = True if fit.outliers is None else ~fit.outliers[rows.rows]
    drawn = data.whitening.undo(rows.points)
    return Comparisons.of(rows, fit.responsibilities(drawn).T * rows.counts * is_kept)


def verdicts(comparisons: Comparisons) -> list[Verdict]:
    """For each cluster, if there are several. To be apart it must be apart from each neighbour, so the level holds."""
    found = []
    for depths, one_peak, one_cloud in zip(*comparisons, strict=True):
        if np.isnan(one_peak).all():
            continue
        lacks_valley = one_peak >= PEAK_LEVEL
        if lacks_valley.any():
            other = int(np.where(lacks_valley, one_cloud, -1).argmax())
            kind = "overlapping" if one_cloud[other] < CLOUD_LEVEL else "cut"
        else:
            other = int(np.nanargmax(one_peak))
            kind = "apart"
        found.append(Verdict(kind, other, float(depths[other]), float(one_peak[other]), float(one_cloud[other])))
    return found
