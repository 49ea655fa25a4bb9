"""L_γ(θ) of (2.7), on fixed sites. Planes are rows (b, a) of φ(x) = max_k a_k · x + b_k, which is -log f."""

import functools
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lcviz_core.arrays import Floats, Ints, Singles
from lcviz_core.compute.packing import GROUP, Packed, aligned, join
from lcviz_core.compute.simd import WIDTH
from lcviz_core.compute.threads import run_together
from lcviz_core.density.max_affine.kernel import LN2, PRUNED, TERMS, SoftMaximum, Sums, accumulate
from lcviz_core.density.max_affine.screening import ROW, WORD, Candidates, screen

HARD_GAMMA = 1e-7  # A γ at which the soft maximum is the maximum, to float32
_MAX_CHUNKS = 8
_LEAST_SHARED_WORK = 1_000_000  # Of leaves times planes. Below it, waking a second thread costs more than it saves.

SideJob = Callable[[], object]


def pack_planes(planes: Floats | Singles) -> Singles:
    """The planes as the kernels take them: float32 (N, ROW), padded with pruned planes until N is a multiple of 16."""
    packed = np.zeros((-(-len(planes) // WIDTH) * WIDTH, ROW), np.float32)
    packed[: len(planes), : planes.shape[1]] = planes
    packed[len(planes) :, 0] = PRUNED
    return packed


class _Chunk(NamedTuple):
    """The blocks from `first` up to `last`, which one thread sums, with arrays of their own."""

    first: int
    last: int
    sums: Sums
    lists: Ints  # Scratch for the screening


class PlaneObjective:
    """The data term, the integral, or their sum. Each evaluation overwrites `sums` and `candidates`."""

    sums: Sums

    def __init__(
        self,
        data: Packed | None,
        nodes: Packed | None,
        gamma: float,
        growth: Floats | None = None,
        cut_off: float = 16.0,
    ) -> None:
        self.sites = join(data, nodes)
        self.dimension = self.sites.boxes.shape[3]
        self.axes = (0,) * self.dimension
        growth = np.zeros(self.dimension) if growth is None else growth
        self.smoothing = SoftMaximum(float(gamma), growth.astype(np.float32), cut_off)
        blocks = len(self.sites.leaves)
        self.candidates = Candidates(np.empty((blocks, 32 * GROUP), np.int32), np.zeros((blocks, WIDTH + 1), np.int32))
        self.phi = aligned((blocks, GROUP, WIDTH), np.empty)
        self._leaf_count = sum(self.sites.leaf_counts.tolist())
        self._chunks: list[_Chunk] = []
        self._plane_count = self._plane_capacity = 0

    @property
    def is_shared(self) -> bool:
        """Whether the last evaluation was large enough for several threads, however many there are."""
        return len(self._chunks) > 1

    def evaluate(self, planes: Singles, slack: float = 0.0, data_curvature: float = -1.0) -> tuple[float, float]:
        """The data term and the integral, for packed planes."""
        self.find_candidates(planes, slack)
        return self.sum_terms(planes, data_curvature)

    def find_candidates(self, planes: Singles, slack: float = 0.0, meanwhile: SideJob | None = None) -> None:
        """List the planes that matter on each leaf, or would if they rose by `slack`."""
        if len(planes) != self._plane_count:
            self._allocate(len(planes))
        gamma, growth, cut_off = self.smoothing
        margin = gamma * cut_off * LN2 + slack

        def count_pairs(chunk: _Chunk) -> int:
            first, last, sums, lists = chunk
            return screen(
                self.sites, first, last, planes, margin, growth, self.candidates, lists, sums.scratch, self.axes
            )

        most = max(self._map_chunks(count_pairs, meanwhile))
        if most >= self.candidates.pairs.shape[1]:
            self.candidates = self.candidates._replace(pairs=np.empty((len(self.phi), 2 * most), np.int32))
            self._plane_count = self._plane_capacity = 0
            self.find_candidates(planes, slack)

    def sum_terms(
        self, planes: Singles, data_curvature: float = -1.0, meanwhile: SideJob | None = None
    ) -> tuple[float, float]:
        """The data term and the integral, using the candidates that were listed last.

        If `data_curvature` is 0 or more, the moments are summed too.
        """

        def terms(chunk: _Chunk) -> tuple[float, float]:
            first, last, sums, _ = chunk
            return accumulate(
                self.sites, first, last, planes, self.smoothing, self.candidates, data_curvature, sums, self.axes
            )

        (data_term, integral), *others = self._map_chunks(terms, meanwhile)
        # The chunks, not the threads, fix the order of the additions.
        for chunk, (own_data_term, own_integral) in zip(self._chunks[1:], others, strict=True):
            data_term += own_data_term
            integral += own_integral
            np.add(self.sums.gradient, chunk.sums.gradient, out=self.sums.gradient)
            if data_curvature >= 0:
                np.add(self.sums.moments, chunk.sums.moments, out=self.sums.moments)
        return data_term, integral

    def _map_chunks(self, function: Callable[[_Chunk], Any], meanwhile: SideJob | None) -> list[Any]:
        """Call the function on each chunk.

        `meanwhile` is other work of the caller's, which runs on the same threads.
        """
        if len(self._chunks) == 1:
            if meanwhile:
                meanwhile()
            return [function(self._chunks[0])]
        calls = [meanwhile] if meanwhile else []
        calls += [functools.partial(function, chunk) for chunk in self._chunks]
        return run_together(calls)[-len(self._chunks) :]

    def _allocate(self, count: int) -> None:
        """Cut the blocks into chunks for the threads, each with sums and scratch of its own."""
        blocks = len(self.phi)
        chunks = min(blocks, _MAX_CHUNKS, 1 << (self._leaf_count * (count + 50) // _LEAST_SHARED_WORK).bit_length())
        if count > self._plane_capacity or chunks != len(self._chunks):
            self._plane_capacity = 2 * count
            self._chunks = []
            pairs = min(self.candidates.pairs.shape[1], WIDTH * self._plane_capacity) + 1
            for first, last in itertools.pairwise(blocks * index // chunks for index in range(chunks + 1)):
                scratch = aligned((TERMS + WIDTH * pairs,), np.empty)
                sums = Sums(scratch, scratch, self.phi, scratch, np.empty(pairs, np.int32))
                self._chunks.append(_Chunk(first, last, sums, np.empty((5, self._plane_capacity + WORD), np.int32)))
        for index, (first, last, sums, lists) in enumerate(self._chunks):
            gradient = np.empty((count, ROW), np.float32)
            moments = np.empty((count, len(self.axes) + 1, ROW), np.float32)
            self._chunks[index] = _Chunk(first, last, Sums(gradient, moments, *sums[2:]), lists)
        self._plane_count = count
        self.sums = self._chunks[0].sums

    def moments(self) -> Floats:
        """Each plane's symmetric matrix of moments, (N, d + 1, d + 1), from the last evaluation that summed them."""
        indices = np.arange(self.dimension + 1)
        return self.sums.moments[:, np.maximum.outer(indices, indices), np.minimum.outer(indices, indices)].astype(
            float
        )
