import gc
import itertools
import time
import weakref

import numpy as np
import pytest

from lcviz import LogConcaveDensity
from lcviz.app.plots.race import sentence
from lcviz.app.state import clock, fit_files
from lcviz.app.state.data import DataState
from lcviz.app.state.fit import FitState
from lcviz.app.state.race import Race, race_steps
from lcviz.app.state.runs import Step
from lcviz.app.state.session import Session
from lcviz.data.selection import Selection, select
from lcviz.data.table import table_of_points
from tests.app.state.ticking import settle


@pytest.fixture
def session():
    """With a visitor's own data, whose runs no other test can have left in the cache."""
    session = Session()
    session.data.use_points(np.random.default_rng(0).normal(size=(50, 2)), "test")
    yield session
    session.close()


def finished_fit(session):
    fit = FitState(session)
    settle(session)
    return fit


def test_the_result_is_the_librarys_and_follows_the_settings(session):
    fit, points = finished_fit(session), session.data.dataset.points
    assert fit.playback.result.log_likelihood_ == LogConcaveDensity("sparse").fit(points).log_likelihood_
    fit.solver.gamma = 0.1
    assert fit.playback.result is None
    fit.display.smooth = True
    settle(session)
    assert fit.playback.result.log_likelihood_ == LogConcaveDensity("sparse", gamma=0.1).fit(points).log_likelihood_
    assert fit.options()["result"]["smoothed"]["count"] > 100


def test_bad_data_keeps_the_run_and_new_data_frees_it(session):
    fit = finished_fit(session)
    old_result = weakref.ref(fit.playback.result)
    session.data.use_points([[0, 0], [1, 1], [2, 2]], "a line")
    assert session.data.error and fit.playback.result is old_result()
    session.data.param.update(source="generator", size=30)
    settle(session)
    gc.collect()
    assert old_result() is None and fit.playback.status == "done"


def test_a_solver_error_is_a_message_and_leaves_the_data(session, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(LogConcaveDensity, "iter_fit", fail)
    dataset = session.data.dataset
    fit = finished_fit(session)
    assert "out of memory" in fit.playback.error and fit.playback.result is None
    assert session.data.dataset is dataset and fit.playback.count == 1


def test_the_script_repeats_a_weighted_run_to_a_step_whatever_the_names(tmp_path, monkeypatch, capsys):
    rng = np.random.default_rng(0)
    columns = np.column_stack([rng.normal(size=40), rng.uniform(1, 3, size=40)])
    dataset = select(table_of_points(columns, "test", ('""" + {x} \\', "w")), Selection(weights="w"))
    arguments = {"method": "sparse", "gamma": 0.01}
    estimator = LogConcaveDensity(**arguments)
    list(itertools.islice(estimator.iter_fit(dataset.points, sample_weight=dataset.weights), 6))
    monkeypatch.chdir(tmp_path)
    exec(fit_files.script(dataset, arguments, step=5, smoothed=True), {"__name__": "__main__"})
    assert float(capsys.readouterr().out.split()[1]) == estimator.log_likelihood_
    assert (tmp_path / "lcviz-fit.html").exists()


def race_frames(dataset):
    return [step.frame() for step in race_steps(dataset, {}) if isinstance(step, Step)]


def test_the_race_ends_inside_the_certificate(session):
    frames = race_frames(session.data.dataset)
    lower, upper = frames[-1]["bracket"]
    assert frames[-1]["finished"] == ["sparse", "triangulated"]
    assert lower - 0.02 <= frames[-1]["laps"]["triangulated"][1] <= upper
    for method in frames[-1]["finished"]:
        laps = np.array([(frame["seconds"], *frame["laps"][method]) for frame in frames if method in frame["laps"]])
        assert (np.diff(laps[:, 1]) >= 0).all() and (laps[:, 1] <= laps[:, 0]).all()


def test_the_race_is_told_as_it_came_out_and_new_data_calls_it_off(session):
    session.tab = "compare"
    race = Race(session)
    race.start()
    settle(session)
    exact = race.playback.result["triangulated"]._replace(log_likelihood=-10.0, seconds=3.0)
    sparse = race.playback.result["sparse"]._replace(log_likelihood=-10.25, seconds=0.1)
    assert sentence({"sparse": sparse, "triangulated": exact}, 2, False) == (
        f"<p>The sparse fit is 0.25 nats below the triangulated one, with {sparse.snapshot.n_pieces} cells "
        f"against {exact.snapshot.n_pieces} triangles, and ran 30 times as fast.</p>"
    )
    other_way = sentence({"sparse": sparse._replace(log_likelihood=-9.0, seconds=6.0), "triangulated": exact}, 2, False)
    assert "is 1.00 nats above" in other_way and "2.0 times as long" in other_way
    session.data.source = "generator"
    settle(session)
    assert not race.has_started and race.playback.count == 1


def test_a_thread_clock_as_coarse_as_windows_does_not_time_the_race(monkeypatch, request):
    fine = time.thread_time
    monkeypatch.setattr(time, "thread_time", lambda: fine() // 0.0156 * 0.0156)
    clock.solver_clock.cache_clear()
    request.addfinalizer(clock.solver_clock.cache_clear)
    assert clock.solver_clock() is time.perf_counter
    laps = race_frames(DataState(dimension=1, size=60).dataset)[-1]["laps"]
    assert len(laps) == 3 and all(seconds > 1e-5 for seconds, _ in laps.values())
