"""Records as the server sends them, with the core's own answers, for the tests under Node.js."""

import base64
import itertools
import json
import warnings
from functools import cache

import numpy as np
from scipy import stats
from scipy.special import softmax

from lcviz import LogConcaveDensity, OutlierWarning
from lcviz.analysis.choices import Choices
from lcviz.analysis.clustering import Clustering
from lcviz.analysis.density import estimate
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.recording import Step
from lcviz.app.tabs.fit.frames import sparse_steps
from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.app.tabs.learn.runs import bandwidth, poles
from lcviz.app.tabs.learn.runs.samples import fitted
from lcviz.app.tabs.learn.settings import LearnDisplay
from lcviz.app.wire.mixture import assigned_rows, mixture_scene
from lcviz.app.wire.packing import pack
from lcviz.app.wire.records import Affine
from lcviz.app.wire.scene import Coordinates, scene_of
from lcviz.app.wire.surfaces import smoothed_surface, surface_of
from lcviz.data.generators import GENERATORS
from lcviz.data.selection import Selection, select
from lcviz.data.table import table_of_points
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.smoothing import smooth
from lcviz_core.density.tent import tent_over
from lcviz_core.geometry.cells import Polytope, plane_cells

SHAPES = {
    "skewed": lambda rng, d: rng.gamma(3, size=(150, d)),
    "fewest points": lambda rng, d: np.eye(d + 1, d),
    "lattice": lambda rng, d: rng.integers(4, size=(80, d)).astype(float),
    "far away, in odd units": lambda rng, d: (rng.normal(size=(40, d)) + 1e7) * np.array([1e-9, 1e6, 1])[:d],
    "thin": lambda rng, d: rng.normal(size=(40, 1)) + 1e-4 * rng.normal(size=(40, d)),
    "outlier": lambda rng, d: np.vstack([rng.normal(size=(40, d)), np.full(d, 1e4)]),
}
DIMENSIONS = (1, 2, 3)


def case(name, *records, **answers):
    return {"name": name, "records": base64.b64encode(b"".join(map(pack, records))).decode(), **answers}


@cache
def dataset_of(shape, dimension):
    return select(table_of_points(SHAPES[shape](np.random.default_rng(0), dimension), "test"), Selection())


@cache
def run_of(shape, dimension, method="sparse"):
    dataset = dataset_of(shape, dimension)
    coordinates = Coordinates.around(dataset.points)
    return coordinates, scene_of(dataset, coordinates), list(LogConcaveDensity(method).iter_fit(dataset.points))


def masses():
    for shape, dimension in itertools.product(["skewed", "lattice", "far away, in odd units"], DIMENSIONS):
        coordinates, scene, snapshots = run_of(shape, dimension)
        for snapshot in (snapshots[0], snapshots[-1]):
            surface, planes = surface_of(snapshot, coordinates), snapshot.whitened_planes
            points = snapshot.sample.whitening.apply(dataset_of(shape, dimension).points)
            cells = plane_cells(-planes[:, 1:], -planes[:, 0], Polytope.hull_of(points))
            found = dict(zip(snapshot.ids[cells.pieces], cells.masses(), strict=True))
            expected = [found.get(plane, 0) for plane in surface["planes"]["ids"]]
            name = f"{shape}, {dimension}-D, {snapshot.phase}"
            yield case(name, scene, surface, expected=expected, isLast=snapshot is snapshots[-1])


def contours():
    for dimension, is_smoothed in itertools.product(DIMENSIONS, (False, True)):
        coordinates, scene, (*_, last) = run_of("skewed", dimension)
        if is_smoothed:
            density = smooth(last.tent(), last.sample)
            surface = smoothed_surface(density, coordinates)
        else:
            density, surface = last.tent(), surface_of(last, coordinates, with_tent=True)
        heights = density.log_density(density.sample(10_000, np.random.default_rng(1))).tolist()
        name = f"{dimension}-D, {'smoothed' if is_smoothed else 'exact'}"
        yield case(name, scene, surface, heights=heights, isSmoothed=is_smoothed)


def blending():
    def planes(*rows):
        values = np.array(rows, dtype=float)
        return {"rows": Affine(values[:, 1:]), "ids": values[:, 0].astype(np.int32), "doomed": np.empty(0, bool)}

    three, two = planes([1, 2, 0, 0], [2, -2, 0, 0], [3, 0, 0, -0.3]), planes([2, -2, 0, 0], [1, 2, 0, 0.1])
    yield case("three planes and two", run_of("skewed", 2)[1], three, two)


def boundaries():
    for dimension in DIMENSIONS:
        dataset = dataset_of("skewed", dimension)
        coordinates, centres = (
            Coordinates.around(dataset.points),
            np.array([[2, 2, 2], [5, 3, 2], [1, 6, 4]])[:, :dimension],
        )

        def shares(points, centres=centres):
            return softmax(-0.2 * np.square(points[:, None] - centres).sum(axis=2), axis=1)

        record = assigned_rows(Clustering(dataset, np.ones(3) / 3, shares, np.zeros(150, bool)), coordinates)
        frame = {"centres": centres.tolist(), "origin": list(coordinates.origin), "scale": list(coordinates.scale)}
        yield case(f"{dimension}-D", mixture_scene(dataset, coordinates), record, **frame)


def pictures():
    quick = Choices(solver=(("preset", "quick"),))
    for shape, dimension in itertools.product(SHAPES, DIMENSIONS):
        scene, *steps = sparse_steps(Analysis(dataset_of(shape, dimension).table, quick))
        frames = [step.frame(0) for step in (steps[0], steps[len(steps) // 9], steps[-1]) if isinstance(step, Step)]
        views = {1: ["line"], 2: ["cells", "density", "tent"], 3: ["cells", "density", "slice"]}[dimension]
        yield case(f"{shape}, {dimension}-D", scene, *frames, views=views)


def lines():
    """The core's exact fit, to points as a board has them."""
    random = np.random.default_rng(0)
    draws = (random.normal, random.exponential, random.uniform, random.standard_cauchy)
    for draw, size, decimals in itertools.product(draws, (2, 3, 5, 20, 100, 500), (1, 3)):
        points = np.clip(5 + draw(size=size), 0, 10).round(decimals)
        if np.ptp(points):
            heights = estimate(points).tent().log_density(points[:, None])
            yield case(f"{draw.__name__}, {size}, {decimals}", points=points.tolist(), heights=heights.tolist())
    for name, points in {"neighbours": [5, 5.001], "a far one": [0] * 400 + [0.001] * 99 + [10]}.items():
        heights = estimate(np.array(points, float)).tent().log_density(np.array(points, float)[:, None])
        yield case(name, points=points, heights=heights.tolist())


def lessons():
    """Those whose pictures the browser works out, each with what it is checked against."""

    def lesson(key, name=None, answers=None, **values):
        own, settings = LESSONS[key], LearnDisplay(**values)
        scene, step = own.steps(**own.inputs_from(settings))
        return case(name or key, own.options_from(settings), scene, step.frame(0), answers=answers)

    for shape in LearnDisplay.param.shape.objects:
        yield lesson("log-concave", f"chord {shape}", GENERATORS[shape].is_log_concave, shape=shape)
    sample, heights = prepare_sample(np.array(poles.PLACES)[:, None]), np.random.default_rng(0).uniform(0, 6, (9, 8))
    tried = [*heights.tolist(), poles.best_heights()]
    yield lesson("tent", answers=[(own, tent_over(sample, np.array(own)).log_likelihood(sample)) for own in tried])
    fit = fitted(bandwidth.GENERATOR, bandwidth.SIZE, 0)
    kernels = {width: stats.gaussian_kde(fit.points, width / fit.points.std(ddof=1)) for width in (0.03, 0.25, 1.5)}
    yield lesson("bandwidth", answers=[(width, fit.error(kernel)) for width, kernel in kernels.items()])
    yield lesson("soft-max")
    yield lesson("kinks")


def all_cases():
    with warnings.catch_warnings(action="ignore", category=OutlierWarning):
        return json.dumps(
            {kind.__name__: list(kind()) for kind in (masses, contours, blending, boundaries, pictures, lines, lessons)}
        )


if __name__ == "__main__":
    print(all_cases())
