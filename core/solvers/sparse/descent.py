"""The iterate of Algorithm 1: the planes, each with an id, and which of them can go."""

from abc import ABC, abstractmethod
from enum import Enum, auto

import numpy as np

from lcviz_core.arrays import Bools, Floats, Ints, Singles
from lcviz_core.compute.packing import Packed
from lcviz_core.density.sample import WeightedSample

MASS_TOLERANCE = 1e-3  # ε


class DescentStatus(Enum):
    GO_ON = auto()
    CONVERGED = auto()
    FAILED = auto()  # No step can be taken, and the planes are no solution.


class Descent(ABC):
    """`restart`, and then in turn `step`, `prune` and `judge`."""

    gamma: float
    value: float  # L_γ at the present planes
    integral: float
    _ids: Ints

    def __init__(self, sample: WeightedSample, nodes: Packed, prune_threshold: float) -> None:
        self._sample, self._nodes, self._prune_threshold = sample, nodes, prune_threshold

    @property
    def plane_count(self) -> int:
        return len(self._ids)

    @abstractmethod
    def restart(self, planes: Floats, ids: Ints, gamma: float, data: Packed) -> None:
        """Begin at θ of (2.1), as rows (b, a), with no memory of earlier steps."""

    @abstractmethod
    def step(self) -> None:
        """Move the planes, and mark those that can go."""

    @abstractmethod
    def living(self) -> tuple[Floats, Ints, Bools]:
        """The planes, their ids, and which of them are doomed. No later step writes to these arrays."""

    @abstractmethod
    def prune(self) -> None:
        """Remove the doomed planes."""

    @abstractmethod
    def judge(self, tolerance: float) -> DescentStatus:
        """Whether the mass is 1 and the objective has stopped falling (Section 2.6). `tolerance` loosens the rule."""

    def split(self, random: np.random.Generator) -> Floats:
        """New planes that would lower the objective."""
        return self.living()[0][:0]

    def finish(self) -> None:
        """Remove whatever the result does not need."""
        self.prune()

    def _find_inactive(self, node_counts: Floats | Singles, excesses: Floats | Singles) -> Bools:
        """Criterion (2.18): a plane that holds fewer nodes than the threshold is inactive.

        Unlike the paper, it spares a plane that still holds data: its excess of data over mass, in points, must be as
        small. The plane with most nodes always stays.
        """
        threshold = self._prune_threshold
        inactive = (node_counts < threshold) & (excesses < max(threshold, 1e-3) / self._sample.nominal_size)
        inactive[node_counts.argmax()] = False
        return inactive
