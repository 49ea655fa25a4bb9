import gc
import itertools
import time
import weakref

import numpy as np
import pytest

from lcviz import LogConcaveDensity
from lcviz.analysis import race as racing
from lcviz.analysis.choices import Choices
from lcviz.analysis.script import density_script
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.recording import Step
from lcviz.app.tabs.compare.frames import race_steps
from lcviz.app.tabs.compare.state import Race
from lcviz.app.tabs.compare.words import Distances, sentence
from lcviz.app.tabs.fit.direction import projection_curve
from lcviz.app.tabs.fit.frames import iter_gaps, proof_html
from lcviz.app.tabs.fit.state import FitState
from lcviz.app.tabs.sidebar.status import remarks
from lcviz.data.selection import Selection
from lcviz.data.table import table_of_points
from lcviz_core.density.sample import prepare_sample
from tests.app.ticking import settle, tick_until
from tests.app.visitor import Visitor


@pytest.fixture
def user():
    """With their own data, whose runs no other test can have left in the cache."""
    user = Visitor("size=20")
    user.sketch.edit(np.random.default_rng(0).normal(5, size=(50, 2)))
    return user


def finished_fit(user):
    fit = FitState(user.session)
    settle(user.session)
    return fit


def printed_likelihood(script, capsys):
    exec(script, {"__name__": "__main__"})
    return float(capsys.readouterr().out.split()[1])


def test_the_result_is_the_librarys_and_follows_the_settings(user):
    fit, points = finished_fit(user), user.dataset.points
    assert fit.playback.result.log_likelihood_ == LogConcaveDensity("sparse").fit(points).log_likelihood_
    user.count(3)
    assert fit.playback.result is not None
    user.editor.edit(solver=(("gamma", 0.1),))
    assert fit.playback.result is None
    fit.display.smooth = True
    settle(user.session)
    assert fit.playback.result.log_likelihood_ == LogConcaveDensity("sparse", gamma=0.1).fit(points).log_likelihood_
    assert fit.options()["result"]["smoothed"]["count"] > 100
    fit.playback.step = -1
    assert b"smoothed()" in fit.script()
    fit.display.view_2d = "tent"  # Which hides the tick
    assert not fit.is_smoothed and b"smoothed()" not in fit.script()


def test_bad_data_keeps_the_run_and_new_data_frees_it(user):
    fit = finished_fit(user)
    old_result = weakref.ref(fit.playback.result)
    assert user.upload(b"x,y\n3,1\n3,1\n3,1\n").editor.error and fit.playback.result is old_result()
    user.sidebar.choose_source("generator")
    settle(user.session)
    gc.collect()
    assert old_result() is None and fit.playback.status == "done"


def test_columns_that_span_only_a_line_are_projected_for_the_density_too_with_a_remark(user):
    user.upload(b"x,y\n0.5,1\n1.5,3\n2,4\n4.5,9\n")
    assert finished_fit(user).playback.result.n_features_in_ == 1
    assert "follows from the others" in remarks(user.editor)[0]


def test_a_solver_error_is_a_message_and_leaves_the_data(user, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr("lcviz.analysis.density.start_run", fail)
    dataset, fit = user.dataset, finished_fit(user)
    assert "out of memory" in fit.playback.error and fit.playback.result is None
    assert user.dataset is dataset and fit.playback.count == 1


def test_the_script_repeats_a_weighted_run_to_a_step_whatever_the_names(tmp_path, monkeypatch, capsys):
    rng = np.random.default_rng(0)
    columns = np.column_stack([rng.normal(size=40), rng.uniform(1, 3, size=40)])
    table = table_of_points(columns, "test", ('""" + {x} \\', "w"))
    analysis = Analysis(table, Choices(Selection(weights="w"), (("gamma", 0.01),)))
    estimator = LogConcaveDensity("sparse", gamma=0.01)
    list(itertools.islice(estimator.iter_fit(columns[:, :1], sample_weight=columns[:, 1]), 6))
    monkeypatch.chdir(tmp_path)
    assert printed_likelihood(density_script(analysis, 5, True), capsys) == estimator.log_likelihood_
    assert (tmp_path / "lcviz-fit.html").exists()


def test_the_script_of_a_stopped_fit_stops_there_too(tmp_path, monkeypatch, capsys):
    user = Visitor("size=3000&seed=25&solver.preset=paper")
    fit = FitState(user.session)
    tick_until(user.session, lambda: fit.playback.last_step > 1)
    fit.playback.stop()
    fit.playback.step = -1
    monkeypatch.chdir(tmp_path)
    assert not fit.playback.result.converged_
    assert printed_likelihood(fit.script(), capsys) == fit.playback.result.log_likelihood_


def test_the_bands_show_their_progress_and_can_be_stopped():
    user = Visitor("dimension=1&size=20000")
    fit = finished_fit(user)
    fit.run_bands()
    tick_until(user.session, lambda: fit.bands.latest is not None)
    fit.bands.stop()
    bands = fit.bands.latest
    assert 0 < bands.done < bands.total and (bands.lower < bands.upper).all()
    assert len(fit.options()["result"]["band"]) == 2 * len(bands.lower)


def test_the_curve_of_the_check_counts_each_tie():
    values = np.random.default_rng(0).normal(size=(2000, 1)).round()
    curve = projection_curve(prepare_sample(values), np.ones(1))
    assert curve[:, 1].max() == pytest.approx(np.exp(LogConcaveDensity().fit(values).score_samples(values)).max())


def race_frames(analysis):
    return [step.frame(0) for step in race_steps(analysis) if isinstance(step, Step)]


def test_a_distance_is_shown_only_beside_the_density_that_it_was_measured_on():
    analysis = Visitor("size=30").editor.analysis
    laps = (lap for lap in racing.iter_race(analysis) if lap and len(lap.standings) == 2)
    first, *_, last = (lap.standings for lap in laps)
    distances = Distances(analysis.dataset.true_log_density)
    measured = distances.rows(first, measures=True)
    assert distances.rows(first, measures=False) == measured and "not measured" not in str(measured)
    assert set(distances.rows(last, measures=False)["Hellinger² to the truth"].values()) == {"not measured"}


def test_the_race_ends_inside_the_certificate(user):
    frames = race_frames(user.editor.analysis)
    lower, upper = frames[-1]["bracket"]
    assert frames[-1]["finished"] == ["sparse", "triangulated"]
    assert lower - 0.02 <= frames[-1]["laps"]["triangulated"][1] <= upper
    for method in frames[-1]["finished"]:
        laps = np.array([(frame["seconds"], *frame["laps"][method]) for frame in frames if method in frame["laps"]])
        assert (np.diff(laps[:, 1]) >= 0).all() and (laps[:, 1] <= laps[:, 0]).all()


def test_the_race_is_told_as_it_came_out_and_new_data_calls_it_off(user):
    (session := user.session).tab = "compare"
    race = Race(session)
    race.start()
    settle(session)
    exact = race.playback.result["triangulated"]._replace(log_likelihood=-10.0, seconds=3.0)
    sparse = race.playback.result["sparse"]._replace(log_likelihood=-10.25, seconds=0.1)
    assert sentence({"sparse": sparse, "triangulated": exact}, 2) == (
        f"<p>The sparse fit has a log-likelihood 0.25 below the triangulated one, "
        f"with {sparse.snapshot.n_pieces} hyperplanes "
        f"against {exact.snapshot.n_pieces} triangles, and ran 30 times as fast.</p>"
    )
    other_way = sentence({"sparse": sparse._replace(log_likelihood=-9.0, seconds=6.0), "triangulated": exact}, 2)
    assert "log-likelihood 1.00 above" in other_way and "2.0 times as long" in other_way
    user.sidebar.choose_source("generator")
    settle(session)
    assert not race.has_started and race.playback.count == 1


def test_a_thread_clock_as_coarse_as_windows_does_not_time_the_race(monkeypatch, request):
    fine = time.thread_time
    monkeypatch.setattr(time, "thread_time", lambda: fine() // 0.0156 * 0.0156)
    racing.solver_clock.cache_clear()
    request.addfinalizer(racing.solver_clock.cache_clear)
    assert racing.solver_clock() is time.perf_counter
    laps = race_frames(Visitor("dimension=1&size=60").editor.analysis)[-1]["laps"]
    assert len(laps) == 3 and all(seconds > 1e-5 for seconds, _ in laps.values())


def test_a_bound_is_shown_only_if_it_says_something():
    assert "within <b>0.13</b>" in proof_html(0.121)
    assert "within" not in proof_html(50_756.89) and "within" not in proof_html(np.inf)


def test_no_proof_is_begun_if_it_could_reach_no_bound_in_its_time(monkeypatch):
    fit = LogConcaveDensity().fit(np.random.default_rng(0).normal(size=(200, 2)))
    assert len(list(iter_gaps(fit))) > 1
    monkeypatch.setattr("lcviz.app.tabs.fit.frames._PROOF_SECONDS", 1e-4)
    monkeypatch.setattr("lcviz.app.tabs.fit.frames.iter_certify", lambda *_: pytest.fail("A proof was begun."))
    assert list(iter_gaps(fit)) == [np.inf]
