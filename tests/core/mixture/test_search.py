"""The rows as the search sees them, its starts, and its tree."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from lcviz_core.density.sample import prepare_sample
from lcviz_core.mixture.search.candidates import Search
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.search.levels import agreement, level_of
from lcviz_core.mixture.search.rules import Rules
from lcviz_core.mixture.search.starts import STARTS, first_partitions, mend_partition

NORMAL = np.random.default_rng(0).normal(size=(400, 2))


@pytest.mark.parametrize(
    ("points", "weights", "expected"),
    [
        (NORMAL, None, 400),
        (NORMAL.round(), None, 400),
        (np.exp(NORMAL.round(1)[:, 0] / 3), None, 400),
        (np.arange(11), [223, 266, 277, 135, 51, 12, 54, 186, 295, 257, 244], 2000),
        (np.maximum(NORMAL, 0), None, 400),
        (NORMAL[:100].repeat(4, axis=0), None, 100),
        (NORMAL[:100], [4] * 100, 100),
        (NORMAL, [0.1, 0.3] * 200, 320),
    ],
    ids=["distinct", "rounded", "transformed", "counts", "zeros", "copies", "copies as weights", "shares"],
)
def test_ties_on_a_grid_are_observations_and_copies_are_not(points, weights, expected):
    data = MixtureData(prepare_sample(points, weights))
    assert data.observations == pytest.approx(expected, rel=1e-4)
    assert data.subset(6000).total == pytest.approx(expected, rel=1e-4)


def test_a_pile_is_spread_until_it_is_no_peak_and_a_tie_over_its_resolution():
    data = MixtureData(prepare_sample(np.maximum(10 * NORMAL[:, 0], -5).round()))
    for spreads_piles in (True, False):
        subset = data.subset(6000, spreads_piles)
        values, own = data.whitening.undo(subset.points)[:, 0], data.sample.original[subset.rows, 0]
        assert np.abs(values - own)[(own > -5) & (own < 15)].max() <= 0.5 + 1e-6
        assert (np.ptp(values[own == -5]) > 10) == spreads_piles
    assert data.has_piles and data.resolution == pytest.approx([1])


def test_the_last_digits_and_the_units_do_not_reach_the_search():
    rounded = NORMAL.round(1)
    noisy = rounded * [1e3, 0.01] * (1 + 3e-15 * np.random.default_rng(1).normal(size=rounded.shape))
    first, second = (MixtureData(prepare_sample(each)).subset(300) for each in (rounded, noisy))
    np.testing.assert_array_equal(first.batches, second.batches)


@pytest.mark.parametrize("kind", STARTS)
def test_every_start_keeps_the_known_rows_and_one_finds_clear_groups(kind):
    sample = prepare_sample(NORMAL + np.repeat([0, 10], 200)[:, None])
    groups = (sample.original[:, 0] < 5).astype(int)
    data = MixtureData(sample, 1.0 * ((groups == np.arange(2)[:, None]) & (np.arange(400) % 50 == 0)))
    subset = data.subset(400)
    random = np.random.default_rng(0)
    partitions = first_partitions(subset, subset.points @ data.to_standard, kind, 2, random)
    assert all((labels == subset.known)[subset.known >= 0].all() for labels in partitions)
    assert any((labels == groups[subset.rows]).all() for labels in partitions)


def test_an_empty_cluster_is_reseeded_if_there_are_rows_for_it():
    for size, counts, words in ((20, [10, 10], "reseeded"), (4, [4], "dropped")):
        labels, (note,) = mend_partition(NORMAL[:size], np.ones(size), np.zeros(size, int), 2)
        assert np.bincount(labels).tolist() == counts and words in note


def test_the_tree_keeps_a_curved_cloud_whole_where_one_component_for_each_cluster_cuts_it():
    random, truth = np.random.default_rng(0), np.repeat([0, 1], [1900, 100])
    x = random.normal(size=2000)
    points = np.where(truth[:, None], [0, -4], np.c_[x, x**2]) + 0.4 * random.normal(size=(2000, 2))
    bridge = np.c_[np.zeros(8), np.linspace(-3, -1.2, 8)]  # Without it, an empty stretch would part the two as well.
    sample = prepare_sample(np.vstack([points, bridge]))

    def quality(rules):
        search = Search(MixtureData(sample, rules=rules), "auto", 1, 0)
        level = level_of(search, 2)
        return adjusted_rand_score(sample.original[search.rows.rows, 1] < -2, level.cut.masses.argmax(axis=0))

    assert quality(Rules()) > 0.95 and quality(Rules(dent_margin=1)) < 0.5


def test_agreement_ignores_the_numbers_and_counts_a_split_as_disagreement():
    labels = np.repeat([0, 1], 4)
    assert agreement(labels, 1 - labels) == 1 and agreement(labels, np.repeat([0, 1, 2, 2], 2)) == 0.75
