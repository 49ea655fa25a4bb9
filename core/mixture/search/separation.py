"""Whether two clusters are more than one cloud, judged by rows that did not choose where to look.

One half of the rows chooses a direction and three windows along it, and the other half is counted in them. A
log-concave cloud stays log-concave when it is cut to a convex set and projected on a line, so no choice gives it a dip.
"""

from typing import NamedTuple

import numpy as np
import scipy

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture.search.data import Subset
from lcviz_core.mixture.search.spacings import stretch_p_value
from lcviz_core.mixture.search.windows import BINS, Halves

PEAK_LEVEL = 0.05  # Below this p-value of one peak, two clusters are apart.
# Below this p-value of one cloud, they are not a cut. Most clouds are far from the edge of log-concavity, where the
# level is exact, so the test errs much more rarely than this.
CLOUD_LEVEL = 0.2
_STRETCH_SHARE = 0.1  # Of each level, for an empty stretch. The windows get the rest.
HALVINGS = 6  # Their scores are averaged, or the luck of one would decide.
_TUBE_SHARE = 0.99  # Of the rows near the boundary
_LANDMARKS = 150  # Rows of each cluster to which distances are measured
_SMOOTHING = 1.5  # Times Silverman's bandwidth, so that the choosing half does not place windows by its noise


class Valley(NamedTuple):
    p_value: float  # Of there being a single peak
    depth: float  # In the judging rows; 1 if there are too few to say otherwise


class PairTest:
    """`first` and `second` (n,) are the observations of each row in the two clusters."""

    def __init__(self, rows: Subset, first: Floats, second: Floats) -> None:
        self._rows = rows
        self._is_member = first + second > rows.counts / 2
        self._clusters = np.array([first >= second, first < second]) & self._is_member
        self._can_be_halved = self._clusters.sum(axis=1).min() >= 2

    @lazy
    def one_cloud(self) -> float:
        """The p-value of log-concavity. Other clusters' rows in the tube count, or they would leave a notch."""
        if not self._can_be_halved:
            return 1.0
        return self._p_value(self._halves(self._is_member | self._in_tube).dent_score())

    @lazy
    def valley(self) -> Valley:
        """Only the tube counts, or the two ends of a curved band would be peaks."""
        if not self._can_be_halved:
            return Valley(1.0, 1.0)
        score, depth = self._halves(self._in_tube).valley()
        return Valley(self._p_value(score), 1.0 if self.has_stretch else depth)

    @property
    def has_stretch(self) -> bool:
        """Whether an empty stretch alone sets the two apart."""
        return self.no_stretch < PEAK_LEVEL * _STRETCH_SHARE

    @lazy
    def no_stretch(self) -> float:
        """The p-value of an empty stretch between the two."""
        if not self._can_be_halved:
            return 1.0
        return stretch_p_value(self._rows.columns, self._rows.counts, *self._clusters)

    def _p_value(self, score: float) -> float:
        """Of the windows and the empty stretch together."""
        return min(float(scipy.special.ndtr(-score)) / (1 - _STRETCH_SHARE), self.no_stretch / _STRETCH_SHARE, 1.0)

    def _halves(self, is_counted: Bools) -> Halves:
        """Each choosing half gives a line, on which the bins reach two deviations beyond the clusters' means."""
        used = self._is_member | self._in_tube
        space = self._rows.space[used]
        counts = self._rows.counts[used]
        clusters = self._clusters[:, used]
        is_choosing = _random_halves(clusters[0] + 2 * clusters[1])
        masses = clusters[:, None] * is_choosing * counts  # (2, F, n)
        choose_line = _line_of_unequal_spread if self._are_crossing else _discriminant
        places = np.array([choose_line(space, each) for each in masses.swapaxes(0, 1)]) @ space.T

        sizes = masses.sum(axis=2)
        means = (masses * places).sum(axis=2) / sizes
        deviations = np.sqrt((masses * np.square(places - means[..., None])).sum(axis=2) / sizes)
        if self._are_crossing:  # The dent lies between the narrow cluster's peak and the wide one's flank.
            deviations = np.sort(deviations, axis=0)
            means = means.mean(axis=0) + deviations * [[0], [1]]
        deviations = np.maximum(deviations, (means[1] - means[0]) / BINS + 1e-12)
        start = means[0] - 2 * deviations[0]
        step = (means[1] + 2 * deviations[1] - start) / BINS
        bandwidth = _SMOOTHING * np.mean(deviations / step * sizes**-0.2, axis=1).min()
        places = (places - start[:, None]) / step[:, None]
        return Halves.of(places, counts * is_counted[used], is_choosing, ((means - start) / step).T, bandwidth)

    @lazy
    def _are_crossing(self) -> bool:
        """Whether the means lie within one standard deviation of each other, so that the line between them is noise."""
        points = self._rows.points
        first, second = self._clusters
        along = points[second].mean(axis=0) - points[first].mean(axis=0)
        return bool(along @ _discriminant(points, 1.0 * self._clusters) < 1)

    @lazy
    def _in_tube(self) -> Bools:
        """The rows of any cluster in a tube that crosses the boundary where the two clusters come closest."""
        points = self._rows.points
        dimension = points.shape[1]
        if dimension == 1 or self._are_crossing:
            return np.ones(len(points), np.bool_)
        first, second = self._clusters
        line = _discriminant(points, 1.0 * self._clusters)
        along = points[second].mean(axis=0) - points[first].mean(axis=0)
        flattened = points - np.outer(points @ line, along) / (along @ line + 1e-300)
        across = flattened @ np.linalg.svd(line[None])[2][1:].T

        near = np.array([_nearest_third(points, first, second), _nearest_third(points, second, first)])
        centre, covariance = weighted_moments(across, (near / near.sum(axis=1, keepdims=True)).sum(axis=0))
        offsets = across - centre
        squares = (offsets @ np.linalg.inv(covariance + 1e-12 * np.eye(dimension - 1)) * offsets).sum(axis=1)
        return np.asarray(squares < scipy.special.chdtri(dimension - 1, 1 - _TUBE_SHARE))


def neighbours(rows: Subset, masses: Floats) -> Bools:
    """(K, K): whether the nearest foreign row to some row of either cluster lies in the other."""
    labels = np.where(masses.sum(axis=0) > rows.counts / 2, masses.argmax(axis=0), -1)
    some = np.concatenate([_landmarks(labels == label) for label in range(len(masses))])
    labels = labels[some]
    distances = scipy.spatial.distance.cdist(rows.points[some], rows.points[some], "sqeuclidean")
    distances[labels[:, None] == labels] = np.inf
    are_neighbours = np.zeros((len(masses), len(masses)), np.bool_)
    are_neighbours[labels, labels[distances.argmin(axis=1)] if len(some) else labels] = True
    # A cluster that is the likeliest at no row is next to all.
    are_neighbours[np.setdiff1d(np.arange(len(masses)), labels)] = True
    return np.asarray((are_neighbours | are_neighbours.T) & ~np.eye(len(masses), dtype=np.bool_))


def column_halves(column: Floats) -> Halves:
    """For values without clusters. The windows may lie anywhere."""
    low, high = np.quantile(column, [0.01, 0.99])
    margin = (high - low) / BINS + 1e-12
    is_choosing = _random_halves(np.zeros(len(column), np.int64))
    places = np.tile((column - low + margin) / (high - low + 2 * margin) * BINS, (len(is_choosing), 1))
    between = np.tile([0.1 * BINS, 0.9 * BINS], (len(is_choosing), 1))
    return Halves.of(places, np.ones(len(column)), is_choosing, between, bandwidth=1.0)


def _random_halves(strata: Ints) -> Bools:
    """(F, n): halves of each stratum, and then their complements."""
    random = np.random.default_rng(0)
    halves = np.empty((HALVINGS, len(strata)), np.bool_)
    for half in halves:
        half[np.argsort(strata + random.random(len(strata)))] = np.arange(len(strata)) % 2
    return np.vstack([halves, ~halves])


def _discriminant(points: Floats, masses: Floats) -> Floats:
    """Fisher's direction for clusters with these (2, n) observations. With few rows, correlations are shrunk."""
    (start, one), (end, other) = (weighted_moments(points[each > 0], each[each > 0]) for each in masses)
    pooled = (one + other) / 2
    ridge = (np.diag(pooled) + np.square(end - start) / masses.sum() ** 2) * len(pooled) / masses.sum() + 1e-12
    return np.asarray(np.linalg.solve(pooled + np.diag(ridge), end - start))


def _line_of_unequal_spread(points: Floats, masses: Floats) -> Floats:
    """The direction in which one cluster is narrowest beside the other."""
    one, other = (weighted_moments(points[each > 0], each[each > 0])[1] for each in masses)
    shares, directions = scipy.linalg.eigh(one, one + other + 1e-9 * np.eye(len(one)))
    return np.asarray(directions[:, np.abs(shares - 0.5).argmax()])


def _nearest_third(points: Floats, is_own: Bools, is_other: Bools) -> Bools:
    """Those of a cluster's rows that lie nearest to the other cluster, but no fewer than ten."""
    distances = np.full(len(points), np.inf)
    distances[is_own] = scipy.spatial.distance.cdist(points[is_own], points[_landmarks(is_other)], "sqeuclidean").min(
        axis=1
    )
    return np.asarray(distances <= np.quantile(distances[is_own], np.clip(10 / is_own.sum(), 1 / 3, 1)))


def _landmarks(is_member: Bools) -> Ints:
    members = np.flatnonzero(is_member)
    return members[:: len(members) // _LANDMARKS + 1]
