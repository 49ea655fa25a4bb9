"""One snapshot of any solver, and what the pictures work out from it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lcviz.app.plots.detail import MOST_NODES, MOVING, STILL, Detail, subset_notes
from lcviz.app.plots.levels import Relief
from lcviz.style import MOST_POINTS, some_of
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.lazy import lazy
from lcviz_core.density.tent import Tent
from lcviz_core.geometry.cells import Cells, Region, plane_cells, restrict, simplex_cells
from lcviz_core.solvers.snapshots import PlaneSnapshot

_MOST_SIMPLICES = 12_000


class Pieces(NamedTuple):
    """The cells to draw. An id stays with its piece from frame to frame, and picks its colour."""

    cells: Cells
    ids: Ints
    dying: Bools
    notes: list[str]

    def colours(self, n_colours: int) -> Ints:
        """An index into the palette for each cell; `n_colours` itself stands for the colour of the dying."""
        return np.where(self.dying, n_colours, self.ids % n_colours)


class Planes(NamedTuple):
    """Some of a snapshot's hyperplanes."""

    rows: Ints  # their positions in it
    slopes: Floats
    intercepts: Floats
    doomed: Bools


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
    is_passing: bool = False  # whether the next frame is to follow at once

    @property
    def detail(self) -> Detail:
        """A large sample's frames are drawn more roughly while they pass."""
        return MOVING if self.is_passing and self.snapshot.sample.size > MOST_POINTS else STILL

    @property
    def has_planes(self) -> bool:
        """Whether the pieces are hyperplanes, as opposed to simplices."""
        return isinstance(self.snapshot, PlaneSnapshot)

    @property
    def of_what(self) -> str:
        """For the key, after the name of something that `relief` gives."""
        return " of the smoothed estimate" if self.smoothed else ""

    @lazy
    def tent(self) -> Tent:
        """The exactly normalised density."""
        return self.snapshot.tent()

    @lazy
    def relief(self) -> Relief:
        """The density to draw. For a large sample, its tent stands on only some of the points."""
        if self.smoothed:
            return self.smoothed
        snapshot, most = self.snapshot, self.detail.poles[self.snapshot.sample.dimension]
        if snapshot.sample.size <= most or not self.has_planes:
            snapshot = replace(snapshot, known_tent=self.tent)
        return Relief.of_tent(snapshot.coarse_tent(most), self.detail)

    def pieces(self, region: Region, most: int | None = None) -> Pieces:
        """The cells within a region. Simplices are not cut: one is drawn if its centre is in the region's box."""
        most = min(most or self._most_planes, self._most_planes)
        if self.has_planes:
            planes = self.planes(most)
            return self._pieces_of(planes, plane_cells(planes.slopes, planes.intercepts, region))
        tent = self.tent
        inside = np.flatnonzero((tent.vertices[tent.simplices].mean(axis=1) <= region.high).all(axis=1))
        # A tetrahedron has a fraction of the triangles of a typical cell.
        wanted = inside[some_of(len(inside), min(3 * most, _MOST_SIMPLICES))]
        # Simplices have no ids of their own, so they take them from the bits of their corners.
        ids = (np.ascontiguousarray(tent.vertices[:, 0]).view(np.int64) % 1009)[tent.simplices[wanted]].sum(axis=1)
        cells = simplex_cells(tent.vertices, tent.log_heights, tent.simplices, wanted)
        return Pieces(cells, ids, np.zeros(len(ids), bool), subset_notes(len(wanted), len(inside), "simplices"))

    def sliced_pieces(self, region: Region, axis: int, position: float) -> tuple[Pieces, Floats]:
        """The polygons in which a plane cuts the 3-D cells, and the masses of those whole cells."""
        planes = self.planes()
        cells = plane_cells(*restrict(planes.slopes, planes.intercepts, axis, position), region.section(axis, position))
        solids = plane_cells(planes.slopes, planes.intercepts, region, cells.pieces)
        masses = np.bincount(solids.pieces, solids.masses(), minlength=len(planes.rows)).astype(float)
        return self._pieces_of(planes, cells), masses[cells.pieces]

    def planes(self, most: int | None = None) -> Planes:
        """Those that are drawn. If some are left out, the others' cells spread to fill their room."""
        snapshot, most = self.snapshot, most or self._most_planes
        # Chosen by a scramble of the ids, so that a plane that is drawn stays drawn while others die.
        rows = np.sort(np.argsort(snapshot.ids.astype(np.int64) * 2654435761 % 2**32)[:most])
        return Planes(rows, snapshot.slopes[rows], snapshot.intercepts[rows], snapshot.doomed[rows])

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
        (_, slopes, intercepts, doomed), points = self.planes(), points[some_of(len(points), 600)]
        marked = np.flatnonzero(doomed)[: self.detail.death_marks]
        blocks = np.array_split(np.arange(len(slopes)), 1 + len(slopes) // 1000)
        lowest = np.min([(slopes[block] @ points.T + intercepts[block, None]).min(axis=0) for block in blocks], axis=0)
        heights = slopes[marked] @ points.T + intercepts[marked, None]
        return points[np.unique((heights - lowest).argmin(axis=1))]

    @property
    def _most_planes(self) -> int:
        return self.detail.planes[self.snapshot.sample.dimension]

    def _pieces_of(self, planes: Planes, cells: Cells) -> Pieces:
        snapshot, rows = self.snapshot, planes.rows[cells.pieces]
        notes = subset_notes(len(planes.rows), len(snapshot.ids), "hyperplanes")
        return Pieces(replace(cells, pieces=rows), snapshot.ids[rows], snapshot.doomed[rows], notes)
