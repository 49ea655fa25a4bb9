"""The browser's geometry against the core's, on the records that the server sends."""

import base64
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

from lcviz import LogConcaveDensity
from lcviz.app.plots.mixture import Clustering, mixture_scene
from lcviz.app.plots.packing import pack
from lcviz.app.plots.scene import Coordinates, scene_of
from lcviz.app.plots.surfaces import smoothed_surface, surface_of
from lcviz.app.state.fit import sparse_steps
from lcviz.app.state.runs import Step
from lcviz.data.selection import Selection, select
from lcviz.data.table import table_of_points
from lcviz_core.density.smoothing import smooth
from lcviz_core.geometry.cells import Region, plane_cells
from tests.browser.harness import open_app
from tests.browser.looking import in_module

SHAPES = {
    "skewed": lambda rng, d: rng.gamma(3, size=(150, d)),
    "fewest points": lambda rng, d: np.eye(d + 1, d),
    "lattice": lambda rng, d: rng.integers(4, size=(80, d)).astype(float),
    "far away, in odd units": lambda rng, d: (rng.normal(size=(40, d)) + 1e7) * np.array([1e-9, 1e6, 1])[:d],
    "thin": lambda rng, d: rng.normal(size=(40, 1)) + 1e-4 * rng.normal(size=(40, d)),
    "outlier": lambda rng, d: np.vstack([rng.normal(size=(40, d)), np.full(d, 1e4)]),
}
GEOMETRY = ["blend", "boundary", "integrals", "levels", "line", "polygon", "polyhedron", "regions"]
MODULES = [*(f"geometry/{name}" for name in GEOMETRY), "pictures/index", "player/records"]
CELL_MASSES = """(region, rows, shift) => {
    const masses = Array(rows.length / 4).fill(0);
    if (region.dimension === 1) {
        const { knots, heights, rows: owners } = all.profileAlong(rows, region.walls, [0, 0, 0], [1, 0, 0]);
        const part = (list, i) => list.slice(i, i + 2);
        const piece = (i) => ({ knots: part(knots, i), heights: part(heights, i) });
        owners.forEach((row, i) => (masses[row] += all.profileMass(piece(i), shift)));
    } else if (region.dimension === 2) {
        const cells = all.polygonCells(all.outlineOf(region), rows);
        for (const { row, corners } of cells) masses[row] = all.cellMass([corners], 2, rows, row, shift);
    } else {
        const faces = (row) => all.polyhedronCell(all.solidOf(region), rows, row);
        masses.forEach((_, row) => (masses[row] = all.cellMass(faces(row), 3, rows, row, shift)));
    }
    return masses;
}"""


@pytest.fixture(scope="module")
def compute(browser, server):
    """`compute(function, *records)` calls JavaScript on the unpacked records. The modules' exports are in `all`."""
    context, problems = browser.new_context(), []
    page = open_app(context, server.url + "?tab=draw", problems)
    for module in MODULES:
        in_module(page, f"{module}.js", "(module) => void Object.assign((window.all ??= {}), module)")

    def compute(function, *records):
        packed = base64.b64encode(b"".join(map(pack, records))).decode()
        unpacked = "all.unpack(Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0)).buffer)"
        return page.evaluate(f"(packed) => ({function})(...{unpacked})", packed)

    yield compute
    context.close()
    assert not problems


@cache
def dataset_of(shape, dimension):
    return select(table_of_points(SHAPES[shape](np.random.default_rng(0), dimension), "test"), Selection())


@cache
def run_of(shape, dimension, method="sparse"):
    dataset = dataset_of(shape, dimension)
    coordinates = Coordinates.of(dataset)
    return coordinates, scene_of(dataset, coordinates), list(LogConcaveDensity(method).iter_fit(dataset.points))


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("shape", ["skewed", "lattice", "far away, in odd units"])
def test_each_cell_has_the_mass_that_the_core_gives_it(compute, shape, dimension):
    coordinates, scene, snapshots = run_of(shape, dimension)
    for snapshot in (snapshots[0], snapshots[-1]):
        surface = surface_of(snapshot, coordinates)
        shift = "-scale.reduce((sum, each) => sum + Math.log(each), 0)"
        masses = compute(
            f"({{ region, scale }}, {{ planes }}) => ({CELL_MASSES})(region, planes.rows, {shift})", scene, surface
        )
        planes = snapshot.whitened_planes
        points = snapshot.sample.whitening.apply(dataset_of(shape, dimension).points)
        cells = plane_cells(-planes[:, 1:], -planes[:, 0], Region.hull_of(points))
        expected = dict(zip(snapshot.ids[cells.pieces], cells.masses(), strict=True))
        assert_allclose(masses, [expected.get(plane, 0) for plane in surface["planes"]["ids"]], atol=1e-4)
    assert sum(masses) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("is_smoothed", [False, True])
def test_contours_hold_the_probability_on_their_label(compute, dimension, is_smoothed):
    coordinates, scene, (*_, last) = run_of("skewed", dimension)
    density = smooth(last.tent(), last.sample) if is_smoothed else last.tent()
    surface = smoothed_surface(density, coordinates) if is_smoothed else surface_of(last, coordinates, with_tent=True)
    log_mass, *levels = compute(
        """(scene, { planes, tent = planes, region = scene.region }) => {
            const { logMass, level } = all.levelsOf(tent.rows, region);
            return [logMass, ...[0.5, 0.9, 0.99].map(level)];
        }""",
        scene,
        surface,
    )
    heights = density.log_density(density.sample(10_000, np.random.default_rng(1)))
    assert [np.mean(heights >= level) for level in levels] == pytest.approx([0.5, 0.9, 0.99], abs=0.025)
    assert is_smoothed or log_mass == pytest.approx(0, abs=0.02)


def test_between_two_steps_a_pruned_cell_shrinks_away_and_a_new_one_opens(compute):
    _, scene, _ = run_of("skewed", 2)

    def planes(*rows):
        values = np.array(rows, dtype=float)
        return {"rows": {"$rows": values[:, 1:], "width": 3}, "ids": values[:, 0].astype(np.int32), "dying": None}

    three, two = planes([1, 2, 0, 0], [2, -2, 0, 0], [3, 0, 0, -0.3]), planes([2, -2, 0, 0], [1, 2, 0, 0.1])
    script = f"""(scene, first, second) => [0, 0.2, 0.4, 0.6, 0.999].map((share) => {{
        const {{ rows, ids }} = all.blend(first, second, share, scene);
        return ({CELL_MASSES})(scene.region, rows, 0)[ids.indexOf(3)] ?? 0;
    }})"""
    pruned, born = compute(script, scene, three, two), compute(script, scene, two, three)
    assert pruned[0] > pruned[1] > pruned[2] > pruned[3] >= pruned[4] == 0
    assert 0 == born[0] <= born[1] <= born[2] < born[3] < born[4] == pytest.approx(pruned[0], rel=0.02)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_boundary_is_where_two_clusters_tie(compute, dimension):
    dataset = dataset_of("skewed", dimension)
    coordinates, centres = Coordinates.of(dataset), np.array([[2, 2, 2], [5, 3, 2], [1, 6, 4]])[:, :dimension]

    def shares(points):
        return softmax(-0.2 * np.square(points[:, None] - centres).sum(axis=2), axis=1)

    record = Clustering(dataset, np.ones(3) / 3, shares, np.zeros(150, bool)).record(coordinates)
    pieces = compute(
        "({ side, region }, { scores }) => all.decisionBoundary(scores, side, region)",
        mixture_scene(dataset, coordinates),
        record,
    )
    middles = np.array([np.reshape(piece, (-1, dimension)).mean(axis=0) for piece in pieces])
    second, first = np.sort(shares(coordinates.origin + coordinates.scale * middles))[:, -2:].T
    assert len(pieces) >= 2 * 10 ** (dimension - 1) and np.quantile(first - second, 0.95) < 0.04


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.filterwarnings("ignore::lcviz.OutlierWarning")
def test_every_view_draws_awkward_data_from_first_frame_to_last(compute, shape, dimension):
    scene, *steps = sparse_steps(dataset_of(shape, dimension), {"method": "sparse", "preset": "quick"})
    frames = [step.frame() for step in (steps[0], steps[len(steps) // 9], steps[-1]) if isinstance(step, Step)]
    views = {1: ["line"], 2: ["cells", "density", "tent"], 3: ["cells", "density", "slice"]}[dimension]
    counts = compute(
        """({ views }, scene, ...frames) => views.flatMap((view) => frames.map((frame, i) => {
            const layers = { points: true, contours: true, nodes: true, marginals: true };
            const next = frames[i + 1] ?? null, instant = { frame, next, share: next ? 0.4 : 0, moving: !!next };
            const { panels } = all.PICTURES.fit(scene, instant, { view, axis: 0, cut: 0.5, spread: i / 4, ...layers });
            const lists = panels.flatMap(({ marks }) => marks).flatMap(({ shapes, points }) => shapes ?? [points]);
            const numbers = lists.flatMap((list) => Array.from(list));
            return numbers.every(Number.isFinite) ? numbers.length : -1;
        }))""",
        {"views": views},
        scene,
        *frames,
    )
    assert len(counts) == 3 * len(views) and min(counts) > 0
