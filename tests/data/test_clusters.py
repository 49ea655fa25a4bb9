import numpy as np
import pytest
from numpy.testing import assert_allclose

from lcviz.data.clusters import compare_with_labels
from lcviz.data.profiles import cluster_profiles
from lcviz.data.selection import Selection, select
from tests.data.files import read


def test_clusters_are_matched_to_classes_whatever_their_numbers():
    agreement = compare_with_labels(np.array([1, 1, 1, 0, 0, 0, 1]), 2, np.array([*"aaaabb", ""], dtype=object))
    assert agreement.classes == ("b", "a")
    assert agreement.confusion.tolist() == [[2, 0], [1, 3]]
    assert np.flatnonzero(agreement.wrong).tolist() == [3]
    assert agreement.adjusted_rand == pytest.approx((4 - 7 * 6 / 15) / (6.5 - 7 * 6 / 15))


@pytest.mark.parametrize(
    ("clusters", "labels", "wrong"),
    [([0, 0, 1, 1, 2], "aabbb", []), ([0, 0, 1, 1, 1, 2], "aabbab", [4]), ([0, 0, 1, 1, 1], "aabbc", [4])],
)
def test_a_class_without_a_cluster_is_misclassified_but_a_pure_extra_cluster_is_not(clusters, labels, wrong):
    agreement = compare_with_labels(np.array(clusters), max(clusters) + 1, np.array([*labels], dtype=object))
    assert np.flatnonzero(agreement.wrong).tolist() == wrong


def test_profiles_are_quartiles_in_the_original_columns_with_the_most_telling_first():
    table = read("noise,gappy,x,same\n1,NA,0,7\n2,4,0,7\n2,6,10,7\n1,8,10,7\n")
    profiles = cluster_profiles(select(table, Selection(("noise", "x"), components=1)), np.eye(2)[[0, 0, 1, 1]])
    assert [profile.column for profile in profiles] == ["x", "gappy", "noise"]
    assert_allclose([profile.quartiles[:, 1] for profile in profiles], [[0, 10], [4, 7], [1.5, 1.5]])
    assert_allclose(profiles[1].quartiles[1], [6.5, 7, 7.5])
    assert_allclose(profiles[0].distances, [-1, 1])
    assert_allclose([profile.separation for profile in profiles], [1, 0.75, 0])
