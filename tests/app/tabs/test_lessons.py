"""Each lesson's picture shows what its words claim. `tests/scripts/` has those that the browser works out."""

import itertools
import re
from urllib.parse import urlencode

import numpy as np
import pytest
from scipy import stats

from lcviz.analysis.density import estimate
from lcviz.analysis.experiments import FewHeights
from lcviz.app.runtime.recording import Step
from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.app.tabs.learn.parts import ways, words_of
from lcviz.app.tabs.learn.runs import certificate, kinks, mixtures, sweeps
from lcviz.app.tabs.learn.runs.common import analysis_of
from lcviz.app.tabs.learn.settings import LearnDisplay
from lcviz.app.wire.packing import pack
from lcviz_core.density.sample import prepare_sample
from tests.app.visitor import Visitor

SEEDS = (0, 1, 2)


def frames(key, **values):
    lesson = LESSONS[key]
    steps = lesson.steps(**lesson.inputs_from(LearnDisplay(**values)))
    found = [step.frame(0) for step in steps if isinstance(step, Step) and step.frame]
    pack(found[-1])  # Refuses a NaN
    return found


def drawn(key, **values):
    return frames(key, **values)[-1]


def first_and_last(key, **values):
    first, *_, last = frames(key, **values)
    return first, last


def curves(frame, panel):
    return [mark["shapes"][0].T for mark in frame["chart"]["panels"][panel]["marks"] if mark["kind"] == "lines"]


def figures(chart):
    return dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", chart["card"]))


def number(chart, name):
    return float(figures(chart)[name].replace("−", "-").replace(",", ""))


def test_the_exact_objective_is_concave_with_a_kink_at_each_flip_and_nowhere_else():
    flips, (curve,) = (mark["shapes"] for mark in drawn("kinks")["chart"]["panels"][0]["marks"])
    x, y = curve.T
    bends = -np.diff(y, 2) / (x[1] - x[0])
    is_near = np.abs(x[1:-1, None] - [flip[0, 0] for flip in flips]).min(axis=1) < x[1] - x[0]
    assert len(flips) == 2 and bends.min() > -1e-9
    assert bends[~is_near].max() < 0.02 and bends[is_near].sum() > 1


@pytest.mark.parametrize("seed", SEEDS)
def test_the_r_algorithm_zigzags_to_the_summit(seed):
    run = frames("zigzag", seed=seed)
    values = [number(frame, "log-likelihood") for frame in run]
    objective = FewHeights(prepare_sample(kinks.POINTS), 2)
    triangles = [sorted(np.sort(objective(frame["given"]["heights"])[2].simplices).tolist()) for frame in run]
    assert sum(before != after for before, after in itertools.pairwise(triangles)) >= 5
    assert max(values) == pytest.approx(number(run[-1], "the best"), abs=0.01)
    np.testing.assert_array_equal(run[-1]["given"]["heights"][2:], kinks.HEIGHTS[2:])


@pytest.mark.parametrize("key", ["pruning", "cells"])
@pytest.mark.parametrize("seed", SEEDS)
def test_planes_grow_fewer_while_the_likelihood_rises(key, seed):
    run = frames(key, seed=seed)
    counts = [number(frame, "hyperplanes") for frame in run]
    assert counts == sorted(counts, reverse=True) and counts[-1] < counts[0] / 2
    assert number(run[-1], "log-likelihood") > number(run[0], "log-likelihood")


@pytest.mark.parametrize("preset", LearnDisplay.param.preset.objects)
def test_few_nodes_cost_likelihood_and_random_ones_integrate_worst(preset):
    few, many = first_and_last("nodes", preset=preset, seed=1)
    assert 0 <= number(many, "log-likelihood lost") < number(few, "log-likelihood lost") / 2
    (_, grid), (_, ours), (_, at_random) = curves(many, 0)
    assert (at_random > np.maximum(grid, ours)).all()


def test_the_last_card_of_a_start_has_its_own_end_among_the_others():
    first, last = first_and_last("start", start="kernel")
    assert number(last, "at the start") == pytest.approx(number(first, "log-likelihood"), abs=0.06)
    assert f"Kernel estimate: <b>{figures(last)['log-likelihood']}</b>" in last["card"]


def test_the_likelihood_levels_off_with_the_nodes():
    for _, values in curves(drawn("grid"), 0):
        assert np.ptp(values[-3:]) < (values[-1] - values[0]) / 4


def test_the_sparse_method_has_ever_fewer_pieces_a_point_and_the_same_error(monkeypatch):
    monkeypatch.setattr(sweeps, "SIZES", (25, 100, 200))
    last = drawn("growth")
    (_, planes), (_, triangles) = curves(last, 0)
    assert planes[-1] / planes[0] < triangles[-1] / triangles[0]
    np.testing.assert_allclose(*(errors for _, errors in curves(last, 2)), rtol=0.02)


def test_the_bounds_close_in_on_the_optimum_from_both_sides():
    run = frames("certificate", preset="default")
    lower, upper = (
        np.array([number(frame, name) for frame in run if "∞" not in frame["card"]])
        for name in ("best possible: at least", "at most")
    )
    best = estimate(analysis_of(certificate.set_up("default", 0)).dataset.points, method="triangulated").objective
    assert (np.diff(lower) >= 0).all() and (np.diff(upper) <= 0).all()
    assert lower[-1] <= best <= upper[-1] < lower[-1] + 0.05


@pytest.mark.parametrize("seed", SEEDS)
def test_one_cloud_is_only_cut_and_two_are_apart(seed):
    assert "Only a cut" in drawn("cut", distance=0, seed=seed)["card"]
    assert "Apart" in drawn("cut", distance=6, seed=seed)["card"]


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
    chart = drawn("mixtures", skew=skew)
    assert ("The skewed shapes do better" in chart["card"]) == shapes_win
    crosses = (side["wrong"].sum() for side in (chart["rival"], chart["mixture"]))
    assert [int(count) for count in figures(chart).values()] == list(crosses)


@pytest.mark.parametrize(
    ("only_ellipses", "only_skewed", "words"),
    [(0, 0, "about as well"), (5, 0, "about as well"), (6, 0, "shapes do better"), (2, 12, "ellipses do better")],
)
def test_a_lead_within_chance_is_no_lead(only_ellipses, only_skewed, words):
    assert words in mixtures.verdict(only_ellipses, only_skewed)


@pytest.mark.parametrize("key", LESSONS)
def test_a_lesson_has_words_and_links_that_the_app_accepts(key):
    assert all(part in words_of(key) for part in ("<h2>", 'class="formula"', 'class="try"'))
    for arguments in ways(LESSONS[key], LearnDisplay(seed=3)).values():
        user = Visitor(urlencode(arguments))
        assert not user.session.message
        if "generator" in arguments:
            set_up = LESSONS[key].set_up(LearnDisplay(seed=3))
            np.testing.assert_array_equal(user.dataset.points, analysis_of(set_up).dataset.points)


def test_each_lesson_keeps_its_own_sample_and_choices():
    settings = LearnDisplay(lesson="nodes", preset="default")
    settings.next_sample()
    settings.go_to("certificate")
    assert (settings.seed, settings.preset) == (0, "paper")
    settings.go_to("nodes")
    assert (settings.seed, settings.preset) == (1, "default")


def test_a_lessons_link_has_only_its_own_controls():
    user = Visitor("lesson=tent&learn.poles=3,3,3,3,3,3,3,3&learn.bandwidth=0.5")
    assert "learn.poles" in user.link.query and "learn.bandwidth" not in user.link.query
