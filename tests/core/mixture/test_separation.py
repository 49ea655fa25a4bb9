"""The tests between two clusters: their windows, their level and their power."""

import numpy as np
import pytest
from scipy import stats

from lcviz_core.density.sample import prepare_sample
from lcviz_core.mixture.search import windows
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.search.separation import PairTest, column_halves, neighbours
from lcviz_core.mixture.search.spacings import emptiest_stretch


def rows_and_masses(points, labels_of):
    data = MixtureData(prepare_sample(points))
    rows = data.subset(6000)
    labels = labels_of(data.sample.original[rows.rows])
    return rows, (labels == np.arange(labels.max() + 1)[:, None]) * rows.counts


def pair_test(points, labels_of):
    rows, masses = rows_and_masses(points, labels_of)
    return PairTest(rows, masses[0], masses[1])


def test_windows_agree_with_counting_the_rows():
    random = np.random.default_rng(0)
    places, weights = random.uniform(-3, 35, (2, 200)), random.random((2, 200))
    found = windows._histograms(places, weights).windows()
    for split, window in [(0, 5), (1, 100), (1, 400)]:
        middle, width = found.midpoint[split, window], found.width[split, window]
        inside = np.abs(places[split] - middle) < width / 2
        assert found.rows[split, window] == pytest.approx(weights[split, inside].sum())
        assert found.centroid[split, window] == pytest.approx(
            np.average(places[split, inside], weights=weights[split, inside]), abs=1e-4
        )


@pytest.mark.parametrize("law", [stats.uniform(0, 32), stats.expon(0, 5), stats.laplace(9, 4), stats.gamma(2, 0, 4)])
def test_no_three_windows_find_a_dip_in_a_log_concave_density(law):
    places = law.ppf((np.arange(200_000) + 0.5) / 200_000)[None]
    every = windows._histograms(places, np.full(places.shape, 0.01)).windows()
    edges = np.sort(np.random.default_rng(0).random((3000, 33)).argsort(axis=1)[:, :6], axis=1)
    place_of = {pair: place for place, pair in enumerate(zip(windows._STARTS, windows._ENDS, strict=True))}
    three = [windows._taken(every, np.array([[place_of[a, b] for a, b in edges[:, k : k + 2]]])) for k in (0, 2, 4)]
    assert windows._dent_score(*three).max() < 0.01
    assert np.minimum(windows._step_score(three[0], three[1]), windows._step_score(three[2], three[1])).max() < 0


def test_the_level_holds_for_a_flat_cloud_that_is_cut_at_its_widest_gap():
    def at_widest_gap(points):
        inner = np.sort(points[:, 0])[30:-30]
        return (points[:, 0] > inner[np.diff(inner).argmax()]).astype(int)

    tests = [pair_test(np.random.default_rng(seed).random((150, 2)), at_widest_gap) for seed in range(60)]
    assert np.mean([test.valley.p_value < 0.05 for test in tests]) <= 0.05
    assert np.mean([test.one_cloud < 0.2 for test in tests]) <= 0.2


@pytest.mark.parametrize(("size", "distance"), [(12, 20), (100, 5), (2000, 3.2)])
def test_two_normal_clouds_are_found_apart(size, distance):
    points = np.random.default_rng(0).normal(size=(size, 2)) + np.outer(np.arange(size) % 2 - 0.5, [distance, 0])
    test = pair_test(points, lambda points: (points[:, 0] > 0).astype(int))
    assert test.valley.p_value < 0.05 and test.one_cloud < 0.05


@pytest.mark.parametrize("arc", [np.pi, 1.5 * np.pi])
def test_the_halves_of_a_curved_band_are_not_apart(arc):
    random = np.random.default_rng(0)
    angles = random.uniform(-arc / 2, arc / 2, 3000)
    points = np.c_[np.sin(angles), np.cos(angles)] + 0.1 * random.normal(size=(3000, 2))
    test = pair_test(points, lambda points: (points[:, 0] > 0).astype(int))
    assert test.valley.p_value > 0.05 and test.one_cloud < 0.001


def test_a_third_cluster_leaves_no_notch_between_two_parts_of_one_cloud():
    points = np.random.default_rng(0).normal(size=(5000, 2))
    test = pair_test(points, lambda points: ((np.arctan2(*points.T) + np.pi) // (2.001 * np.pi / 3)).astype(int))
    assert test.one_cloud > 0.2


def test_clusters_with_another_between_them_are_no_neighbours():
    points = np.random.default_rng(0).normal(size=(300, 2)) + np.outer(np.arange(300) % 3, [8, 0])
    found = neighbours(*rows_and_masses(points, lambda points: np.digitize(points[:, 0], [4, 12])))
    assert np.argwhere(np.triu(found)).tolist() == [[0, 1], [1, 2]]


def test_a_column_with_two_peaks_is_told_from_one_with_one():
    column = np.random.default_rng(0).normal(size=300)
    assert (
        column_halves(column + 5 * (np.arange(300) % 3 == 0)).dent_score() > 3 > 1 > column_halves(column).dent_score()
    )


def test_a_narrow_empty_stretch_along_a_column_sets_two_clusters_apart():
    points = np.random.default_rng(0).random((2000, 2))
    points[:, 0] += 0.02 * (points[:, 0] > 0.5)
    test = pair_test(points, lambda points: (points[:, 0] > 0.51).astype(int))
    assert test.has_stretch and test.valley.p_value < 0.001


def test_the_level_of_the_emptiest_stretch_holds_for_flat_columns():
    samples = np.random.default_rng(0).random((400, 100, 3))
    assert np.mean([emptiest_stretch(each, np.ones(100)).p_value < 0.1 for each in samples]) <= 0.1
