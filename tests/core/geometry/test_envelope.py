import math

import numpy as np
import pytest
from scipy.spatial import Delaunay

from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.tent import tent_over
from lcviz_core.geometry import envelope
from lcviz_core.geometry.envelope import Envelope
from tests import twins
from tests.references import slow_if_large


@pytest.mark.parametrize("dimension", slow_if_large([2, 3, 4, 6]))
def test_a_paraboloid_gives_the_delaunay_triangulation(dimension):
    points = np.random.default_rng(0).normal(size=(30, dimension))
    found = Envelope(points).triangulate(-np.square(points).sum(axis=1)).simplices
    assert set(map(frozenset, found)) == set(map(frozenset, Delaunay(points).simplices))


@pytest.mark.parametrize("dimension", [1, 2, 3, 5])
def test_the_tent_is_the_least_concave_function_above_the_poles(dimension):
    random = np.random.default_rng(1)
    sample = prepare_sample(random.normal(size=(40, dimension)))
    heights = random.normal(size=40) - np.square(sample.points).sum(axis=1)
    tent = tent_over(sample, heights)
    queries = np.vstack([sample.points[:15], random.normal(size=(15, dimension)) * 0.5, np.full(dimension, 9.0)])
    expected = [twins.tent_height(sample.points, heights, query) for query in queries]
    np.testing.assert_allclose(
        tent.whitened_log_density(queries) + heights.max() - tent.heights.max(), expected, atol=1e-6
    )


@pytest.mark.parametrize("dimension", [2, 3, 4])
@pytest.mark.parametrize("digits", [8, 11, 13, 20])
@pytest.mark.parametrize("shape", [np.zeros_like, np.abs, np.square])
def test_nearly_degenerate_lattices_are_tiled_and_covered(dimension, digits, shape):
    random = np.random.default_rng(digits)
    sample = prepare_sample(
        np.round(random.integers(0, 4, (90, dimension)) @ random.normal(size=(dimension,) * 2), digits)
    )
    tent = tent_over(sample, -shape(sample.points).sum(axis=1))
    assert tent.determinants.sum() / math.factorial(dimension) == pytest.approx(
        twins.hull_volume(sample.points), rel=1e-6
    )
    assert np.isfinite(tent.log_density(sample.original)).all()


def test_the_hull_grows_its_own_room_up_to_a_stated_limit(monkeypatch):
    points = np.random.default_rng(0).normal(size=(200, 3))
    heights = -np.square(points).sum(axis=1)
    monkeypatch.setattr(envelope, "_SIMPLICES_PER_POINT", (0,) * 7)
    assert len(Envelope(points).triangulate(heights).simplices) == len(Delaunay(points).simplices)
    monkeypatch.setattr(envelope, "MAX_SIMPLICES", 300)
    with pytest.raises(ValueError, match="random subset"):
        Envelope(points).triangulate(heights)
