"""The interval that each value stands for, and the order that follows from the values."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from lcviz_core.compute.sequences import even_draws
from lcviz_core.mixture.canonical import column_order, row_order
from lcviz_core.mixture.intervals import intervals_of


def bounds(values, counts):
    values = np.array(values, float)[:, None]
    intervals = intervals_of(values, np.array(counts, float))
    return np.hstack([values - intervals.below, values + intervals.above])


def test_ratings_reach_half_way_to_their_neighbours():
    assert bounds([1, 2, 3, 4], [5, 20, 30, 9]).tolist() == [[0.5, 1.5], [1.5, 2.5], [2.5, 3.5], [3.5, 4.5]]


def test_the_intervals_of_logged_counts_meet_exactly():
    low, high = bounds(np.log(np.arange(1, 30)), [4] * 29).T
    np.testing.assert_allclose(high[:-1], low[1:])


def test_the_crowded_end_of_a_scale_reaches_out_until_it_is_as_dense_as_the_next_value():
    assert bounds([1, 2, 3], [60, 20, 10])[0].tolist() == [-1.5, 1.5]


def test_no_interval_bridges_a_gap_between_two_groups_of_values():
    assert bounds([0, 1, 2, 50, 51, 52], [9] * 6)[2:4].tolist() == [[1.5, 3], [49, 50.5]]


def test_a_value_that_occurs_once_and_a_gap_have_no_interval():
    values = np.array([[0.13], [0.71], [np.nan], [2.9]])
    assert not np.any(intervals_of(values, np.ones(4)))


def test_even_draws_are_uniform_and_unrelated():
    draws = even_draws(2000, 30)
    assert max(stats.kstest(column, "uniform").statistic for column in draws.T) < 0.01
    assert np.abs(np.corrcoef(draws.T) - np.eye(30)).max() < 0.1


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_the_canonical_table_does_not_depend_on_order_or_units(seed):
    random = np.random.default_rng(seed)
    values = np.where(random.random((40, 5)) < 0.1, np.nan, random.poisson(3, (40, 5)))
    columns = random.permutation(5)
    units = 10 ** random.uniform(-5, 5, 5)
    other = random.permutation(values)[:, columns] * units

    def canonical(table, scale):
        table, scale = table[:, column_order(table)], scale[column_order(table)]
        return table[row_order(table)] / scale

    assert canonical(other, units) == pytest.approx(canonical(values, np.ones(5)), nan_ok=True)
