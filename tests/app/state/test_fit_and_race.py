import gc
import weakref

import numpy as np
import pytest

from lcviz import LogConcaveDensity
from lcviz.app.state import fit_files
from lcviz.app.state.data import DataState
from lcviz.app.state.fit import FitState
from lcviz.app.state.race import Race
from lcviz.app.state.session import Session
from lcviz.app.state.staging import Fitting
from lcviz.app.state.standings import standings, summary
from lcviz.data.selection import Selection, select
from lcviz.data.table import table_of_points
from tests.app.state.ticking import settle, tick_until


@pytest.fixture
def session():
    session = Session(DataState(size=50))
    yield session
    session.close()


def finished_fit(session):
    fit = FitState(session)
    fit.player.finish()
    settle(session)
    return fit


def test_the_result_is_the_librarys_and_follows_the_settings(session):
    fit = finished_fit(session)
    points = session.data.dataset.points
    assert fit.result.log_likelihood_ == LogConcaveDensity(method="sparse").fit(points).log_likelihood_
    fit.solver.gamma = 0.1
    assert fit.result is None and fit.moment is None
    fit.display.smooth = True
    settle(session)
    assert fit.moment.snapshot.gamma == 0.1 and fit.moment.smoothed is not None
    fit.player.reset()
    assert fit.moment.smoothed is None


def test_bad_data_keeps_the_run_and_new_data_frees_it(session):
    fit = finished_fit(session)
    old_run = weakref.ref(fit.player.frame.snapshot)
    session.data.use_points([[0, 0], [1, 1], [2, 2]], "a line")
    assert session.data.error and fit.player.frame.snapshot is old_run()
    session.data.param.update(source="generator", seed=1)
    settle(session)
    gc.collect()
    assert old_run() is None and fit.player.frame.step == 0


def test_a_solver_error_is_a_message_and_leaves_the_data(session, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(LogConcaveDensity, "iter_fit", fail)
    dataset = session.data.dataset
    fit = finished_fit(session)
    assert "out of memory" in fit.player.task.error and fit.result is None
    assert session.data.dataset is dataset and len(fit.stage.points) == 50


def test_the_script_repeats_a_weighted_run_to_a_step_whatever_the_names(tmp_path, monkeypatch, capsys):
    rng = np.random.default_rng(0)
    columns = np.column_stack([rng.normal(size=40), rng.uniform(1, 3, size=40)])
    dataset = select(table_of_points(columns, "test", ('""" + {x} \\', "w")), Selection(weights="w"))
    fitting = Fitting(dataset, LogConcaveDensity, method="sparse", gamma=0.01)
    for _ in zip(range(6), fitting.steps(), strict=False):
        pass
    monkeypatch.chdir(tmp_path)
    exec(fit_files.script(fitting, step=5, smoothed=True), {"__name__": "__main__"})
    assert float(capsys.readouterr().out.split()[1]) == fitting.fitted.log_likelihood_
    assert (tmp_path / "lcviz-fit.html").exists()


def test_the_race_ends_inside_the_certificate(session):
    session.tab = "compare"
    race = Race(session)
    race.start()
    tick_until(session, lambda: not race.busy)
    table = standings(race.racers)
    assert [row.status for row in table.values()] == ["done", "done"]
    assert race.brackets[-1].lower - 0.02 <= table["triangulated"].log_likelihood <= race.brackets[-1].upper
    for racer in race.racers:
        seconds, values = np.array(racer.record.laps).T
        assert (np.diff(seconds) >= 0).all() and values[-1] == racer.fitting.fitted.log_likelihood_

    exact = table["triangulated"]._replace(log_likelihood=-10.0, seconds=3.0)
    sparse = table["sparse"]._replace(log_likelihood=-10.25, seconds=0.1)
    assert summary(sparse, exact, 2) == (
        f"The sparse fit is 0.25 nats below the triangulated one, with {sparse.pieces} cells "
        f"against {exact.pieces} triangles, and ran 30 times as fast."
    )
    other_way = summary(sparse._replace(log_likelihood=-9.0, seconds=6.0), exact._replace(status="stopped"), 2)
    assert other_way.startswith("When stopped, the sparse fit is 1.00 nats above") and "2.0 times as long" in other_way
    session.data.seed = 1
    assert not standings(race.racers) and not race.brackets
