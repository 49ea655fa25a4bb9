import itertools
import math

import numpy as np
import pytest

from lcviz import LogConcaveDensity
from lcviz.estimators.density import iter_certify
from lcviz_core.density.sample import prepare_sample
from lcviz_core.solvers.certificate import dual_bound, line_bound
from lcviz_core.solvers.certificate.searches import nudge_margin
from lcviz_core.solvers.r_algorithm import HeightObjective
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
    mix, bounds = dual_bound.TriangulationMixture(sample.weights, HeightObjective(sample)(heights)[2]), []
    for _ in range(20):
        heights, bound = mix.newton_step(heights)
        bounds.append(bound)
    assert bounds[0] == math.inf > bounds[-1]
    monkeypatch.setattr(dual_bound, "_solve", lambda matrix, target: (0 * target, False))
    assert mix.newton_step(heights)[1] == math.inf


def test_a_bound_from_heights_that_are_off_is_never_below_the_bound_at_the_best_heights():
    sample, random = prepare_sample(references.read("2d-normal-100")[0]), np.random.default_rng(0)
    heights = -np.square(sample.points).sum(axis=1)
    mix = dual_bound.TriangulationMixture(sample.weights, HeightObjective(sample)(heights)[2])
    for _ in range(25):
        heights, best = mix.newton_step(heights)
    for offset in (0.6, 0.1, -0.1, -0.6, *random.uniform(-0.2, 0.2, (5, 100))):
        assert best < mix.newton_step(heights + offset)[1] < best + 0.2


def test_a_few_hundred_hulls_bring_a_thousand_points_within_half_a_nat():
    fit = LogConcaveDensity().fit(references.read("2d-normal-1000")[0])
    *_, (lower, upper) = itertools.islice(iter_certify(fit, 0.5, math.inf), 400)
    assert upper - 0.5 <= lower <= upper and upper >= references.exact_value("2d-normal-1000")


def test_a_poor_fit_is_certified_too():
    fit = LogConcaveDensity()
    next(fit.iter_fit(references.read("2d-normal-100")[0]))
    *_, (lower, upper) = itertools.islice(iter_certify(fit, 0.2, math.inf), 4000)
    assert fit.log_likelihood_ < upper - 1 and upper - 0.2 <= lower
    assert upper >= references.exact_value("2d-normal-100")


def test_on_the_line_a_poor_fit_cannot_pass_for_the_optimum(monkeypatch):
    points = references.read("1d-gamma-100")[0]
    fit, solve = LogConcaveDensity().fit(points), line_bound.active_set.solve
    monkeypatch.setattr(line_bound.active_set, "solve", lambda sample: itertools.islice(solve(sample), 4))
    assert fit.certify(0)[1] > references.exact_value("1d-gamma-100") + 0.01


@pytest.mark.parametrize(("dimension", "distance"), [(1, 1e9), (2, 1e5), pytest.param(2, 1e7, marks=pytest.mark.slow)])
def test_a_far_point_of_negligible_weight_does_not_lower_the_upper_bound(dimension, distance):
    """With a weight of 1e-100 it costs the optimum nothing, so the fit without it is within reach."""
    points = np.random.default_rng(0).normal(size=(40, dimension))
    attainable = LogConcaveDensity("triangulated").fit(points).log_likelihood_
    far = np.full((1, dimension), distance) * [1, 0][:dimension]
    fit = LogConcaveDensity().fit(np.vstack([points, far]), sample_weight=np.r_[np.ones(40), 1e-100])
    lower, upper = fit.certify(max_gap=0.01, max_seconds=math.inf)
    assert lower <= attainable + 1e-3 and attainable <= upper <= attainable + 0.02


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_weight_only_on_a_line_proves_no_upper_bound():
    fit = LogConcaveDensity().fit([[0, 0], [1, 0], [3, 0], [1, 1]], sample_weight=[1, 1, 1, 1e-100])
    assert fit.certify(max_seconds=math.inf)[1] == math.inf


@pytest.mark.parametrize("seed", range(4))
def test_the_margin_for_nudged_points_covers_the_fall_of_the_optimum(seed):
    """Moving every point outwards is the worst case: it costs d log(1 + the stretch)."""
    random = np.random.default_rng(seed)
    sample = prepare_sample(random.normal(size=(12, 2)), random.uniform(0.2, 2, 12))
    nudged = sample.points * 1.001 + random.uniform(-3e-4, 3e-4, (12, 2))
    before, after = (
        LogConcaveDensity("triangulated").fit(points, sample_weight=sample.weights).log_likelihood_
        for points in (sample.points, nudged)
    )
    assert 0 < before - after <= nudge_margin(sample, nudged) < 0.1
