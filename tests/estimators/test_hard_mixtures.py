"""Strays, scatter and flat clusters. Two normal groups, six deviations apart, are the right result each time."""

import io
import re
import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

from lcviz import CollapseWarning, LogConcaveDensity, LogConcaveMixture, OutlierWarning, load
from lcviz_core.errors import InputError
from tests import twins

pytestmark = pytest.mark.filterwarnings("ignore::lcviz.OutlierWarning", "error::RuntimeWarning")

STRAYS = {
    "a code": lambda random, d: np.full((1, d), 99999.0),
    "a repeated code": lambda random, d: np.full((8, d), -999.0),
    "a code in one column": lambda random, d: np.c_[random.normal(size=(3, d - 1)), [999] * 3],
    "a far clump": lambda random, d: 40 + 3 * random.normal(size=(5, d)),
    "scatter": lambda random, d: random.uniform(-100, 100, (20, d)),
}
LAST_COLUMNS = {
    "zeros in one group": lambda random, column, group: column * group,
    "an unrelated flag": lambda random, column, group: random.random(len(group)) < 0.5,
    "a rare flag": lambda random, column, group: random.random(len(group)) < 0.1,
    "a flag for the group": lambda random, column, group: group,
    "a rating": lambda random, column, group: np.where(group, random.integers(1, 6, len(group)), 5),
    "a detection limit": lambda random, column, group: np.maximum(column + 4 * group, 3),
    "unrelated zeros": lambda random, column, group: np.maximum(column, 0),
}


def two_groups(dimension, size=200):
    random, group = (
        np.random.default_rng(dimension),
        np.repeat([0, 1], size if dimension <= 3 else 60 if dimension <= 5 else 30),
    )
    points = random.normal(size=(len(group), dimension))
    points[:, 0] += 6 * group
    return random, points, group


def assert_finds(mixture, points, group):
    assert adjusted_rand_score(group, mixture.predict(points[: len(group)])) > 0.95
    assert mixture.score_samples(points).sum() == pytest.approx(mixture.log_likelihood_)
    assert mixture.log_likelihood_ >= LogConcaveDensity(preset="quick").fit(points).log_likelihood_


@pytest.mark.parametrize(
    ("kind", "dimension"),
    [
        *((kind, d) for kind in STRAYS for d in (1, 2)),
        ("scatter", 3),
        ("a code", 4),
        pytest.param("scatter", 5, marks=pytest.mark.slow),
    ],
)
def test_strays_are_set_aside_and_named(kind, dimension):
    random, clean, group = two_groups(dimension)
    points = np.vstack([clean, STRAYS[kind](random, dimension)])
    with pytest.warns(OutlierWarning, match=rf"rows? {len(clean)}\b"):
        mixture = LogConcaveMixture(2).fit(points)
    assert_finds(mixture, points, group)
    is_far = np.abs(points - 3).max(axis=1) > 15
    assert mixture.outliers_[is_far].all() and not mixture.outliers_[: len(clean)].any()


def test_a_mixture_with_a_background_has_mass_one_and_survives_saving():
    _, clean, _ = two_groups(1)
    mixture, file = LogConcaveMixture(2).fit(points := np.r_[clean[:, 0], 60, -45]), io.BytesIO()
    x = np.linspace(-46, 61, 1_000_001)
    assert np.exp(mixture.score_samples(x)).mean() * 107 == pytest.approx(1, abs=1e-4)
    assert (mixture.sample(20_000, 0)[1] == -1).mean() == pytest.approx(2 / 402, abs=0.002)
    mixture.save(file)
    loaded = load(io.BytesIO(file.getvalue()))
    np.testing.assert_array_equal(loaded.outliers_, np.arange(402) >= 400)
    for method in ("score_samples", "predict_proba"):
        np.testing.assert_array_equal(getattr(loaded, method)(points), getattr(mixture, method)(points))


@pytest.mark.parametrize("count", [2, 3, "auto"])
def test_a_row_that_is_set_aside_changes_nothing(count):
    _, clean, _ = two_groups(2)
    mixture = LogConcaveMixture(count).fit(np.vstack([clean, [999, 999]]))
    assert np.flatnonzero(mixture.outliers_).tolist() == [400]
    np.testing.assert_array_equal(mixture.labels_[:400], LogConcaveMixture(count).fit(clean).labels_)


def test_setting_aside_can_be_switched_off():
    _, clean, _ = two_groups(2)
    with warnings.catch_warnings(action="error", category=OutlierWarning):
        mixture = LogConcaveMixture(outliers=False).fit(points := np.vstack([clean, [99999, 99999]]))
    assert not mixture.outliers_.any() and np.isfinite(mixture.score_samples(points)).all()


def test_one_density_names_the_row_that_dominates_it_and_a_mixture_copes_with_any_distance():
    _, clean, group = two_groups(2)
    with pytest.warns(OutlierWarning, match="dominated by row 7 "):
        LogConcaveDensity().fit(np.insert(clean, 7, 99999, axis=0))
    with warnings.catch_warnings(action="error"):
        LogConcaveDensity().fit(np.random.default_rng(0).exponential(size=(2000, 2)))
    points = np.vstack([clean, [1e30, 1e30]])
    with pytest.raises(ValueError, match=r"Row 400 .* far away"):
        LogConcaveDensity().fit(points)
    mixture = LogConcaveMixture(2).fit(points)
    assert adjusted_rand_score(group, mixture.predict(clean)) > 0.95 and np.isfinite(mixture.score(points))


@pytest.mark.parametrize(
    ("kind", "dimension"),
    [
        *((kind, 2) for kind in LAST_COLUMNS),
        ("zeros in one group", 3),
        ("a rating", 4),
        pytest.param("a rare flag", 6, marks=pytest.mark.slow),
    ],
)
def test_a_flat_cluster_is_a_cluster(kind, dimension):
    random, points, group = two_groups(dimension)
    points[:, -1] = LAST_COLUMNS[kind](random, points[:, -1], group)
    with warnings.catch_warnings(action="error", category=CollapseWarning):
        assert_finds(LogConcaveMixture(2).fit(points), points, group)


def test_a_flat_cluster_is_as_wide_as_the_resolution():
    points = np.r_[np.full(100, 2.0), np.random.default_rng(0).normal(20, 3, 100).round(1)]
    flat = LogConcaveMixture(2).fit(points).components_[0]
    assert np.diff(flat.ppf([0, 1])) == pytest.approx(np.median(np.diff(np.unique(points))))
    assert twins.mass(flat.score_samples, flat.ppf([0, 1])[:, None]) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("estimator", [LogConcaveDensity, LogConcaveMixture])
def test_a_masked_cell_is_missing(estimator):
    points = two_groups(2)[1]
    fit = estimator().fit(np.ma.masked_equal(points, -9999))
    points[5, 1] = -9999
    for use in (estimator().fit, fit.score_samples):
        with pytest.raises(ValueError, match=r"Row 5 .*NaN in column 1"):
            use(np.ma.masked_equal(points, -9999))


@st.composite
def awkward_tables(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    size, dimension = draw(st.sampled_from([8, 25, 80])), draw(st.integers(1, 3))
    points = draw(st.sampled_from([random.normal, random.exponential, random.standard_cauchy]))(size=(size, dimension))
    points += draw(st.sampled_from([0, 5, 1e4])) * random.integers(0, 2, (size, 1))
    for fault in draw(st.lists(st.sampled_from(["zeros", "flag", "round", "code", "copies", "diagonal"]), max_size=3)):
        some, column = random.random(size) < random.choice([0.05, 0.5, 0.9]), random.integers(dimension)
        if fault == "round":
            points = points.round()
        elif fault == "code":
            points[random.integers(size)] = random.choice([999, -99999])
        elif fault == "copies":
            points[some] = points[0]
        else:
            points[:, column] = {"zeros": points[:, column] * some, "flag": some}.get(
                fault, np.where(some, points[:, 0], points[:, column])
            )
    return points, draw(st.sampled_from([None, random.integers(1, 4, size), 10 ** random.uniform(-4, 0, size)]))


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=30, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(awkward_tables(), st.integers(1, 3), st.sampled_from([{}, {"outliers": False}, {"preset": "paper"}]))
def test_no_internal_error_escapes_and_no_mixture_is_less_likely_than_one_density(table, count, options):
    points, weights = table
    try:
        single = LogConcaveDensity().fit(points, sample_weight=weights)
        mixture = LogConcaveMixture(count, **options).fit(points, sample_weight=weights)
    except InputError as error:
        assert re.search("constant|linearly dependent|Too few|more than .* can carry", str(error))
        return
    assert mixture.log_likelihood_ >= single.log_likelihood_
    assert np.isfinite(mixture.score_samples(points)).all() and np.isfinite(mixture.smoothed().score(points + 1))
    np.testing.assert_allclose(mixture.predict_proba(points).sum(axis=1), 1)
