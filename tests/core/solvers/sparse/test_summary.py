import numpy as np
import pytest

from lcviz import LogConcaveDensity
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.tent import tent_over
from lcviz_core.solvers.sparse import summary
from tests import twins


@pytest.mark.parametrize(("dimension", "side"), [(2, 0.06), (3, 0.2)])
def test_merging_keeps_the_weight_the_mean_and_the_hull_and_nearly_a_convex_functions_mean(dimension, side):
    random = np.random.default_rng(0)
    sample = prepare_sample(random.gamma(2, size=(20_000, dimension)), random.uniform(0.5, 2, 20_000))
    pilot = tent_over(sample, np.square(sample.points).sum(axis=1))
    points, weights = summary.merge_neighbours(sample, pilot, side)
    assert len(points) < 0.8 * sample.size and weights.sum() == pytest.approx(1, abs=1e-12)
    np.testing.assert_allclose(weights @ points, sample.weights @ sample.points, atol=1e-12)
    assert {*map(tuple, sample.points[sample.hull_corners])} <= {*map(tuple, points)}
    lost_variance = sample.weights @ np.square(sample.points) - weights @ np.square(points)
    assert (lost_variance > 0).all() and (lost_variance < side**2 / 8).all()


def test_a_summarised_sample_keeps_its_sharp_edges(monkeypatch):
    points, sides, merge = np.random.default_rng(0).random((40_000, 2)), [], summary.merge_neighbours
    monkeypatch.setattr(summary, "merge_neighbours", lambda *given: sides.append(given[2]) or merge(*given))
    fit = LogConcaveDensity().fit(points)
    assert sides and fit.converged_
    assert fit.log_likelihood_ > -40_000 * np.log(twins.hull_volume(points))
