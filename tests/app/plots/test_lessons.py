"""Each lesson's picture shows what its words claim."""

import itertools

import numpy as np
import pytest

from lcviz.app.plots.learn import poles
from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import Options
from lcviz.app.state.learn_settings import LearnSettings
from lcviz.app.state.link_fields import as_text
from lcviz.app.state.link_following import follow_link
from lcviz.app.state.session import Session
from lcviz.app.state.staging import Fitting
from lcviz.app.views.learn.lessons import LESSONS, dataset_of
from lcviz.estimators.density import LogConcaveDensity
from lcviz.style import Look


def drawn(key, **values):
    settings = LearnSettings(**values)
    return LESSONS[key].picture(Look(), settings).draw(settings, Options())


def first_and_last(key, **values):
    lesson, settings = LESSONS[key], LearnSettings(**values)
    first, *_, last = Fitting(dataset_of(lesson.set_up(settings)), LogConcaveDensity, method="sparse").steps()
    picture = lesson.picture(Look(), settings)
    return [picture.draw(Moment(snapshot), Options()) for snapshot in (first, last)]


def number(reading, name):
    return float(reading.figures[name].replace("−", "-").replace(",", ""))


@pytest.mark.parametrize("shape", LearnSettings.param.shape.objects)
def test_a_chord_can_be_found_exactly_where_the_truth_is_not_log_concave(shape):
    settings = LearnSettings(shape=shape)
    picture, dips = LESSONS["log-concave"].picture(Look(), settings), []
    for settings.chord in itertools.product((0.0, 0.3, 0.6, 1.0), repeat=2):
        dips.append("not log-concave" in picture.draw(settings, Options()).verdict)
    assert any(dips) == (shape in ("heavy-tails", "two-modes"))


def test_level_poles_give_the_uniform_density():
    reading = drawn("tent", poles=(2.0,) * len(poles.PLACES))
    expected = -len(poles.PLACES) * np.log(np.ptp(poles.PLACES))
    assert number(reading, "your log-likelihood") == pytest.approx(expected, abs=0.005)
    np.testing.assert_allclose(reading.data["tent"]["y"], 2.0)


def test_no_poles_beat_the_best_and_a_slack_one_changes_nothing():
    best = drawn("tent", poles=poles.best_heights())
    assert "maximum-likelihood estimate" in best.verdict
    assert min(poles.best_heights()) >= poles.REACH[0]
    for heights in np.random.default_rng(0).uniform(*poles.REACH, (5, len(poles.PLACES))):
        assert number(drawn("tent", poles=tuple(heights)), "your log-likelihood") < number(best, "the best possible")
    lowered = (poles.FIRST_HEIGHTS[0], 0.0, *poles.FIRST_HEIGHTS[2:])
    assert drawn("tent", poles=lowered).figures == drawn("tent").figures


def test_the_bandwidth_has_a_best_value_and_moves_only_the_kernel_estimate():
    readings = [drawn("bandwidth", bandwidth=width) for width in (0.03, 0.25, 1.5)]
    narrow, middling, wide = (number(reading, "kernel") for reading in readings)
    assert middling < min(narrow, wide)
    assert len({reading.figures["log-concave"] for reading in readings}) == 1


@pytest.mark.parametrize("gamma", [0.01, 1.0])
def test_the_soft_maximum_keeps_within_its_bound(gamma):
    data = drawn("soft-max", gamma=gamma).data
    gaps = data["soft max"]["y"] - data["max"]["y"]
    assert gaps.min() > -1e-12
    assert 0.3 * gamma < gaps.max() <= gamma * np.log(len(data["planes"]["xs"]))


def test_planes_grow_fewer_while_the_likelihood_rises():
    first, last = first_and_last("pruning")
    assert number(last, "hyperplanes") < number(first, "hyperplanes") / 2
    assert number(last, "log-likelihood") > number(first, "log-likelihood")


@pytest.mark.parametrize("corners", LearnSettings.param.corners.objects)
def test_a_polygon_needs_one_plane(corners):
    _, last = first_and_last("polygon", corners=corners)
    area = corners / 2 * np.sin(2 * np.pi / corners)
    assert (number(last, "triangles"), number(last, "hyperplanes")) == (corners - 2, 1)
    assert number(last, "log-likelihood") == pytest.approx(-corners * np.log(area), abs=0.01)


@pytest.mark.parametrize("truth", LearnSettings.param.truth.objects)
def test_a_wrong_model_keeps_the_mean_and_loses_variance(truth):
    means, variances = (pair.split(", ") for pair in drawn("wrong-model", truth=truth).figures.values())
    assert means[0] == means[1]
    assert float(variances[1]) < float(variances[0])


def test_the_error_falls_at_the_rate_of_the_theory():
    assert number(drawn("rate"), "measured slope") == pytest.approx(-0.8, abs=0.1)


@pytest.mark.parametrize("key", LearnSettings.param.lesson.objects)
def test_the_link_of_a_lesson_opens_its_data(key):
    set_up, session = LESSONS[key].set_up(LearnSettings(seed=3)), Session()
    follow_link(session, {name: as_text(value) for name, value in set_up.items()})
    assert not session.message
    np.testing.assert_array_equal(session.data.dataset.points, dataset_of(set_up).points)
