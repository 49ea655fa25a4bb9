import math

import numpy as np
import pytest

from lcviz import LogConcaveDensity
from lcviz_core.density.sample import prepare_sample
from lcviz_core.solvers.sparse.thinning import count_ties, thin_planes
from tests.benchmarks import families
from tests.references import slow_if_large


def first_step(points, **settings):
    return next(LogConcaveDensity(**settings).iter_fit(points))


def test_the_count_of_ties_is_the_mean_over_the_weighted_points():
    random = np.random.default_rng(0)
    counts = np.tile([1, 3], 16)  # As many as there are probes, so that the draw is exact
    sample, planes = prepare_sample(random.standard_normal((32, 3)), counts), random.normal(0, 0.1, (200, 4))
    ties = []
    for point in sample.points:
        values = [plane[0] + plane[1:] @ point for plane in planes]
        ties.append(sum(value > max(values) - 0.1 for value in values))
    assert count_ties(planes, sample) == pytest.approx(sample.weights @ ties)


@pytest.mark.filterwarnings("ignore::lcviz.OutlierWarning")
@pytest.mark.parametrize("family", ["lognormal", "pareto", "cauchy"])
def test_a_large_flat_start_is_thinned_but_not_in_the_papers_preset(family):
    points = families.draw(family, 8000, 3)
    default, paper = first_step(points), first_step(points, preset="paper")
    assert count_ties(default.whitened_planes, default.sample) < 110 < count_ties(paper.whitened_planes, paper.sample)


def test_a_curved_start_keeps_its_planes():
    step = first_step(np.random.default_rng(0).standard_normal((8000, 3)))
    planes, sample = step.whitened_planes, step.sample
    assert len(planes) > 1000
    np.testing.assert_array_equal(thin_planes(planes, sample, 0.1, 100), thin_planes(planes, sample, 0.1, math.inf))


@pytest.mark.parametrize("dimension", slow_if_large([3, 6]))
def test_planes_that_all_but_coincide_are_thinned_without_a_first_grid(dimension):
    random = np.random.default_rng(0)
    sample = prepare_sample(random.standard_normal((50, dimension)))
    planes = random.normal(0, 1e-9, (5000, dimension + 1))
    kept = thin_planes(planes, sample, 0.0, 100)
    assert 0 < len(kept) <= 100 and {*map(tuple, kept)} <= {*map(tuple, planes)}
