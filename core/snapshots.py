"""What the solvers yield: immutable, cheap to make, and in the user's coordinates when read."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints, Singles
from lcviz_core.density.tent import Tent, tent_over
from lcviz_core.sample import WeightedSample
from lcviz_core.sparse.normalisation import tent_through_planes


@dataclass(frozen=True, eq=False, kw_only=True)
class Snapshot(ABC):
    iteration: int
    phase: str  # The last one is "done".
    objective: float  # On the scale of the log-likelihood
    n_pieces: int
    converged: bool = False
    sample: WeightedSample = field(repr=False)
    known_tent: Tent | None = field(default=None, repr=False)

    def tent(self) -> Tent:
        """The exactly normalised density of this moment. Unless it is known, each call builds it."""
        return self.known_tent or self._build_tent()

    def log_likelihood(self) -> float:
        return self.objective if self.phase == "done" else self.tent().log_likelihood(self.sample)

    def as_last(self, converged: bool = False, tent: Tent | None = None) -> Self:
        """The end of a run: the objective becomes the exact log-likelihood."""
        tent = tent or self.tent()
        return replace(
            self, phase="done", known_tent=tent, objective=tent.log_likelihood(self.sample), converged=converged
        )

    @abstractmethod
    def _build_tent(self) -> Tent: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class TentSnapshot(Snapshot):
    """The triangulated solver's best heights so far. The objective is a lower bound on the log-likelihood."""

    pole_heights: Floats = field(repr=False)  # At the sample's points, up to a constant

    def _build_tent(self) -> Tent:
        return tent_over(self.sample, self.pole_heights)


@dataclass(frozen=True, eq=False, kw_only=True)
class KnotSnapshot(Snapshot):
    """Of the active set. The objective is the exact log-likelihood."""

    knots: Ints = field(repr=False)  # Positions among the sample's points
    values: Floats = field(repr=False)  # The whitened log density there

    def _build_tent(self) -> Tent:
        poles, pieces = self.sample.points[self.knots], np.arange(len(self.knots) - 1, dtype=np.int32)[:, None]
        neighbours = pieces + np.array([1, -1], np.int32)
        neighbours[-1, 0] = -1
        simplices = pieces + np.array([0, 1], np.int32)
        return Tent(self.sample.whitening, poles, self.values, simplices, neighbours, np.diff(poles[:, 0]))


@dataclass(frozen=True, eq=False, kw_only=True)
class PlaneSnapshot(Snapshot):
    """Of the sparse solver: log f(x) = min over k of slopes[k] · x + intercepts[k], inside the hull.

    While the planes move, the objective is the smoothed one, with the integral taken on the nodes.
    """

    gamma: float
    ids: Ints = field(repr=False)  # (N,) a plane keeps its id for life
    doomed: Bools = field(repr=False)  # (N,) pruned or merged before the next step
    whitened_planes: Floats = field(repr=False)  # (N, d + 1) rows (b, a) of -log f
    whitened_nodes: Singles = field(repr=False)
    polished: Floats | None = field(default=None, repr=False)  # Heights at the points, once they have left the planes

    @property
    def slopes(self) -> Floats:
        return -np.einsum("kj,ij->ki", self.whitened_planes[:, 1:], self.sample.whitening.matrix)

    @property
    def intercepts(self) -> Floats:
        whitening = self.sample.whitening
        return whitening.log_jacobian - self.whitened_planes[:, 0] - np.einsum("ki,i->k", self.slopes, whitening.centre)

    @property
    def nodes(self) -> Floats:
        return self.sample.whitening.undo(self.whitened_nodes.astype(float))

    def _build_tent(self) -> Tent:
        if self.polished is not None:
            return tent_over(self.sample, self.polished, tilt=True)
        return tent_through_planes(self.sample, self.whitened_planes)
