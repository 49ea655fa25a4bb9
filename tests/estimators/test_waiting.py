import io
import sys
import threading

import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning

import lcviz
from lcviz import LogConcaveDensity, SlowFitWarning
from lcviz.estimators.density import tent_of
from lcviz.estimators.running import run_to_end
from lcviz_core.density.sample import prepare_sample
from lcviz_core.geometry.envelope import Envelope
from lcviz_core.solvers import forecast, limits
from lcviz_core.solvers.flatness import share_of_forecast
from lcviz_core.solvers.sparse import solver
from tests import twins


def normal(size, dimension):
    return np.random.default_rng(0).normal(size=(size, dimension))


@pytest.fixture
def no_hulls(monkeypatch):
    monkeypatch.setattr(Envelope, "triangulate", lambda *_, **__: pytest.fail("The fit has started."))


@pytest.mark.usefixtures("no_hulls")
def test_what_cannot_finish_is_refused_at_once_with_a_remedy_that_is_accepted():
    with pytest.raises(ValueError, match=r"50,000 points in 6-D would need about \d+ GB.* at most 10,000 rows"):
        LogConcaveDensity().fit(normal(50_000, 6))
    forecast.check_size(10_000, 6)
    forecast.check_size(2_000_000, 3)


@pytest.mark.usefixtures("no_hulls")
def test_minutes_are_announced_at_once():
    with pytest.warns(SlowFitWarning, match=r"roughly \d+ minutes and [\d.]+ GB .* fit a random [\d,]+ of the rows"):
        LogConcaveDensity().iter_fit(normal(20_000, 6))


def test_the_forecast_is_shorter_for_a_sample_that_needs_few_planes():
    random = np.random.default_rng(0)
    assert share_of_forecast(prepare_sample(random.normal(size=(20_000, 3)))) > 0.8
    assert share_of_forecast(prepare_sample(random.exponential(size=(20_000, 3)))) < 0.35


@pytest.mark.parametrize(
    ("costs", "seconds"), [({"start_seconds": 10}, 1), ({"tent_seconds": 1e4}, 0), ({"tent_seconds": 1e4}, 1000)]
)
def test_a_time_limit_covers_the_start_and_the_last_tent(costs, seconds, monkeypatch):
    points = normal(400, 2)
    whole = LogConcaveDensity().fit(points)
    for module in (limits, solver):
        monkeypatch.setattr(module, "forecast", lambda *given: forecast.forecast(*given)._replace(**costs))
    monkeypatch.setattr(limits, "_affordable_poles", lambda *_: 30)
    with pytest.warns(ConvergenceWarning):
        fit = LogConcaveDensity(max_seconds=seconds).fit(points)
    assert len(tent_of(fit).poles) <= 30 < len(tent_of(whole).poles) and fit.n_pieces_ > 1
    assert fit.n_iter_ == (whole.n_iter_ if seconds == 1000 else 0)
    assert -np.inf < fit.log_likelihood_ == pytest.approx(fit.score_samples(points).sum())
    assert twins.mass(fit.score_samples, points) == pytest.approx(1, abs=2e-3)
    fit.save(file := io.BytesIO())
    assert lcviz.load(io.BytesIO(file.getvalue())).score_samples(points).sum() == fit.score_samples(points).sum()


@pytest.mark.parametrize(("family", "is_curved"), [("normal", True), ("uniform", False)])
def test_with_no_time_for_the_solver_the_density_still_follows_the_sample(family, is_curved, monkeypatch):
    points = getattr(np.random.default_rng(0), family)(size=(2000, 3))
    whole = LogConcaveDensity().fit(points)
    monkeypatch.setattr(limits, "forecast", lambda *given: forecast.forecast(*given)._replace(start_seconds=10))
    with pytest.warns(ConvergenceWarning):
        fit = LogConcaveDensity(max_seconds=1).fit(points)
    assert (fit.n_pieces_ > 1) == is_curved
    # A single plane loses 0.65 nats a normal point.
    assert 0 < (whole.log_likelihood_ - fit.log_likelihood_) / len(points) < 0.25


def test_progress_shows_before_the_first_step(monkeypatch):
    has_shown = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "starting" in text:
                has_shown.set()
            return super().write(text)

    monkeypatch.setattr(sys, "stderr", Terminal())
    assert run_to_end((has_shown.wait(30) for _ in range(1)), True, str)
