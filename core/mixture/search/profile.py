"""The evidence between two clusters: the density of their rows along the line that separates them best.

Every projection of a log-concave density is log-concave, and stays so under a Gaussian kernel. So the two halves of
one cloud have neither a valley nor a dent between them, however sharply they were cut.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import isotonic_regression

from lcviz_core.arrays import Floats
from lcviz_core.geometry.moments import weighted_moments


class Dip(NamedTuple):
    depth: float  # The largest share by which the density falls short of a curve above it
    errors: Floats  # The shortfall at each place, in standard errors


class Profile(NamedTuple):
    valley: Dip  # Below the lower of the peaks on either side
    dent: Dip  # Below the least log-concave majorant. A shoulder has a dent, and no valley.
    places: Floats  # From a little before the first cluster's mean to a little beyond the second's
    heights: Floats  # The rows within the kernel's width of each place
    line: Floats  # A row's place is its product with this.


def profile(points: Floats, first: Floats, second: Floats) -> Profile:
    """`first` and `second` (n,) are each point's observations in the two clusters."""
    used = first + second > 1e-3 * (first + second).max()
    points, masses = points[used], (first[used] + 1e-12, second[used] + 1e-12)
    (start, one), (end, other) = (weighted_moments(points, each) for each in masses)
    pooled = (one + other) / 2
    line = np.linalg.solve(pooled + 1e-12 * (np.trace(pooled) + 1) * np.eye(len(pooled)), end - start)
    line /= max(line @ (end - start), 1e-12)  # Fisher's discriminant, scaled so that the means lie 1 apart
    deviations = np.sqrt(np.maximum([line @ one @ line, line @ other @ line], 0))
    # Silverman's rule for the smaller cluster, in bins of a hundredth
    bandwidth = np.clip(100 * math.sqrt(np.square(deviations).mean()) * np.sum(masses, axis=1).min() ** -0.2, 1, 1e3)
    reach = round(4 * bandwidth)
    before, after = np.rint(100 * deviations.clip(0.02, 1)).astype(int)
    bins = np.rint(100 * ((points - start) @ line)).clip(-before - reach - 1, 101 + after + reach) + before + reach + 1
    counts = np.bincount(bins.astype(np.int64), sum(masses), before + after + 2 * reach + 103)
    # On this scale a height has about a Poisson variance, so its square root has the deviation 1/2.
    heights = gaussian_filter1d(counts, bandwidth)[reach + 1 : -reach - 1] * 2 * math.sqrt(math.pi) * bandwidth + 0.5

    peaks = np.minimum(np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1])
    slopes = isotonic_regression(np.diff(np.log(heights)), increasing=False).x
    majorant = heights[0] * np.exp(np.append(0, np.cumsum(slopes)))
    valley, dent = (
        Dip(max(float(1 - (heights / above).min()), 0.0), np.sqrt(2 * above) - np.sqrt(2 * heights))
        for above in (peaks, majorant)
    )
    return Profile(valley, dent, np.arange(-before, 101 + after) / 100 + start @ line, heights, line)
