import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull, Delaunay

from lcviz_core.geometry.cells import Polytope, plane_cells, restrict, simplex_cells

DIMENSIONS = pytest.mark.parametrize("dimension", [1, 2, 3])


def volume(points):
    return np.ptp(points) if points.shape[1] == 1 else ConvexHull(points, qhull_options="QJ Pp").volume


def volumes(cells):
    """From the corners alone, by Qhull: nothing is shared with the faces or the integrals."""
    return np.array([volume(cells.corners[cells.corner_cells == cell]) for cell in range(len(cells.pieces))])


def tangent_planes(touching):
    """Of the log density -|x|^2 / 2. Their cells are the Voronoi cells of the touching points."""
    return -touching, (touching**2).sum(axis=1) / 2


def lattice(dimension, size):
    return np.array(list(itertools.product(range(size), repeat=dimension)), dtype=float)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(dimension=st.integers(1, 3), n_planes=st.integers(1, 60), seed=st.integers(0, 2**31))
def test_cells_tile_the_hull_and_each_lies_under_its_own_plane(dimension, n_planes, seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(40, dimension)) @ (np.eye(dimension) + 0.3 * rng.normal(size=(dimension, dimension)))
    slopes, intercepts = tangent_planes(rng.normal(size=(n_planes, dimension)))
    intercepts += 0.2 * rng.normal(size=n_planes)
    region = Polytope.hull_of(points)
    cells = plane_cells(slopes, intercepts, region)

    heights = cells.corners @ slopes.T + intercepts
    own = heights[np.arange(len(heights)), cells.pieces[cells.corner_cells]]
    np.testing.assert_allclose(own, heights.min(axis=1), atol=1e-8)
    np.testing.assert_allclose(own, cells.log_heights, atol=1e-9)
    assert (cells.corners @ region.normals.T + region.offsets > -1e-8).all()
    assert len(set(cells.pieces)) == len(cells.pieces)
    assert volumes(cells).sum() == pytest.approx(volume(points), rel=1e-6)


@DIMENSIONS
def test_masses_match_the_closed_form_of_a_laplace_density_on_a_box(dimension):
    signs = 2 * lattice(dimension, 2) - 1
    cells = plane_cells(-signs, np.zeros(len(signs)), Polytope.hull_of(3 * signs))
    np.testing.assert_allclose(cells.masses(), np.full(2**dimension, (1 - np.exp(-3)) ** dimension), rtol=1e-10)
    assert (np.sign(cells.centres()) == signs[cells.pieces]).all()


@DIMENSIONS
def test_masses_match_monte_carlo(dimension):
    rng = np.random.default_rng(1)
    slopes, intercepts = tangent_planes(rng.uniform(-1, 1, size=(8, dimension)))
    cells = plane_cells(slopes, intercepts, Polytope.hull_of(4 * lattice(dimension, 2) - 2))
    heights = rng.uniform(-2, 2, size=(400_000, dimension)) @ slopes.T + intercepts
    expected = np.bincount(heights.argmin(axis=1), np.exp(heights.min(axis=1)), 8) * 4**dimension / len(heights)
    np.testing.assert_allclose(cells.masses(), expected[cells.pieces], atol=0.005 * expected.sum())


@DIMENSIONS
def test_planes_that_meet_in_a_point_or_coincide_still_tile(dimension):
    touching = np.tile(lattice(dimension, 4), (2, 1))
    cells = plane_cells(*tangent_planes(touching), Polytope.hull_of(4 * lattice(dimension, 2) - 0.5))
    np.testing.assert_allclose(volumes(cells), np.ones(4**dimension), rtol=1e-6)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_planes_of_a_triangulation_give_back_its_simplices(dimension):
    points = np.random.default_rng(2).normal(size=(60, dimension))
    simplices, heights = Delaunay(points).simplices.astype(np.int64), -(points**2).sum(axis=1) / 2
    lifted = np.concatenate([points[simplices], np.ones((len(simplices), dimension + 1, 1))], axis=2)
    planes = np.linalg.solve(lifted, heights[simplices][..., None])[..., 0]
    clipped = plane_cells(planes[:, :-1], planes[:, -1], Polytope.hull_of(points))
    assert list(clipped.pieces) == list(range(len(simplices)))
    np.testing.assert_allclose(clipped.masses(), simplex_cells(points, heights, simplices).masses(), atol=1e-8)


def test_the_faces_of_every_solid_point_outwards():
    rng = np.random.default_rng(3)
    points = rng.normal(size=(30, 3))
    clipped = plane_cells(*tangent_planes(points), Polytope.hull_of(points))
    for cells in (clipped, simplex_cells(points, np.zeros(30), Delaunay(points).simplices)):
        owners = cells.corner_cells[cells.triangles[:, 0]]
        assert (np.linalg.det(cells.corners[cells.triangles] - cells.centres()[owners, None]) > -1e-12).all()


def test_cuts_sections_and_subsets_agree_with_the_whole():
    slopes, intercepts = tangent_planes(np.random.default_rng(4).uniform(size=(50, 3)))
    cube = Polytope.hull_of(lattice(3, 2))
    assert volumes(plane_cells(slopes, intercepts, cube.below(1, 0.3))).sum() == pytest.approx(0.3)
    assert volumes(plane_cells(*restrict(slopes, intercepts, 2, 0.4), cube.section(2, 0.4))).sum() == pytest.approx(1)
    some = plane_cells(slopes, intercepts, cube, np.array([7, 3]))
    np.testing.assert_allclose(some.masses(), plane_cells(slopes, intercepts, cube).masses()[[7, 3]])
    outside = plane_cells(*restrict(slopes, intercepts, 2, 2.0), cube.section(2, 2.0))
    assert len(outside.pieces) == len(outside.triangles) == len(outside.masses()) == len(outside.centres()) == 0


def test_units_and_origin_do_not_matter():
    points = np.random.default_rng(5).normal(size=(50, 2))
    slopes, intercepts = tangent_planes(points[:20])
    scale, shift = np.array([1e-6, 1e6]), np.array([1e-2, -1e10])
    moved = plane_cells(slopes / scale, intercepts - slopes / scale @ shift, Polytope.hull_of(points * scale + shift))
    np.testing.assert_allclose(
        moved.masses(), plane_cells(slopes, intercepts, Polytope.hull_of(points)).masses(), rtol=1e-7
    )
