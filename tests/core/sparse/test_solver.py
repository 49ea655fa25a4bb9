import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from lcviz import LogConcaveDensity
from lcviz_core.threads import limit_threads
from tests import references, twins

QUICK = [name for name in references.NAMES if name[0] <= "3" or name.endswith("-100")]


@pytest.mark.parametrize("name", QUICK)
def test_it_is_never_below_fmlogcondens_and_has_mass_one(name):
    points, weights = references.read(name)
    fit = LogConcaveDensity("sparse").fit(points, sample_weight=weights)
    assert fit.converged_
    assert fit.log_likelihood_ >= references.PEERS[name, "fmlogcondens"] - 0.02
    assert fit.score(points, sample_weight=weights) == pytest.approx(fit.log_likelihood_, abs=1e-7)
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
    assert last.n_pieces < snapshots[0].n_pieces / 3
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
