"""What the solvers yield: immutable, cheap to make, and in the user's coordinates when read."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints, Singles
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.max_affine.heights import heights_under_planes
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.tent import Tent, tent_over


class PoleHeights(NamedTuple):
    """All that a tent needs beside its sample. It takes far less room than the triangulation that follows from it."""

    values: Floats  # (n,) the log density at the sample's points, up to a constant
    is_tilted: bool  # Whether the tent is then tilted to the sample's mean

    def tent(self, sample: WeightedSample) -> Tent:
        return tent_over(sample, self.values, self.is_tilted)


@dataclass(frozen=True, eq=False, kw_only=True)
class Snapshot(ABC):
    """One step of a solver.

    Attributes
    ----------
    iteration : int
    phase : str
        What the solver is doing. The first is "start" and the last is "done".
    objective : float
        What the solver maximises, on the scale of the log-likelihood. At "done" it is the log-likelihood.
    n_pieces : int
        Hyperplanes, simplices or segments.
    converged : bool
    """

    iteration: int
    phase: str
    objective: float
    n_pieces: int
    converged: bool = False
    sample: WeightedSample = field(repr=False)
    known_tent: Tent | None = field(default=None, repr=False)

    def tent(self) -> Tent:
        """The exactly normalised density of this step. Unless it is known, each call builds it."""
        return self.known_tent or self._build_tent()

    def log_likelihood(self) -> float:
        """The exact log-likelihood of this step. Before the end of the run, it costs a convex hull."""
        return self.objective if self.phase == "done" else self.tent().log_likelihood(self.sample)

    def own_planes(self) -> Floats | None:
        """(N, d + 1) rows (b, a) of the whitened -log f, if the solver moved planes."""
        return None

    def pole_heights(self) -> PoleHeights | None:
        """The heights from which `tent` can be built again, if there are any."""
        return None

    def with_tent(self, tent: Tent) -> Self:
        """The same step, with its density already built."""
        return replace(self, known_tent=tent)

    def as_last(self, converged: bool = False) -> Self:
        """The end of a run: the objective becomes the exact log-likelihood."""
        tent = self.tent()
        return replace(
            self, phase="done", known_tent=tent, objective=tent.log_likelihood(self.sample), converged=converged
        )

    def coarse_tent(self, max_poles: int) -> Tent:
        """A tent on only some of a large sample's points: close enough for a picture, at a fraction of the cost."""
        sample, known = self.sample, self.known_tent
        if sample.size <= max_poles or (known is not None and len(known.poles) <= max_poles):
            return self.tent()
        rows, weights = sample.coverage_order[:max_poles], np.full(max_poles, 1 / max_poles)
        subset = replace(sample, original=sample.original[rows], points=sample.points[rows], weights=weights)
        return tent_over(subset, self._heights_at(subset, rows))

    def _heights_at(self, subset: WeightedSample, rows: Ints) -> Floats:
        return self.tent().whitened_log_density(subset.points)

    @abstractmethod
    def _build_tent(self) -> Tent: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class TentSnapshot(Snapshot):
    """The triangulated solver's best heights so far. The objective is a lower bound on the log-likelihood."""

    heights: Floats = field(repr=False)  # At the sample's points, up to a constant

    def pole_heights(self) -> PoleHeights:
        return PoleHeights(self.heights, is_tilted=False)

    def _build_tent(self) -> Tent:
        return self.pole_heights().tent(self.sample)


@dataclass(frozen=True, eq=False, kw_only=True)
class FinishedSnapshot(Snapshot):
    """A result without its solver's state: one that was cut short, or read from a file.

    It has its tent, or else the heights from which the tent is built on first use.
    """

    phase: str = "done"
    heights: PoleHeights | None = field(default=None, repr=False)
    whitened_planes: Floats | None = field(default=None, repr=False)

    def own_planes(self) -> Floats | None:
        return self.whitened_planes

    def pole_heights(self) -> PoleHeights | None:
        return self.heights

    def _build_tent(self) -> Tent:
        return self._tent_over_heights

    @lazy
    def _tent_over_heights(self) -> Tent:
        assert self.heights is not None
        return self.heights.tent(self.sample)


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

    Attributes
    ----------
    ids : ndarray of shape (n_pieces,)
        A plane keeps its id from step to step.
    doomed : ndarray of shape (n_pieces,)
        True for the planes that are pruned or merged before the next step.
    """

    gamma: float
    ids: Ints = field(repr=False)
    doomed: Bools = field(repr=False)
    whitened_planes: Floats = field(repr=False)  # (N, d + 1) rows (b, a) of -log f
    whitened_nodes: Singles = field(repr=False)
    polished: Floats | None = field(default=None, repr=False)  # Heights at the points, during the polish

    def own_planes(self) -> Floats | None:
        return self.whitened_planes

    @property
    def slopes(self) -> Floats:
        """(n_pieces, d), in the user's coordinates."""
        return -np.einsum("kj,ij->ki", self.whitened_planes[:, 1:], self.sample.whitening.matrix)

    @property
    def intercepts(self) -> Floats:
        """(n_pieces,), in the user's coordinates."""
        whitening = self.sample.whitening
        return whitening.log_jacobian - self.whitened_planes[:, 0] - np.einsum("ki,i->k", self.slopes, whitening.centre)

    @property
    def nodes(self) -> Floats:
        """(m, d), the integration nodes."""
        return self.sample.whitening.undo(self.whitened_nodes.astype(float))

    def _heights_at(self, subset: WeightedSample, rows: Ints) -> Floats:
        if self.known_tent is not None:
            return super()._heights_at(subset, rows)
        return heights_under_planes(subset, self.whitened_planes) if self.polished is None else self.polished[rows]

    def pole_heights(self) -> PoleHeights:
        values = heights_under_planes(self.sample, self.whitened_planes) if self.polished is None else self.polished
        return PoleHeights(values, is_tilted=True)

    def _build_tent(self) -> Tent:
        return self.pole_heights().tent(self.sample)
