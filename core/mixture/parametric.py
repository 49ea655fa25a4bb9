"""A mixture of `PowerProduct` components, in the whitened coordinates of a `MixtureData`."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import softmax

from lcviz_core.arrays import Floats, Ints
from lcviz_core.geometry.whitening import Whitening
from lcviz_core.mixture.data import UNKNOWN
from lcviz_core.mixture.densities import PowerProduct


class ParametricMixture(NamedTuple):
    log_weights: Floats  # (K + 1,), and the last is the background's
    maps: Floats  # (K, d, d + 1): maps[k] @ (x, 1) are the standardised, independent coordinates of component k
    skews: Floats  # (K, d)
    powers: Floats  # (K, d)

    @classmethod
    def of_gaussians(cls, log_weights: Floats, maps: Floats) -> Self:
        return cls(log_weights, maps, np.zeros(maps.shape[:2]), np.full(maps.shape[:2], 2.0))

    @property
    def n_clusters(self) -> int:
        return len(self.maps)

    def components(self, whitening: Whitening | None = None) -> list[PowerProduct]:
        """Densities of the whitened points; or, given the whitening, of the user's."""
        components = []
        for affine, skews, powers in zip(self.maps, self.skews, self.powers, strict=True):
            centre, matrix = -np.linalg.solve(affine[:, :-1], affine[:, -1]), affine[:, :-1].T
            if whitening is not None:
                centre, matrix = whitening.undo(centre[None])[0], whitening.matrix @ matrix
            components.append(PowerProduct(Whitening(centre, matrix), skews, powers))
        return components

    def responsibilities(self, points: Floats, background: float, known: Ints | None = None) -> Floats:
        """(K + 1, n), at whitened points."""
        terms = np.array([*(part.log_density(points) for part in self.components()), np.full(len(points), background)])
        shares = np.asarray(softmax(terms + self.log_weights[:, None], axis=0))
        return shares if known is None else with_known(shares, known)

    def reordered(self, order: Ints) -> "ParametricMixture":
        log_weights = self.log_weights[np.append(order, self.n_clusters)]
        return ParametricMixture(log_weights, self.maps[order], self.skews[order], self.powers[order])


def with_known(responsibilities: Floats, known: Ints) -> Floats:
    """Give each known row wholly to its cluster, in place. The clusters run along the first axis."""
    rows = np.flatnonzero(known != UNKNOWN)
    responsibilities[:, rows] = np.arange(len(responsibilities))[:, None] == known[rows]
    return responsibilities
