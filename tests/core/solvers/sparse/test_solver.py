import functools
import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from lcviz import LogConcaveDensity
from lcviz_core.compute.threads import limit_threads
from lcviz_core.density.quadrature import adapted_nodes
from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.tent import tent_over
from lcviz_core.solvers import limits
from lcviz_core.solvers.sparse import constants, solver, surrogate
from lcviz_core.solvers.sparse.presets import PRESETS
from lcviz_core.solvers.sparse.start import Start, choose_poles
from tests import references, twins
from tests.benchmarks import families

QUICK = [name for name in references.NAMES if name[0] <= "3" or name.endswith("-100")]


@functools.cache
def reference_fit(name):
    points, weights = references.read(name)
    return LogConcaveDensity("sparse").fit(points, sample_weight=weights)


@pytest.mark.parametrize("name", references.slow_if_large(QUICK))
def test_it_is_never_below_fmlogcondens_and_has_mass_one(name):
    (points, weights), fit = references.read(name), reference_fit(name)
    assert fit.converged_
    assert fit.log_likelihood_ >= references.PEERS[name, "fmlogcondens"] - 0.02
    assert np.dot(fit.score_samples(points), np.ones(len(points)) if weights is None else weights) == pytest.approx(
        fit.log_likelihood_, abs=1e-7
    )
    assert fit.score_samples(points.max(axis=0, keepdims=True) + 1e-3)[0] == -np.inf
    if points.size <= 5000 and points.shape[1] <= 4:
        assert twins.mass(fit.score_samples, points) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("name", ["1d-gamma-100", "2d-normal-500", "3d-normal-100"])
@pytest.mark.parametrize("settings", [{"preset": "paper"}, {"preset": "quick"}, {"init": "kernel"}, {"init": "smooth"}])
def test_every_preset_and_start_comes_near(name, settings):
    fit = LogConcaveDensity("sparse", **settings).fit(references.read(name)[0])
    assert fit.log_likelihood_ >= references.PEERS[name, "fmlogcondens"] - 1


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_polygon_ends_with_one_plane(preset):
    fit = LogConcaveDensity(preset=preset).fit(references.read("2d-polygon-25")[0])
    assert fit.n_pieces_ == 1
    assert fit.log_likelihood_ == pytest.approx(-28.3545, abs=5e-5)


@pytest.mark.parametrize("dimension", [2, 3])
def test_splits_leave_a_single_plane_alone_if_it_is_the_best(dimension):
    points = np.random.default_rng(0).standard_normal((300, dimension)) ** 2
    estimator = LogConcaveDensity().fit(points)
    assert (estimator.n_pieces_, estimator.converged_) == (1, True)
    assert estimator.log_likelihood_ > LogConcaveDensity("triangulated").fit(points).log_likelihood_ - 0.02


def test_in_three_dimensions_the_starting_poles_stop_growing_with_the_sample_except_in_the_papers_preset():
    points = np.random.default_rng(0).standard_normal((250_000, 3))
    samples = [prepare_sample(points[:size]) for size in (300, 100_000, 250_000)]
    small, large, larger = (len(choose_poles(sample, PRESETS["default"])) for sample in samples)
    assert large > 1.5 * small and larger == pytest.approx(large, rel=0.03)
    assert len(choose_poles(samples[-1], PRESETS["paper"])) > 1.3 * larger


def test_the_paper_preset_has_a_regular_grid_and_never_splits():
    snapshots = list(LogConcaveDensity(preset="paper").iter_fit(references.read("2d-normal-100")[0]))
    assert {snapshot.phase for snapshot in snapshots} == {"start", "descend", "done"}
    assert len(np.unique(snapshots[0].whitened_nodes[:, 0])) < 2 * np.sqrt(len(snapshots[0].nodes))


def test_planes_keep_their_ids_and_die_as_announced():
    points = references.read("2d-normal-500")[0] * [3, 0.1] + 7
    snapshots = list(LogConcaveDensity().iter_fit(points))
    seen = set(snapshots[0].ids)
    for before, after in itertools.pairwise(snapshots[:-1]):
        born = set(after.ids) - set(before.ids)
        assert set(after.ids) - born == set(before.ids[~before.doomed])
        assert not born & seen and (not born or after.phase == "split")
        seen |= born
    last = snapshots[-1]
    assert len(set(last.ids) & set(snapshots[0].ids)) < snapshots[0].n_pieces / 3
    sparse = (points @ last.slopes.T + last.intercepts).min(axis=1)
    np.testing.assert_allclose(sparse, last.tent().log_density(points), atol=0.02)


def test_the_result_is_the_same_on_any_threads_and_beside_other_fits():
    points = references.read("3d-normal-500")[0]

    def fit(seed=0):
        return LogConcaveDensity(preset="quick", grid_density=4, random_state=seed).fit(points).log_likelihood_

    with limit_threads(1):
        alone = fit()
    with ThreadPoolExecutor(3) as pool:
        first, second, other = pool.map(fit, [0, 0, 1])
    assert alone == first == second != other


@pytest.mark.parametrize("name", ["1d-gamma-100", "1d-normal-500", "1d-exponential-500"])
def test_on_a_line_the_objective_ends_at_the_exact_log_likelihood(name):
    *_, before, last = LogConcaveDensity("sparse").iter_fit(references.read(name)[0])
    assert before.objective == pytest.approx(last.objective, abs=0.1)


@pytest.mark.parametrize("most_columns", references.slow_if_large([4, 6]))
def test_it_is_typically_within_a_tenth_of_a_nat_of_the_exact_value_and_always_within_a_quarter(most_columns):
    names = [name for name in QUICK if int(name[0]) <= most_columns and len(references.read(name)[0]) <= 1000]
    gaps = {name: references.exact_value(name) - reference_fit(name).log_likelihood_ for name in names}
    assert max(gaps.values()) <= 0.25 and np.mean(list(gaps.values())) <= 0.1, gaps


@pytest.mark.parametrize("name", references.slow_if_large(["4d-normal-100", "5d-normal-100"]))
def test_a_small_sample_in_many_dimensions_ends_at_the_optimum(name):
    assert reference_fit(name).log_likelihood_ > references.exact_value(name) - 0.02


@pytest.mark.parametrize("name", ["2d-normal-500", "2d-skewed-500", "3d-normal-100"])
def test_precise_comes_nearer_than_the_default(name):
    points = references.read(name)[0]
    default, precise = (
        references.exact_value(name) - LogConcaveDensity(preset=preset).fit(points).log_likelihood_
        for preset in ("default", "precise")
    )
    assert precise < min(default, 0.04)


@pytest.mark.parametrize("name", ["3d-normal-100", "4d-normal-100"])
def test_the_polish_closes_most_of_the_gap_and_its_objective_is_a_lower_bound(name):
    *steps, last = LogConcaveDensity().iter_fit(references.read(name)[0])
    polishing = [step for step in steps if step.phase == "polish"]
    unpolished, exact = steps[-len(polishing) - 1].log_likelihood(), references.exact_value(name)
    assert exact - last.objective < (exact - unpolished) / 2
    assert (np.diff([step.objective for step in polishing]) >= 0).all()
    assert all(step.objective <= step.log_likelihood() + 1e-6 for step in polishing)


@pytest.mark.parametrize("seed", [0, 1])
def test_no_step_raises_the_objective_when_the_candidates_at_the_nodes_are_one_step_old(seed):
    points = np.random.default_rng(seed).standard_normal((4000, 3))
    steps = itertools.takewhile(lambda step: step.phase != "polish", LogConcaveDensity().iter_fit(points))
    gains = [
        after.objective - before.objective for before, after in itertools.pairwise(steps) if after.phase != "split"
    ]
    assert len(gains) > 15 and min(gains) > -0.01


@pytest.mark.parametrize("fault", ["no step", "NaN slope"])
def test_a_descent_that_cannot_move_has_not_converged(fault, monkeypatch):
    points = references.read("2d-normal-100")[0]
    estimator = LogConcaveDensity(init="kernel")
    steps = estimator.iter_fit(points)
    if fault == "no step":  # From the start, where the mass is wrong
        start = solver.find_start
        monkeypatch.setattr(
            solver, "find_start", lambda *given: (found := start(*given))._replace(planes=found.planes + 0.1)
        )
        monkeypatch.setattr(surrogate, "improve", lambda _, planes, data_term, *rest: (data_term, 0.0))
    else:  # Late, where the mass is right
        assert any(step.phase == "split" for step in steps)
        monkeypatch.setattr(surrogate, "improve", lambda *_: (np.nan, np.nan))
    assert list(steps)[-1].phase == "done" and not estimator.converged_
    assert twins.mass(estimator.score_samples, points) == pytest.approx(1, abs=1e-6)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_limit_gives_the_likeliest_step_so_far(monkeypatch):
    points = references.read("2d-normal-100")[0]
    steps = list(LogConcaveDensity().iter_fit(points))[:-1]
    values = np.array([step.log_likelihood() for step in steps])
    best = np.maximum.accumulate(values)
    is_ordinary = np.array([step.phase == "descend" for step in steps])
    worst = int(np.argmax((best - values) * is_ordinary))
    assert best[worst] > values[worst] + 1e-3
    fit = LogConcaveDensity(max_iter=steps[worst].iteration).fit(points)
    assert (fit.log_likelihood_, fit.n_iter_, fit.converged_) == (best[worst], steps[worst].iteration, False)

    ticks = itertools.chain(range(2 * worst + 2), itertools.repeat(0))  # A second a step, and then no more time
    monkeypatch.setattr(limits, "time", SimpleNamespace(perf_counter=lambda: next(ticks)))
    assert LogConcaveDensity(max_seconds=worst + 1).fit(points).log_likelihood_ == best[worst]


@pytest.mark.filterwarnings("ignore::lcviz.OutlierWarning")
@pytest.mark.parametrize("distance", [1e2, 1e4, 1e6, "cauchy"])
def test_a_far_outlier_or_cauchy_tails_in_three_dimensions_end_near_the_optimum(distance):
    random = np.random.default_rng(0)
    points = random.standard_normal((100, 3))
    if distance == "cauchy":
        points /= np.abs(random.standard_normal((100, 1)))
    else:
        points[0] *= distance
    exact = LogConcaveDensity("triangulated").fit(points).log_likelihood_
    assert LogConcaveDensity().fit(points).log_likelihood_ > exact - 0.25


def test_a_fit_with_a_poor_start_is_resumed_on_better_nodes(monkeypatch):
    points = families.draw("normal", 3000, 2)
    usual = LogConcaveDensity().fit(points).log_likelihood_
    find_start = solver.find_start

    def too_narrow(*given):
        planes, pilot = find_start(*given)
        return Start(4 * planes - [3 * planes[:, 0].max(), 0, 0], replace(pilot, heights=8 * pilot.heights))

    monkeypatch.setattr(solver, "find_start", too_narrow)
    steps = list(LogConcaveDensity().iter_fit(points))
    assert [step.phase for step in steps if step.phase in ("start", "done")] == ["start", "done"]
    assert (np.diff([step.iteration for step in steps]) >= 0).all()
    monkeypatch.setattr(constants, "POOR_START_GAIN", np.inf)
    assert steps[-1].objective > usual - 5 and LogConcaveDensity().fit(points).log_likelihood_ < usual - 50


def test_a_start_whose_nodes_all_miss_the_data_is_given_up():
    sample = prepare_sample([[0, 0], [1, 0], [0, 1], [1, 1]])
    heights = -1000 * sample.original[:, 1]
    start = Start(np.zeros((1, 3)), tent_over(sample, heights))
    *_, last = solver.solve_sparse(sample, PRESETS["default"], np.random.default_rng(0), start)
    assert last.objective == pytest.approx(0, abs=0.01)  # That of the uniform density on the square


def test_one_very_far_point_in_a_large_sample_does_not_spoil_the_start():
    points = families.draw("cauchy", 100_000, 3, 12)
    optimum = -1_273_042  # The best of several precise fits
    assert next(LogConcaveDensity().iter_fit(points)).log_likelihood() > optimum - len(points)


def test_nodes_lie_where_the_mass_of_a_steep_tent_is():
    sample = prepare_sample(families.draw("cauchy", 2000, 3))
    tent = tent_over(sample, -2 * np.abs(sample.points / sample.deviations).sum(axis=1))
    nodes = adapted_nodes(tent, 20_000, np.random.default_rng(0))
    masses = nodes.weights * np.exp(tent.whitened_log_density(nodes.points.astype(float)))
    assert masses.sum() == pytest.approx(1, abs=0.01)
    assert 1 / np.square(masses).sum() > 0.15 * len(masses)  # The effective number of nodes
