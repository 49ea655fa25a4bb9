"""Inputs that have broken other estimators, with every method and with mixtures."""

import math

import numpy as np
import pandas as pd
import pytest

from lcviz import LogConcaveDensity, LogConcaveMixture
from lcviz.estimators.density import sample_of, tent_of
from tests import twins

# Each with the dimension to try it in, and how near two fits of the same problem must be, in nats.
KINDS = {
    "sparse": (lambda: LogConcaveDensity("sparse"), 2, 0.05),
    "sparse-1d": (lambda: LogConcaveDensity("sparse"), 1, 0.05),
    "sparse-3d": (lambda: LogConcaveDensity("sparse"), 3, 0.05),
    "triangulated": (lambda: LogConcaveDensity("triangulated"), 2, 1e-3),
    "active-set": (lambda: LogConcaveDensity("active-set"), 1, 1e-4),
    "mixture": (LogConcaveMixture, 2, 0.5),
    "mixture-1d": (LogConcaveMixture, 1, 0.5),
}


@pytest.fixture(params=KINDS)
def kind(request):
    make, dimension, tolerance = KINDS[request.param]
    points = np.random.default_rng(0).normal(size=(60, dimension))
    points[:30] += 5
    return make, (points - points.mean(axis=0)) / points.std(axis=0), tolerance


def assert_valid(fit, points):
    assert fit.converged_
    assert np.isfinite(fit.score_samples(points)).all()
    for density in getattr(fit, "components_", [fit]):
        assert twins.mass(density.score_samples, sample_of(density).original) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("make", [KINDS[name][0] for name in ("sparse", "triangulated", "active-set", "mixture")])
def test_flat_and_short_samples_are_refused_by_name(make):
    a, b = np.random.default_rng(0).normal(size=(2, 30))
    refusals = {
        "'c' is constant.*Drop.*PCA": pd.DataFrame({"a": a, "c": 7.0}),
        "line.*'a', 'c'.*Drop.*PCA": pd.DataFrame({"a": a, "c": (3.7 * a).astype(np.float32)}),
        "columns 'a', 'c' are": pd.DataFrame({"a": a, "b": b, "c": 1e9 - 2 * a}),
        "plane.*0, 1, 2": np.c_[a, b, a + b],
        "at least 3 distinct": [[0, 0], [1, 1], [0, 0], [1, 1]],
        "at least 31 distinct.*transposed": [a, b],
        "at least 2 distinct": [],
        "7 columns.*PCA": np.random.default_rng(0).normal(size=(30, 7)),
        "real numbers": [["a", 1], ["b", 2], ["c", 4]],
        "Row 4 .*NaN in column 'b'": pd.DataFrame({"a": a, "b": np.where(np.arange(30) >= 4, np.nan, b)}),
        "Row 0 .*infinity": np.r_[np.inf, a],
    }
    for message, points in refusals.items():
        with pytest.raises(ValueError, match=message):
            make().fit(points)
    for message, weights in {
        "Row 1 .*-1": [1, -1, -1] * 10,
        "Row 2 .*NaN": [1, 1, np.nan] * 10,
        "zero.*row 0": [0] * 30,
        "one weight a row": [1],
    }.items():
        with pytest.raises(ValueError, match=message):
            make().fit(a, sample_weight=weights)


@pytest.mark.parametrize(
    ("method", "dimension"),
    [("active-set", 1), ("sparse", 1), ("sparse", 3), ("triangulated", 2)]
    + [pytest.param(*case, marks=pytest.mark.slow) for case in (("sparse", 6), ("triangulated", 5))],
)
def test_a_bare_simplex_is_uniform(method, dimension):
    corners = np.vstack([np.zeros(dimension), np.eye(dimension)])
    fit = LogConcaveDensity(method).fit(corners)
    np.testing.assert_allclose(fit.score_samples(corners), math.log(math.factorial(dimension)), atol=1e-5)


def test_any_array_like_is_fitted_as_float64_and_left_alone(kind):
    make, points, _ = kind
    whole = np.round(points * 50)
    frozen = np.asfortranarray(whole)
    frozen.flags.writeable = False
    expected = make().fit(whole).log_likelihood_
    for form in (whole.tolist(), whole.astype(np.int16), whole.astype(np.float32), frozen, whole.squeeze()):
        assert make().fit(form).log_likelihood_ == expected
    np.testing.assert_array_equal(whole, np.round(points * 50))


def test_repeated_rows_on_a_lattice_are_weights(kind):
    make, points, _ = kind
    rounded = np.round(np.repeat(points, np.arange(60) % 3 + 1, axis=0) * 4)
    distinct, counts = np.unique(rounded, axis=0, return_counts=True)
    fit = make().fit(rounded)
    assert fit.log_likelihood_ == make().fit(distinct, sample_weight=counts).log_likelihood_
    assert_valid(fit, rounded)
    volume = tent_of(getattr(fit, "components_", [fit])[0])
    assert volume.determinants.sum() / math.factorial(points.shape[1]) == pytest.approx(twins.hull_volume(volume.poles))


def test_rows_without_weight_are_outside_the_hull(kind):
    make, points, _ = kind
    fit = make().fit(np.vstack([points, points[:1] + 50]), sample_weight=[1] * 60 + [0])
    assert fit.log_likelihood_ == make().fit(points).log_likelihood_
    assert fit.score_samples(points[:1] + 50)[0] == -np.inf


def test_offsets_and_scales_change_only_the_jacobian(kind):
    make, points, tolerance = kind
    expected, scales = make().fit(points).log_likelihood_, np.array([1e-8, 1e8, 1])[: points.shape[1]]
    for moved, jacobian in ((points + 1e9, 0), (points * scales, np.log(scales).sum())):
        fit = make().fit(moved)
        assert fit.log_likelihood_ + 60 * jacobian == pytest.approx(expected, abs=tolerance)
        assert np.isfinite(fit.score_samples(moved)).all()


@pytest.mark.parametrize("name", ["sparse", "triangulated", "mixture"])
def test_correlation_near_one_changes_only_the_jacobian(name):
    make, _, tolerance = KINDS[name]
    points = np.random.default_rng(0).normal(size=(60, 2))
    points[:30, 0] += 9
    shear = np.array([[1, 0.999999], [0, math.sqrt(1 - 0.999999**2)]])
    found = make().fit(points @ shear).log_likelihood_ + 60 * math.log(shear[1, 1])
    assert found == pytest.approx(make().fit(points).log_likelihood_, abs=tolerance)


@pytest.mark.filterwarnings("ignore::lcviz_core.errors.CollapseWarning")
def test_outliers_cauchy_tails_and_wild_weights_converge(kind):
    make, points, _ = kind
    random = np.random.default_rng(1)
    for wild in (np.vstack([points, np.full(points.shape[1], 100.0)]), random.standard_cauchy((150, points.shape[1]))):
        assert_valid(make().fit(wild), wild)
    fit = make().fit(points, sample_weight=np.r_[1e-300, 10 ** random.uniform(-3, 0, 59)])
    assert np.isfinite(fit.score_samples(points)).all()


def test_a_word_among_numbers_is_named_with_its_place():
    table = pd.DataFrame({"a": [1.0, 2, 4, 3], "b": [2, 1, "pending", 5]})
    with pytest.raises(ValueError, match=r"Row 2 .* 'pending' in column 'b'"):
        LogConcaveDensity().fit(table)
