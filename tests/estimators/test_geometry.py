import io
import itertools
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import ConvexHull

import lcviz
from lcviz import LogConcaveDensity, LogConcaveMixture
from lcviz.data.generators import generate


def skewed(dimension, size=80):
    """Far from the origin, in unlike units, correlated and mirrored."""
    mixing = np.array([[-1, 50, 0], [0.3, 80, 0.01], [0, 9, 0.02]])[:dimension, :dimension]
    return np.random.default_rng(0).gamma(3, size=(size, dimension)) @ mixing + 1000


def volume(vertices):
    return np.ptp(vertices) if vertices.shape[1] == 1 else ConvexHull(vertices, qhull_options="QJ").volume


def is_inside(vertices, points):
    if vertices.shape[1] == 1:
        return (vertices.min() <= points[:, 0]) & (points[:, 0] <= vertices.max())
    walls = ConvexHull(vertices).equations
    blocks = np.array_split(points, 1000)  # All points against all walls would take gigabytes.
    return np.concatenate([(block @ walls[:, :-1].T <= -walls[:, -1]).all(axis=1) for block in blocks])


@pytest.mark.parametrize("method", ["sparse", "triangulated"])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_cells_tile_the_hull_have_their_planes_masses_and_survive_saving(method, dimension):
    fit = LogConcaveDensity(method).fit(points := skewed(dimension, 40))
    cells, random = fit.cells(), np.random.default_rng(1)
    assert sum(cell.mass for cell in cells) == pytest.approx(1, abs=1e-9)
    low, extent = points.min(axis=0), np.ptp(points, axis=0)
    volumes = [volume((cell.vertices - low) / extent) for cell in cells]
    assert sum(volumes) == pytest.approx(volume((points - low) / extent), rel=1e-6)
    box = low + extent * random.random((400_000, dimension))
    box = box[is_inside(points, box)]
    assert (
        np.sum([is_inside(cell.vertices, box[:2000]) for cell in cells if cell.mass > 1e-7], axis=0) == 1
    ).mean() > 0.995
    largest = max(cells, key=lambda cell: cell.mass)
    inside = box[is_inside(largest.vertices, box)]
    plane = inside @ largest.slope + largest.intercept
    assert np.exp(plane).sum() * np.prod(extent) / 400_000 == pytest.approx(largest.mass, rel=4 / len(inside) ** 0.5)
    if method == "sparse":  # The tent cuts off the planes' corners, and the deepest cut depends on the seed.
        draws = fit.sample(5000, 0)
        errors = np.min([draws @ cell.slope + cell.intercept for cell in cells], axis=0) - fit.score_samples(draws)
        assert np.sqrt(np.mean(errors**2)) < 0.075
    else:
        assert_allclose(plane, fit.score_samples(inside), atol=1e-6)
    fit.save(file := io.BytesIO())
    for again in (lcviz.load(io.BytesIO(file.getvalue())), pickle.loads(pickle.dumps(fit))):
        assert [cell.mass for cell in again.cells()] == [cell.mass for cell in cells]


def test_a_polygon_runs_anticlockwise_and_a_polyhedron_closes_up():
    for cell in LogConcaveDensity().fit(skewed(2)).cells():
        x, y = (cell.vertices - cell.vertices[0]).T
        assert x[:-1] @ y[1:] > x[1:] @ y[:-1]
    for cell in sorted(LogConcaveDensity().fit(skewed(3)).cells(), key=lambda cell: -cell.mass)[:20]:
        corners = (cell.vertices - cell.vertices.mean(axis=0)) / np.ptp(cell.vertices, axis=0)
        fans = [corners[[face[0], *pair]] for face in cell.faces for pair in itertools.pairwise(face[1:])]
        assert np.abs(np.linalg.det(fans)).sum() / 6 == pytest.approx(volume(corners), rel=1e-6)


def test_an_older_file_gives_its_tents_facets():
    folder = Path(__file__).parent / "saved" / "2ba2b6f"
    fit = pickle.loads((folder / "loaded.pickle").read_bytes())
    assert {len(cell.vertices) for cell in fit.cells()} == {fit.n_features_in_ + 1}
    assert sum(cell.mass for cell in fit.cells()) == pytest.approx(1)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_contours_hold_their_probability_and_lie_on_one_level(dimension):
    fit = LogConcaveDensity().fit(skewed(dimension, 200))
    draws = fit.sample(200_000, random_state=0)
    for probability, outline in zip((0.1, 0.5, 0.9), fit.contours([0.1, 0.5, 0.9]), strict=True):
        assert is_inside(outline, draws).mean() == pytest.approx(probability, abs=0.004)
    (outline,) = fit.contours(0.1)
    assert np.ptp(fit.score_samples(outline)) < 1e-8 and (dimension != 2 or (outline[0] == outline[-1]).all())


def test_a_flat_density_has_contours_too():
    points = generate("polygon", 25)[0]
    (outline,) = LogConcaveDensity("triangulated").fit(points).contours([0.5])
    assert ConvexHull(outline).volume / ConvexHull(points).volume == pytest.approx(0.5, abs=1e-4)


def test_on_a_boundary_two_clusters_are_equally_likely_and_no_other_is_likelier():
    points = np.random.default_rng(0).gamma(4, size=(240, 2)) + np.tile([[0, 0], [10, 0], [4, 10]], (80, 1))
    mixture = LogConcaveMixture(3, outliers=False).fit(points)
    boundaries = mixture.boundaries()
    assert list(boundaries) == [(0, 1), (0, 2), (1, 2)]
    for (first, second), lines in boundaries.items():
        shares = mixture.predict_proba(np.vstack(lines))
        assert_allclose(shares[:, first], shares[:, second], atol=1e-5)
        assert_allclose(shares[:, first], shares.max(axis=1), atol=1e-5)


def test_above_three_dimensions_the_error_says_what_to_do():
    fit = LogConcaveDensity(preset="quick").fit(np.random.default_rng(0).normal(size=(30, 4)))
    for method in (fit.cells, fit.contours):
        with pytest.raises(ValueError, match="Fit at most 3 columns"):
            method()


def test_a_notebook_gets_a_summary_in_which_names_stay_text():
    fit = LogConcaveDensity().fit(pd.DataFrame({"<b>": [0.0, 1, 3]}))
    html = fit._repr_mimebundle_()["text/html"]
    assert "&lt;b&gt;" in html and f"{abs(fit.log_likelihood_):.2f}" in html
    assert "log-likelihood" not in LogConcaveDensity()._repr_html_()
