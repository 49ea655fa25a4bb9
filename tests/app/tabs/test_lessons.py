"""Each lesson's picture shows what its words claim."""

import itertools
import re
from urllib.parse import urlencode

import numpy as np
import pytest
from scipy import stats

from lcviz.app.tabs.learn.charts import mixtures, poles
from lcviz.app.tabs.learn.frames import analysis_of, mixture_lesson_steps
from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.app.tabs.learn.settings import LearnDisplay
from lcviz.app.wire.packing import pack
from tests.app.visitor import Visitor


def drawn(key, **values):
    chart = LESSONS[key].draw(LearnDisplay(**values))
    pack(chart)  # Refuses a NaN
    return chart


def first_and_last(key, **values):
    lesson = LESSONS[key]
    _scene, first, *_, last = lesson.steps(lesson.set_up(LearnDisplay(**values)))
    return first.frame(0), last.frame(1)


def figures(chart):
    return dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", chart["card"]))


def number(chart, name):
    return float(figures(chart)[name].replace("−", "-").replace(",", ""))


@pytest.mark.parametrize("shape", LearnDisplay.param.shape.objects)
def test_a_chord_can_be_found_exactly_where_the_truth_is_not_log_concave(shape):
    chords = itertools.combinations_with_replacement((0.0, 0.3, 0.6, 1.0), 2)
    dips = ["not log-concave" in drawn("log-concave", shape=shape, chord=chord)["card"] for chord in chords]
    assert any(dips) == (shape in ("heavy-tails", "two-modes"))


def test_level_poles_give_the_uniform_density():
    chart = drawn("tent", poles=(2.0,) * len(poles.PLACES))
    expected = -len(poles.PLACES) * np.log(np.ptp(poles.PLACES))
    assert number(chart, "your log-likelihood") == pytest.approx(expected, abs=0.005)
    (tent,) = chart["panels"][1]["marks"][-1]["shapes"]
    np.testing.assert_allclose(tent[:, 1], 2.0)


def test_no_poles_beat_the_best_and_a_slack_one_changes_nothing():
    best = drawn("tent", poles=poles.best_heights())
    assert "maximum-likelihood estimate" in best["card"]
    assert min(poles.best_heights()) >= poles.REACH[0]
    for heights in np.random.default_rng(0).uniform(*poles.REACH, (5, len(poles.PLACES))):
        assert number(drawn("tent", poles=tuple(heights)), "your log-likelihood") < number(best, "the best possible")
    lowered = (poles.FIRST_HEIGHTS[0], 0.0, *poles.FIRST_HEIGHTS[2:])
    assert drawn("tent", poles=lowered)["card"] == drawn("tent")["card"]


def test_the_bandwidth_has_a_best_value_and_moves_only_the_kernel_estimate():
    charts = [drawn("bandwidth", bandwidth=width) for width in (0.03, 0.25, 1.5)]
    narrow, middling, wide = (number(chart, "kernel") for chart in charts)
    assert middling < min(narrow, wide)
    assert len({number(chart, "log-concave") for chart in charts}) == 1


@pytest.mark.parametrize("gamma", [0.01, 1.0])
def test_the_soft_maximum_keeps_within_its_bound(gamma):
    planes, (hard,), (soft,) = (mark["shapes"] for mark in drawn("soft-max", gamma=gamma)["panels"][0]["marks"])
    gaps = soft[:, 1] - hard[:, 1]
    assert gaps.min() > -1e-12
    assert 0.3 * gamma < gaps.max() <= gamma * np.log(len(planes))


def test_planes_grow_fewer_while_the_likelihood_rises():
    first, last = first_and_last("pruning")
    assert number(last, "hyperplanes") < number(first, "hyperplanes") / 2
    assert number(last, "log-likelihood") > number(first, "log-likelihood")


@pytest.mark.parametrize("corners", LearnDisplay.param.corners.objects)
def test_a_polygon_needs_one_plane(corners):
    _, last = first_and_last("polygon", corners=corners)
    area = corners / 2 * np.sin(2 * np.pi / corners)
    assert (number(last, "triangles"), number(last, "hyperplanes")) == (corners - 2, 1)
    assert number(last, "log-likelihood") == pytest.approx(-corners * np.log(area), abs=0.01)


@pytest.mark.parametrize("truth", LearnDisplay.param.truth.objects)
def test_a_wrong_model_keeps_the_mean_and_loses_variance(truth):
    means, variances = (pair.split(", ") for pair in figures(drawn("wrong-model", truth=truth)).values())
    assert means[0] == means[1]
    assert float(variances[1]) < float(variances[0])


def test_the_error_falls_at_the_rate_of_the_theory():
    assert number(drawn("rate"), "measured slope") == pytest.approx(-0.8, abs=0.1)


def test_a_cluster_moves_with_its_centre_and_is_as_skewed_as_is_asked():
    before, after = (mixtures.clusters_at(centres, 2, 0).dataset.points for centres in ((4, 4, 6, 4), (3, 5, 6, 4)))
    np.testing.assert_allclose(after - before, np.repeat([[-1, 1], [0, 0]], mixtures.SIZES, axis=0), atol=1e-12)
    for skew in LearnDisplay.param.skew.objects:
        across = [
            mixtures.clusters_at((0, 0, 0, 0), skew, seed).dataset.points[: mixtures.SIZES[0], 0] for seed in range(30)
        ]
        assert stats.skew(np.concatenate(across)) == pytest.approx(-skew, abs=0.3)


@pytest.mark.parametrize(("skew", "shapes_win"), [(2, True), (0, False)])
def test_skewed_shapes_beat_ellipses_only_on_skewed_clusters(skew, shapes_win):
    *_, last = mixture_lesson_steps(mixtures.FIRST_CENTRES, skew, 0)
    chart = last.result
    assert ("The skewed shapes do better" in chart["card"]) == shapes_win
    crosses = (side["wrong"].sum() for side in (chart["options"]["rival"], chart["frame"]["mixture"]))
    assert [int(count) for count in figures(chart).values()] == list(crosses)


@pytest.mark.parametrize(
    ("only_ellipses", "only_skewed", "words"),
    [(0, 0, "about as well"), (5, 0, "about as well"), (6, 0, "shapes do better"), (2, 12, "ellipses do better")],
)
def test_a_lead_within_chance_is_no_lead(only_ellipses, only_skewed, words):
    assert words in mixtures.verdict(only_ellipses, only_skewed)


@pytest.mark.parametrize("key", LearnDisplay.param.lesson.objects)
def test_the_link_of_a_lesson_opens_its_data(key):
    user = Visitor(urlencode(set_up := LESSONS[key].set_up(LearnDisplay(seed=3))))
    assert not user.session.message
    np.testing.assert_array_equal(user.dataset.points, analysis_of(set_up).dataset.points)
