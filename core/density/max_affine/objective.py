"""L_γ(θ) of (2.7), on fixed sites. Planes are rows (b, a) of φ(x) = max_k a_k · x + b_k, which is -log f."""

import math
from typing import NamedTuple

import numpy as np

from lcviz_core.arrays import Floats
from lcviz_core.compute.packing import GROUP, Packed, aligned, join
from lcviz_core.compute.simd import WIDTH
from lcviz_core.compute.threads import run_together
from lcviz_core.density.max_affine.kernel import CUT_OFF, Request, Sums, accumulate, pack_planes, reduce_gradient
from lcviz_core.density.max_affine.screening import ROW, Candidates

_MAX_CHUNKS = 8
_PAIRS_PER_CHUNK = 8000  # Pairs of a leaf and a plane. Less work is done before a second thread has woken.


class Evaluation(NamedTuple):
    value: float
    integral: float
    derivatives: Floats  # (N, d + 2): the gradient, and last the number of nodes that each plane holds


class Objective:
    """`refresh` finds the planes that matter at each node, and `evaluate` goes on using those lists.

    A plane missing from a node's list can only make the integral too large, and the data is screened every time.
    So between refreshes the value is an upper bound, and a step that lowers it lowers the true objective too.
    """

    def __init__(self, data: Packed, nodes: Packed | None, gamma: float) -> None:
        self.gamma = gamma
        self.sites = join(data, nodes)
        self.dimension = data.boxes.shape[3]
        self._axes = (0,) * self.dimension
        self._counter = np.zeros(1, np.int64)
        blocks = len(self.sites.leaves)
        self.candidates = Candidates(np.empty((blocks, 64 * GROUP), np.int32), np.zeros((blocks, WIDTH + 1), np.int32))
        self.phi = aligned((blocks, GROUP, WIDTH))

    def refresh(self, planes: Floats, slack: float = 0.0, data_curvature: float | None = None) -> Evaluation:
        """The exact value. The lists take in the planes that would matter if they rose by `slack`."""
        self._allocate(len(planes))
        request = Request(
            self.gamma, CUT_OFF + slack / (self.gamma * math.log(2)), data_curvature is not None, data_curvature or 0.0
        )
        return self._run(planes, request)

    def evaluate(self, planes: Floats) -> Evaluation:
        """For the planes of the last refresh, moved."""
        return self._run(planes, Request(self.gamma, 0.0, False, 0.0))

    def moments(self) -> Floats:
        """After a refresh with `data_curvature`, (N, d + 1, d + 2): each plane's second moments, then its first."""
        return self._sums.moments.sum(axis=0)[..., : self.dimension + 2].astype(float)

    def _run(self, planes: Floats, request: Request) -> Evaluation:
        pack_planes(planes, self.gamma, self.packed)
        self._counter[0] = 0
        sums = self._sums
        arguments = (self.sites, self.packed, request, self.candidates, sums, self._counter, self._axes)
        if len(sums.totals) == 1:
            accumulate(*arguments)
        else:
            run_together(lambda: accumulate(*arguments), len(sums.totals))
        derivatives = np.empty((len(planes), self.dimension + 2))
        value, integral = reduce_gradient(sums.totals, sums.gradients, derivatives)
        # NaN is how the kernel says that the candidate lists overflowed.
        if math.isnan(value) and (needed := self.candidates.starts.max()) >= self.candidates.pairs.shape[1]:
            pairs = np.empty((len(self.candidates.pairs), 2 * needed), np.int32)
            if not request.node_margin:
                pairs[:, : self.candidates.pairs.shape[1]] = self.candidates.pairs
            self.candidates = self.candidates._replace(pairs=pairs)
            return self._run(planes, request)
        return Evaluation(value, integral, derivatives)

    def _allocate(self, count: int) -> None:
        """Cut the blocks into chunks by their work, going by the last lists."""
        work = self.candidates.starts[:, -1] + self.sites.leaf_counts * (3.0 + count / 200)
        work[: self.sites.data_blocks] += self.sites.leaf_counts[: self.sites.data_blocks] * (
            count * self.dimension**2 / 300
        )
        work = np.cumsum(work)
        chunks = min(_MAX_CHUNKS, 1 << int(work[-1] / _PAIRS_PER_CHUNK / 2).bit_length())
        # The chunks get smaller, so that no thread waits long for another's last one.
        bounds = np.searchsorted(
            work, (1 - (np.arange(chunks, -1, -1) / chunks) ** (1 if chunks <= 2 else 1.7)) * work[-1] + 0.5
        )
        bounds[-1] = len(work)
        self.packed = np.zeros((count, ROW), np.float32)
        self._sums = Sums(
            bounds,
            np.empty((chunks, 2)),
            np.empty((chunks, count, ROW), np.float32),
            np.empty((chunks, count, self.dimension + 1, ROW), np.float32),
            self.phi,
        )
