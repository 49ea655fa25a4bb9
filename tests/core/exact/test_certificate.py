import itertools
import math

import numpy as np
import pytest

from lcviz import LogConcaveDensity
from lcviz.estimators.density import iter_certify
from lcviz_core.exact import dual_bound, line_bound
from lcviz_core.exact.r_algorithm import HeightObjective
from lcviz_core.sample import prepare_sample
from tests import references


@pytest.mark.parametrize("seed", range(18))
def test_every_bracket_holds_the_exact_solvers_value(seed):
    random = np.random.default_rng(seed)
    shape = (random.integers(8, 30), 1 + seed % 3)
    points = [random.normal(size=shape), random.integers(0, 4, shape), random.standard_t(2, shape)][seed // 3 % 3]
    weights = random.uniform(0.2, 2, len(points)) if seed % 2 else None
    exact = LogConcaveDensity("triangulated").fit(points, sample_weight=weights).log_likelihood_
    rough = LogConcaveDensity("sparse", preset="quick").fit(points, sample_weight=weights)
    bounds = np.array(list(iter_certify(rough, 0.01, math.inf)))
    assert (bounds[:, 1] >= exact).all()
    assert rough.log_likelihood_ <= bounds[:, 0].min() <= bounds[-1, 0] <= exact + 1e-3


@pytest.mark.parametrize(
    ("name", "width"),
    [("2d-normal-100", 0.1), ("2d-normal-500", 1.0), ("3d-skewed-300", 2.0), ("1d-normal-10000", 1e-4)],
)
def test_it_closes_around_the_peers_value(name, width):
    lower, upper = LogConcaveDensity().fit(references.read(name)[0]).certify(width, max_seconds=math.inf)
    assert upper - width <= lower <= upper
    assert upper >= references.exact_value(name) - 5e-5  # The peers' values have four decimals.


def test_without_time_it_returns_what_it_has():
    fit = LogConcaveDensity().fit(references.read("2d-normal-100")[0])
    assert fit.certify(0, max_seconds=0) == (fit.log_likelihood_, math.inf)


def test_a_solve_that_has_not_converged_gives_no_bound(monkeypatch):
    sample = prepare_sample(references.read("2d-normal-100")[0])
    heights = -np.square(sample.points).sum(axis=1)
    mix, bounds = dual_bound.TriangulationMix(sample.weights, HeightObjective(sample)(heights)[2]), []
    for _ in range(20):
        heights, bound = mix.newton_step(heights)
        bounds.append(bound)
    assert bounds[0] == math.inf > bounds[-1]
    monkeypatch.setattr(dual_bound, "_solve", lambda matrix, target: (0 * target, False))
    assert mix.newton_step(heights)[1] == math.inf


def test_on_the_line_a_poor_fit_cannot_pass_for_the_optimum(monkeypatch):
    points = references.read("1d-gamma-100")[0]
    solve = line_bound.solve_active_set
    monkeypatch.setattr(line_bound, "solve_active_set", lambda sample: itertools.islice(solve(sample), 4))
    assert LogConcaveDensity().fit(points).certify(0)[1] > references.exact_value("1d-gamma-100") + 0.01
