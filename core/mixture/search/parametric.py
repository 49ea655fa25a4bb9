"""A mixture of `PowerProduct` components, in the whitened coordinates of a `MixtureData`."""

from typing import NamedTuple, Self

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.density.closed_form import PowerProduct, power_log_densities
from lcviz_core.geometry.whitening import Whitening
from lcviz_core.mixture.search.data import UNKNOWN, Subset

MAX_BACKGROUND = 0.2  # The largest share of the rows that may be strays


class ParametricMixture(NamedTuple):
    log_weights: Floats  # (G + 1,), and the last is the background's
    maps: Floats  # (G, d, d + 1): maps[g] @ (x, 1) are the standardised, independent coordinates of component g
    skews: Floats  # (G, d)
    powers: Floats  # (G, d)

    @classmethod
    def of_gaussians(cls, log_weights: Floats, maps: Floats) -> Self:
        return cls(log_weights, maps, np.zeros(maps.shape[:2]), np.full(maps.shape[:2], 2.0))

    def components(self, whitening: Whitening) -> list[PowerProduct]:
        """Densities of the user's points."""
        centres = whitening.undo(-np.linalg.solve(self.maps[..., :-1], self.maps[..., -1:])[..., 0].astype(float))
        return [
            PowerProduct(Whitening(centre, whitening.matrix @ affine[:, :-1].T), skews, powers)
            for centre, affine, skews, powers in zip(centres, self.maps, self.skews, self.powers, strict=True)
        ]

    def responsibilities(self, subset: Subset, with_known: bool = True) -> Floats:
        """(G, n). What they lack of 1 is the background's."""
        linear = self.maps[..., :-1]
        along = power_log_densities(
            linear @ subset.points.T + self.maps[..., -1:], self.skews[..., None], self.powers[..., None]
        )
        terms = np.vstack(
            [along.sum(axis=1) + np.linalg.slogdet(linear)[1][:, None], np.full(len(subset.points), subset.background)]
        )
        terms += self.log_weights[:, None]
        shares = np.exp(np.maximum(terms - terms.max(axis=0), -100))  # Subnormal numbers are slow.
        shares = shares[:-1] / shares.sum(axis=0)
        is_known = (subset.known != UNKNOWN) & with_known
        shares[:, is_known] = np.arange(len(shares))[:, None] == subset.known[is_known]
        return np.asarray(shares)
