import itertools

import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning

from lcviz import LogConcaveDensity
from lcviz_core.density.sample import prepare_sample
from lcviz_core.errors import SlowFitWarning
from lcviz_core.solvers import r_algorithm
from lcviz_core.solvers.r_algorithm import HeightObjective
from tests import references, twins
from tests.marks import slow

VALUES = {name: np.prod(references.shape_of(name)) for name in references.NAMES if name[0] <= "4"}
SMALL = [name for name, count in VALUES.items() if count <= 600]
MEDIUM = [name for name, count in VALUES.items() if 600 < count <= 1200]


@pytest.mark.parametrize("name", [*SMALL, *slow(*MEDIUM)])
def test_triangulated_reaches_the_exact_peers(name):
    points, weights = references.read(name)
    fit = LogConcaveDensity("triangulated").fit(points, sample_weight=weights)
    assert fit.converged_
    assert fit.log_likelihood_ >= references.exact_value(name) - 0.02
    assert twins.mass(fit.score_samples, points) == pytest.approx(1, abs=1e-6)


def test_the_exact_solution_of_grosdos_et_al():
    points = [(0, 0), (0, 100), (22, 37), (36, 41), (43, 22), (100, 0)]
    expected = [-8.78957055, -8.77208686, -8.25358089, -8.21795774, -8.23698323, -8.75691996]
    np.testing.assert_allclose(
        LogConcaveDensity("triangulated").fit(points).score_samples(points), expected, atol=1e-5, rtol=0
    )


def test_the_polygon_takes_23_triangles():
    assert LogConcaveDensity("triangulated").fit(references.read("2d-polygon-25")[0]).n_pieces_ == 23


def test_subgradient_matches_finite_differences():
    random = np.random.default_rng(0)
    objective, heights = (
        HeightObjective(prepare_sample(random.normal(size=(20, 2)), random.random(20))),
        random.normal(size=20),
    )
    differences = [(objective(heights + step)[0] - objective(heights - step)[0]) / 2e-6 for step in 1e-6 * np.eye(20)]
    np.testing.assert_allclose(objective(heights)[1], differences, atol=1e-7)


def test_the_metric_for_large_samples_gets_there_too(monkeypatch):
    monkeypatch.setattr(r_algorithm, "_MAX_ITEMS", 9000)
    fit = LogConcaveDensity("triangulated").fit(references.read("2d-normal-100")[0])
    assert fit.log_likelihood_ >= references.exact_value("2d-normal-100") - 0.02


@pytest.mark.parametrize("method", ["triangulated", "sparse", "active-set"])
def test_a_fit_that_is_stopped_is_a_valid_density(method):
    points = references.read("1d-gamma-100" if method == "active-set" else "2d-normal-100")[0]
    fit = LogConcaveDensity(method)
    list(itertools.islice(fit.iter_fit(points), 4))
    assert not fit.converged_
    assert twins.mass(fit.score_samples, points) == pytest.approx(1, abs=1e-6)
    assert fit.log_likelihood_ == pytest.approx(fit.score_samples(points).sum())
    for limit in ({"max_iter": 3}, {"max_seconds": 0}):
        with pytest.warns(ConvergenceWarning):
            assert LogConcaveDensity(method, **limit).fit(points).n_iter_ <= 3


def test_a_long_run_is_announced_before_it_starts():
    with pytest.warns(SlowFitWarning, match="minutes"):
        LogConcaveDensity("triangulated").iter_fit(references.read("3d-normal-10000")[0])


@pytest.mark.parametrize("name", [name for name in references.NAMES if name.startswith("1d")])
def test_active_set_reaches_logcondens_with_true_kinks_only(name):
    points = references.read(name)[0]
    fit = LogConcaveDensity()
    snapshots = list(fit.iter_fit(points))
    assert fit.method_ == "active-set" and fit.converged_
    assert fit.log_likelihood_ >= references.exact_value(name) - 0.001
    assert np.diff([snapshot.objective for snapshot in snapshots]).min() > -1e-9
    tent = snapshots[-1].tent()
    assert (np.diff(np.diff(tent.heights) / np.diff(tent.poles[:, 0])) < -1e-9).all()


def test_active_set_on_four_weighted_points():
    fit = LogConcaveDensity().fit([0, 1, 2, 3], sample_weight=[125, 450, 540, 216])
    expected = [-2.0819961545, -0.9619809172, -0.7953209811, -1.3011209125]
    np.testing.assert_allclose(fit.score_samples([0, 1, 2, 3]), expected, atol=1e-9, rtol=0)
