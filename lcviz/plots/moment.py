"""One snapshot of any solver, and what the pictures work out from it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lcviz.plots.levels import Relief
from lcviz.plots.stage import some_of, subset_notes
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.density.tent import Tent
from lcviz_core.geometry.cells import Cells, Region, plane_cells, restrict, simplex_cells
from lcviz_core.lazy import lazy
from lcviz_core.snapshots import PlaneSnapshot

MOST_NODES = 5000
MOST_CELLS = {1: 400, 2: 8000, 3: 4000}
_MOST_DEATH_MARKS = 300
_MOST_POLES = 4000


class Pieces(NamedTuple):
    """The cells to draw. An id stays with its piece from frame to frame, and picks its colour."""

    cells: Cells
    ids: Ints
    dying: Bools
    notes: list[str]

    def colours(self, n_colours: int) -> Ints:
        """An index into the palette for each cell; `n_colours` itself stands for the colour of the dying."""
        return np.where(self.dying, n_colours, self.ids % n_colours)


class Band(NamedTuple):
    """Pointwise limits of a 1-D density."""

    x: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class Moment:
    """Nothing is computed until a picture asks for it."""

    snapshot: Any
    smoothed: Relief | None = None  # stands in for the tent wherever the density is drawn
    band: Band | None = None

    @property
    def has_planes(self) -> bool:
        """Whether the pieces are hyperplanes, as opposed to simplices."""
        return isinstance(self.snapshot, PlaneSnapshot)

    @lazy
    def tent(self) -> Tent:
        """The exactly normalised density."""
        return self.snapshot.tent()

    @lazy
    def relief(self) -> Relief:
        """The density to draw. In the middle of a large run, its tent stands on only some of the points."""
        sample = self.snapshot.sample
        if self.smoothed or not self.has_planes or self.snapshot.phase == "done" or sample.size <= _MOST_POLES:
            return self.smoothed or Relief.of_tent(self.tent)
        rows = some_of(sample.size, _MOST_POLES)
        weights = sample.weights[rows] / sample.weights[rows].sum()
        fewer = replace(sample, original=sample.original[rows], points=sample.points[rows], weights=weights)
        return Relief.of_tent(replace(self.snapshot, sample=fewer).tent())

    def pieces(self, region: Region, most: int | None = None) -> Pieces:
        """The cells within a region. Simplices are not cut: one is drawn if its centre is in the region's box."""
        most = most or MOST_CELLS[len(region.low)]
        if self.has_planes:
            return self._plane_pieces(self.snapshot.slopes, self.snapshot.intercepts, region, most)
        tent = self.tent
        inside = np.flatnonzero((tent.vertices[tent.simplices].mean(axis=1) <= region.high).all(axis=1))
        # A tetrahedron has a fraction of the triangles of a typical cell.
        wanted = inside[some_of(len(inside), 3 * most)]
        # Simplices have no ids of their own, so they take them from the bits of their corners.
        ids = (np.ascontiguousarray(tent.vertices[:, 0]).view(np.int64) % 1009)[tent.simplices[wanted]].sum(axis=1)
        cells = simplex_cells(tent.vertices, tent.log_heights, tent.simplices, wanted)
        return Pieces(cells, ids, np.zeros(len(ids), bool), subset_notes(len(wanted), len(inside), "simplices"))

    def sliced_pieces(self, region: Region, axis: int, position: float) -> Pieces:
        """The polygons in which a plane cuts the 3-D cells."""
        slopes, intercepts = restrict(self.snapshot.slopes, self.snapshot.intercepts, axis, position)
        return self._plane_pieces(slopes, intercepts, region.section(axis, position), MOST_CELLS[2])

    def nodes(self) -> tuple[Floats, list[str]]:
        """The integration nodes, or some of them and a note that says so."""
        nodes = self.snapshot.nodes
        drawn = nodes[some_of(len(nodes), MOST_NODES)]
        return drawn, subset_notes(len(drawn), len(nodes), "nodes")

    def deaths(self, points: Floats) -> Floats:
        """Where to mark the planes about to be pruned, whose cells are mostly too small to see or gone already.

        Each is marked at the data point where it comes closest to being the lowest plane.
        """
        if not self.has_planes or not self.snapshot.doomed.any():
            return points[:0]
        slopes, intercepts, points = self.snapshot.slopes, self.snapshot.intercepts, points[some_of(len(points), 600)]
        doomed = np.flatnonzero(self.snapshot.doomed)[:_MOST_DEATH_MARKS]
        blocks = np.array_split(np.arange(len(slopes)), 1 + len(slopes) // 1000)
        lowest = np.min([(slopes[block] @ points.T + intercepts[block, None]).min(axis=0) for block in blocks], axis=0)
        heights = slopes[doomed] @ points.T + intercepts[doomed, None]
        return points[np.unique((heights - lowest).argmin(axis=1))]

    def _plane_pieces(self, slopes: Floats, intercepts: Floats, region: Region, most: int) -> Pieces:
        ids, doomed = self.snapshot.ids, self.snapshot.doomed
        # Chosen by a scramble of the ids, so that a plane that is drawn stays drawn while others die.
        wanted = None if len(ids) <= most else np.argsort(ids.astype(np.int64) * 2654435761 % 2**32)[:most]
        cells = plane_cells(slopes, intercepts, region, wanted)
        return Pieces(cells, ids[cells.pieces], doomed[cells.pieces], subset_notes(most, len(ids), "cells"))
