from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import ConvexHull, Delaunay

from lcviz.app.plots.detail import MOVING
from lcviz.app.plots.difference import DifferenceMap
from lcviz.app.plots.levels import Relief
from lcviz.app.plots.line import LinePicture
from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import FlatPicture, Options
from lcviz.app.plots.plane_map import PlaneMap
from lcviz.app.plots.polygons import outline_data
from lcviz.app.plots.slice_map import SliceMap
from lcviz.app.plots.solid import Solid
from lcviz.app.plots.stage import Stage
from lcviz.app.plots.tent_surface import TentSurface
from lcviz.app.state.staging import Fitting
from lcviz.data.selection import Selection, select
from lcviz.data.table import table_of_points
from lcviz.estimators.density import LogConcaveDensity
from lcviz.style import MOST_POINTS, Look
from lcviz_core.density.smoothing import smooth

EVERY_LAYER = frozenset({"points", "contours", "nodes", "marginals"})
SHAPES = {
    "normal": lambda rng, d: rng.normal(size=(60, d)),
    "fewest points": lambda rng, d: np.eye(d + 1, d),
    "lattice": lambda rng, d: rng.integers(4, size=(80, d)).astype(float),
    "far away, in odd units": lambda rng, d: (rng.normal(size=(40, d)) + 1e7) * np.array([1e-9, 1e6, 1])[:d],
    "thin": lambda rng, d: rng.normal(size=(40, 1)) + 1e-4 * rng.normal(size=(40, d)),
    "outlier": lambda rng, d: np.vstack([rng.normal(size=(40, d)), np.full(d, 1e4)]),
}


def run_on(points, method="sparse"):
    dataset = select(table_of_points(points, "test"), Selection())
    return Stage.of(dataset), list(Fitting(dataset, LogConcaveDensity, method=method, preset="quick").steps())


def pictures_of(stage):
    kinds = {1: [LinePicture], 2: [PlaneMap, TentSurface], 3: [Solid, lambda *arguments: SliceMap(*arguments, 0)]}
    return [kind(stage, Look()) for kind in kinds[stage.dimension]]


def share_inside(shape, points):
    if points.shape[1] == 1:
        return np.mean((shape.corners[0] <= points) & (points <= shape.corners[1]))
    return np.mean(Delaunay(shape.corners).find_simplex(points) >= 0)


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_picture_draws_awkward_data_from_first_frame_to_last(shape, dimension):
    stage, snapshots = run_on(SHAPES[shape](np.random.default_rng(0), dimension))
    last = snapshots[-1]
    smoothed = Relief.of_smoothed(smooth(last.tent(), last.sample))
    for picture in pictures_of(stage):
        for moment in (Moment(snapshots[0]), Moment(snapshots[len(snapshots) // 9]), Moment(last, smoothed)):
            for options in (
                Options("cells", EVERY_LAYER, spread=0.5),
                Options("density", EVERY_LAYER),
                Options(cut=0.02),
            ):
                drawing = picture.draw(moment, options)
                assert len(drawing.key) > 1
                if isinstance(picture, FlatPicture):
                    picture.show(drawing)
                    numbers = [
                        values
                        for columns in drawing.data.values()
                        for name, values in columns.items()
                        if name != "text"
                    ]
                    assert all(np.isfinite(values).all() for values in numbers)
    # The cells hold the planes' own mass. An independent Monte Carlo integral gives it, by draws from the tent.
    draws = last.tent().sample(20_000, np.random.default_rng(0))
    ratios = np.exp((draws @ last.slopes.T + last.intercepts).min(axis=1) - last.tent().log_density(draws))
    mass = Moment(last).pieces(stage.region).cells.masses().sum()
    assert mass == pytest.approx(ratios.mean(), abs=1e-5 + 4 * ratios.std() / np.sqrt(len(draws)))
    assert mass == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_contours_hold_the_probability_on_their_label(dimension):
    rng = np.random.default_rng(1)
    last = run_on(rng.gamma(3, size=(150, dimension)))[1][-1]
    for relief in (Relief.of_tent(last.tent()), Relief.of_smoothed(smooth(last.tent(), last.sample))):
        draws = relief.model.sample(20_000, rng)
        assert list(relief.regions) == [0.5, 0.9, 0.99]
        for probability, shape in relief.regions.items():
            assert share_inside(shape, draws) == pytest.approx(probability, abs=0.025)


def test_a_cell_keeps_its_colour_and_the_dying_are_marked():
    stage, snapshots = run_on(np.random.default_rng(2).normal(size=(100, 2)))
    picture, colours = PlaneMap(stage, Look()), {}
    for snapshot in snapshots[:20]:
        data = picture.draw(Moment(snapshot), Options()).data
        assert ("deaths" in data) == snapshot.doomed.any()
        for plane, colour in zip(data["cells"]["id"], data["cells"]["colour"], strict=True):
            expected = (
                len(Look().cells) if plane in snapshot.ids[snapshot.doomed] else colours.setdefault(plane, colour)
            )
            assert colour == expected


@pytest.fixture(scope="module", params=[2, 3])
def large_run(request):
    return run_on(np.random.default_rng(3).gamma(4, size=(12_000, request.param)))


def test_a_passing_frame_of_a_large_sample_draws_fewer_planes_and_says_so(large_run, monkeypatch):
    stage, (first, *_) = large_run
    monkeypatch.setitem(MOVING.planes, stage.dimension, 50)
    picture, points_note = pictures_of(stage)[0], f"drawing {MOST_POINTS:,} of 12,000 points"
    assert picture.draw(Moment(first), Options()).notes == [points_note]
    passing = Moment(first, is_passing=True)
    assert picture.draw(passing, Options()).notes == [points_note, f"drawing 50 of {first.n_pieces:,} hyperplanes"]

    cells = passing.pieces(stage.region).cells
    own_planes = (first.slopes[cells.pieces][cells.corner_cells] * cells.corners).sum(axis=1)
    assert cells.log_heights == pytest.approx(own_planes + first.intercepts[cells.pieces][cells.corner_cells])
    flat = replace(cells, log_heights=np.zeros(len(cells.corners)))
    assert len(cells.pieces) <= 50 and flat.masses().sum() == pytest.approx(ConvexHull(stage.rim).volume)


@pytest.mark.parametrize(("is_passing", "tolerance"), [(False, 0.015), (True, 0.04)])
def test_contours_on_a_subset_of_the_poles_still_hold_their_probability(large_run, is_passing, tolerance):
    snapshots = large_run[1]
    for snapshot in snapshots[-2:]:
        moment = Moment(snapshot, is_passing=is_passing)
        assert len(moment.relief.vertices) <= moment.detail.poles[snapshot.sample.dimension]
        draws = moment.tent.sample(10_000, np.random.default_rng(0))
        shares = [share_inside(shape, draws) for shape in moment.relief.regions.values()]
        assert shares == pytest.approx([0.5, 0.9, 0.99], abs=tolerance)


def test_the_difference_map_is_positive_where_the_sparse_density_is_higher():
    points = np.random.default_rng(4).normal(size=(50, 2)) * [1, 5]
    stage, sparse = run_on(points)
    first, exact = Moment(sparse[0]), Moment(run_on(points, "triangulated")[1][-1])
    drawing = DifferenceMap(stage, Look(), 0).draw({"sparse": first, "triangulated": exact}, Options())
    (image,), (low, high) = drawing.data["difference"]["image"], stage.bounds()
    row, column = np.unravel_index(np.nanargmax(image), image.shape)
    place = low + (np.array([[column, row]]) + 0.5) / len(image) * (high - low)
    assert first.tent.log_density(place) > exact.tent.log_density(place) and np.isnan(image[0, 0])


def test_sides_too_short_to_see_are_dropped_but_no_polygon_is():
    square, speck = np.array([[0, 0], [1, 0], [1, 1], [0, 1.0]]), np.array([[0, 0], [1e-6, 0], [0, 1e-6]])
    nicked = np.vstack([square[:2], [[1, 1e-6]], square[2:], [[0, 1e-6]]])
    data = outline_data("cells", [nicked, speck, square])
    assert data["cells"]["end"].tolist() == [4, 7, 11]
    corners = np.column_stack([data["cells corners"][axis] for axis in "xy"])
    assert ConvexHull(corners[:4]).volume == pytest.approx(1, abs=1e-5) and (corners[4:7] == speck).all()


def test_an_outline_without_interior_stays_empty_among_the_others():
    triangle, nothing = np.eye(3, 2), np.empty((0, 2))
    data = outline_data("contours", [nothing, triangle, nothing])
    assert data["contours"]["end"].tolist() == [0, 3, 3] and data["contours corners"]["x"].tolist() == [1, 0, 0]
