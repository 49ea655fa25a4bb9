import numpy as np
import pytest
from scipy import stats

from lcviz import LogConcaveDensity


@pytest.mark.parametrize("dimension", [1, 2])
def test_the_trace_test_tells_two_modes_from_one(dimension):
    points = np.random.default_rng(0).normal(size=(150, dimension))
    assert LogConcaveDensity().fit(points).trace_test(39).p_value > 0.05
    points[:75] += 5
    assert LogConcaveDensity().fit(points).trace_test(39).p_value == 1 / 40


def test_bands_cover_the_truth_and_narrow_with_more_weight():
    points, x = np.random.default_rng(0).normal(size=300), np.array([-1, 0, 1, 9])
    lower, upper = LogConcaveDensity().fit(points).bands(x, level=0.99)
    assert ((lower < stats.norm.pdf(x)) & (stats.norm.pdf(x) < upper))[:3].all() and upper[3] == 0
    heavy_lower, heavy_upper = LogConcaveDensity().fit(points, sample_weight=np.full(300, 25)).bands(x, level=0.99)
    assert ((heavy_upper - heavy_lower) < (upper - lower) / 2)[:3].all()
