"""The expected values of A against B are those of R's logcondens 2.1.7."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from scipy import stats
from sklearn.metrics import roc_auc_score, roc_curve

from lcviz import LogConcaveDensity, compare_groups
from lcviz.estimators.two_groups import iter_compare_groups
from tests.benchmarks.inference import MARKERS

A = np.fromstring(
    "2.43 6.43 6.29 4.32 6.21 5.02 4.66 2.95 2.16 2.43 2.96 3.42 2.03 5.2 4.7 5.43 5.12 3.64 0.77 4.51 5.83 2.33 "
    "2.66 3.07 3.31 2.39 1.4 5.6 2.74 5.86 ",
    sep=" ",
)
B = np.fromstring(
    "3.85 2.25 1.84 3.46 1.53 0.64 3.86 2.33 2.94 1.94 3.07 1.03 2.91 3.57 2.23 3.48 2.29 2.48 3.71 2.54 1.46 "
    "0.75 5.35 2.75 7.12 3.31 1.5 2.32 0.91 2.73 2.32 2.62 1.65 4.88 3.87 2.16 3.53 3.05 4.46 2.04 ",
    sep=" ",
)


@pytest.mark.parametrize(
    ("smoothed", "roc", "auc", "statistic"),
    [
        (False, [0.2535256, 0.5285315, 0.7680693, 0.9276416], 0.7158188, 1.3634346),
        (True, [0.2393404, 0.5142900, 0.7531373, 0.9103963], 0.7019078, 1.3106480),
    ],
)
def test_the_curve_its_area_and_the_statistic_are_those_of_logcondens(smoothed, roc, auc, statistic):
    """From the distribution functions of evaluateLogConDens, inverted and integrated, and from logconTwoSample."""
    result = compare_groups(A, B, smoothed=smoothed, n_resamples=1)
    np.testing.assert_allclose(result.roc([0.05, 0.2, 0.5, 0.8]), roc, atol=2e-4)
    assert (result.auc, result.statistic) == pytest.approx((auc, statistic), abs=2e-4)


def test_the_curve_and_the_resampling_are_near_those_of_logcondens():
    """logConROC's thresholds miss their own probability by up to 7e-4. R took 2,000 resamples of each kind."""
    result = compare_groups(A, B, n_resamples=499)
    np.testing.assert_allclose(result.roc([0.05, 0.2, 0.5, 0.8]), [0.251014, 0.528455, 0.768031, 0.927946], atol=3e-3)
    # Three standard errors of a 2.5% quantile of 499 resamples
    np.testing.assert_allclose(result.roc_interval([0.2, 0.5]), [[0.3107, 0.5957], [0.7261, 0.9119]], atol=0.04)
    assert stats.binomtest(round(result.p_value * 500) - 1, 499, 0.003).pvalue > 0.01


@pytest.mark.filterwarnings("ignore::lcviz.OutlierWarning")
def test_the_area_and_the_gap_match_their_plain_twins():
    random = np.random.default_rng(0)
    a, b = random.gamma(2, 0.4, size=300), random.normal(1, 0.3, 50)
    result, first, second = compare_groups(a, b, n_resamples=1), *(LogConcaveDensity().fit(x) for x in (a, b))
    assert result.auc == pytest.approx(result.roc((np.arange(100_000) + 0.5) / 100_000).mean(), abs=1e-6)
    x = np.linspace(0, 4, 400_001)
    gap = np.abs(first.cdf(x) - second.cdf(x)).max()
    assert result.statistic == pytest.approx(gap * (300 * 50 / 350) ** 0.5, abs=1e-4)
    swapped = compare_groups(b * 1e6 + 1e9, a * 1e6 + 1e9, n_resamples=1)
    assert (swapped.auc, swapped.statistic) == pytest.approx((1 - result.auc, result.statistic), abs=1e-7)


@pytest.mark.filterwarnings("ignore:No log-concave fit")
def test_equal_and_disjoint_groups():
    same, apart = compare_groups(A, A, n_resamples=19), compare_groups(A + 100, A, n_resamples=19)
    assert (same.auc, same.p_value, apart.auc, apart.p_value) == pytest.approx((0.5, 1, 1, 0.05))
    np.testing.assert_allclose(same.roc([0, 0.3, 1]), [0, 0.3, 1])
    assert apart.roc(1e-9) == 1 and compare_groups([0, 1], [0, 1], n_resamples=9).p_value == 1


def test_under_the_null_hypothesis_rounded_samples_give_even_p_values():
    pairs = np.random.default_rng(0).normal(size=(40, 2, 20)).round(1)
    p_values = [compare_groups(a, b, n_resamples=9, random_state=k).p_value for k, (a, b) in enumerate(pairs)]
    assert abs(np.mean(p_values) - 0.55) < 3 * stats.randint(1, 11).std() / 10 / 40**0.5


def test_whole_weights_are_copies_and_others_have_no_scale():
    counts, options = np.arange(30) % 4, {"n_resamples": 9}
    weighted = compare_groups(A, B, weights_a=counts, **options)
    repeated = compare_groups(np.repeat(A, counts), B, **options)
    assert (weighted.p_value, weighted.auc_interval()) == (repeated.p_value, repeated.auc_interval())
    small, large = (compare_groups(A, B, weights_a=counts * scale, **options) for scale in (0.01, 1000.1))
    assert small.auc == pytest.approx(weighted.auc) and small.auc_interval() == pytest.approx(large.auc_interval())


def test_a_step_keeps_its_values_and_workers_change_nothing():
    steps = iter_compare_groups(A, B, n_resamples=8)
    first = next(steps)
    interval = first.auc_interval()
    *_, last = steps
    assert (first.done, last.done, last.total, first.auc_interval()) == (1, 8, 8, interval)
    with parallel_config(backend="threading"):
        assert compare_groups(A, B, n_resamples=8, n_jobs=2).auc_interval() == last.auc_interval()


@pytest.mark.parametrize(
    ("b", "message"), [([], "Too few"), ([1], "Too few"), ([1, np.nan], "NaN"), (np.eye(3), "3 columns")]
)
def test_an_unusable_group_is_named(b, message):
    with pytest.raises(ValueError, match=f"Group b .*{message}"):
        compare_groups(A, b)


@pytest.mark.filterwarnings("ignore:No log-concave fit")
@pytest.mark.parametrize(
    ("name", "area", "scale"), [("roc-skewed-marker.csv", 0.741, "log"), ("roc-few-values.csv", 0.850, "ranks")]
)
def test_a_skewed_marker_and_ratings_get_the_area_of_their_ranks(name, area, scale):
    status, marker = (column for _, column in pd.read_csv(Path(__file__).parents[1] / "data/hard" / name).items())
    result = compare_groups(marker[status == "ill"], marker[status != "ill"], n_resamples=19)
    assert (result.scale, result.empirical_auc) == (scale, pytest.approx(area, abs=5e-4))
    lower, upper = result.auc_interval()
    assert result.auc == pytest.approx(area, abs=0.005) and area - 0.08 < lower < area < upper < area + 0.08


@pytest.mark.parametrize("marker", MARKERS)
def test_any_monotone_map_leaves_the_curve_near_the_empirical_one(marker):
    random = np.random.default_rng(0)
    a, b = (MARKERS[marker](random.normal(shift, size=200)) for shift in (1, 0))
    *_, result = iter_compare_groups(a, b, n_resamples=19)
    assert (result.scale == "ranks") == (marker in ("ordinal", "zero-inflated")) and result.p_value == 0.05
    assert result.auc == pytest.approx(stats.mannwhitneyu(a, b).statistic / 200**2, abs=0.012)
    rates = np.linspace(0.1, 0.9, 9)
    np.testing.assert_allclose(result.roc(rates), result.empirical_roc(rates), atol=0.07)


def test_the_ranks_answer_comes_with_a_warning_and_is_scikit_learns_for_ties_and_weights():
    random = np.random.default_rng(0)
    values, weights, is_case = (
        random.integers(5, size=90) + np.arange(90) // 45,
        random.uniform(1, 3, 90),
        np.arange(90) >= 45,
    )
    with pytest.warns(UserWarning, match="empirical"):
        result = compare_groups(values[45:], values[:45], weights_a=weights[45:], weights_b=weights[:45], n_resamples=9)
    assert result.auc == result.empirical_auc == pytest.approx(roc_auc_score(is_case, values, sample_weight=weights))
    rates, heights, _ = roc_curve(is_case, values, sample_weight=weights)
    np.testing.assert_allclose(result.roc([0.1, 0.37, 0.8]), np.interp([0.1, 0.37, 0.8], rates, heights))


def test_the_interval_is_a_little_wider_than_delongs_for_large_groups_and_has_a_width_for_disjoint_ones():
    random = np.random.default_rng(0)
    a, b = random.normal(1, size=600), random.normal(size=900)
    wins = a[:, None] > b
    error = np.sqrt(wins.mean(axis=1).var(ddof=1) / 600 + wins.mean(axis=0).var(ddof=1) / 900)
    assert 1 <= np.ptp(compare_groups(a, b, n_resamples=1).auc_interval()) / (2 * 1.96 * error) < 1.1
    apart = compare_groups(a[:20] + 100, b[:20], n_resamples=1)
    assert apart.auc <= 1 and apart.auc_interval() == pytest.approx((20 / (20 + 1.96**2), 1), abs=1e-4)
