import numpy as np
import pytest
from joblib import parallel_config
from scipy import stats

from lcviz import LogConcaveDensity
from lcviz.estimators.density import sample_of
from lcviz.estimators.inference import iter_bands, iter_log_concavity_test
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.sample import prepare_sample


def universal(points, weights=None, n_splits=4, **options):
    fit = LogConcaveDensity(preset="quick").fit(points, sample_weight=weights)
    return fit.log_concavity_test(n_splits, **options)


def two_modes(size, dimension, seed=0):
    random = np.random.default_rng(seed)
    return random.normal(size=(size, dimension)) + 6 * (random.random((size, 1)) < 0.5) / dimension**0.5


@pytest.mark.parametrize("law", ["normal", "uniform", "exponential"])
def test_the_universal_test_keeps_log_concave_laws(law):
    draw = getattr(np.random.default_rng(0), law)
    shapes = [(size, 1) for size in (2, 3, 5, 30, 300) for _ in range(4)] + [(3, 2), (6, 2), (200, 2), (200, 3)]
    assert all(universal(draw(size=shape)).p_value > 0.05 for shape in shapes)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_it_finds_two_modes_and_their_direction_in_the_users_units(dimension):
    units = np.array([1, 1000, 0.01])[:dimension]
    result = universal(two_modes(400, dimension) * units + 50)
    assert result.p_value < 1e-6 and np.linalg.norm(result.direction) == pytest.approx(1)
    standard = result.direction * units
    assert standard.sum() / np.linalg.norm(standard) / dimension**0.5 > 0.9
    assert result.log_e_value == pytest.approx(universal(two_modes(400, dimension)).log_e_value, rel=0.2)


@pytest.mark.filterwarnings("ignore::lcviz.OutlierWarning")
def test_it_finds_heavy_tails():
    assert universal(np.random.default_rng(0).standard_cauchy(400)).p_value < 1e-6


@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.parametrize("step", [0.01, 0.3, 1])
def test_rounding_neither_rejects_nor_hides(step, dimension):
    for draw in (np.random.default_rng(0).normal, np.random.default_rng(0).exponential):
        assert universal((draw(size=(1000, dimension)) / step).round() * step).p_value == 1
    assert universal((two_modes(600, dimension) / step).round() * step).p_value < 1e-3


def test_copies_and_uneven_weights_are_no_evidence():
    random = np.random.default_rng(0)
    x = random.normal(size=400)
    assert universal(np.repeat(x, 100)).n_observations == 400
    for weights in (random.integers(1, 500, 400), random.lognormal(size=400) * 1000):
        assert universal(x, weights).p_value == universal(x.round(1), weights).p_value == 1


def test_weights_decide_which_law_is_tested():
    x = np.random.default_rng(0).uniform(-5, 5, 1500)
    assert universal(x, stats.norm.pdf(np.abs(x), 3)).p_value < 1e-6
    bimodal = two_modes(1000, 1)[:, 0]
    assert universal(bimodal, stats.norm.pdf(bimodal) / stats.norm.pdf(np.abs(bimodal - 3), 3)).p_value == 1
    values, counts = np.unique(bimodal.round(1), return_counts=True)
    repeated = universal(bimodal.round(1))
    assert repeated.p_value < 1e-6 and repeated.n_observations == 1000
    for weights in (counts, counts / 1000):
        assert universal(values, weights).log_e_value == pytest.approx(repeated.log_e_value)


def test_stopping_early_never_overstates_the_evidence_and_workers_change_nothing():
    fit = LogConcaveDensity().fit(two_modes(200, 1))
    steps = list(iter_log_concavity_test(sample_of(fit), 6))
    assert [(step.done, step.total) for step in steps] == [(done, 6) for done in range(1, 7)]
    assert (np.diff([step.p_value for step in steps]) <= 0).all()
    with parallel_config(backend="threading"):
        assert fit.log_concavity_test(6, n_jobs=2).p_value == steps[-1].p_value
    with pytest.raises(ValueError, match="n_splits"):
        fit.log_concavity_test(0)


@pytest.mark.parametrize(("law", "x"), [(stats.norm(), [0, -2, 2]), (stats.gamma(3), [2, 1, 4.5, 7.5])])
def test_bands_hold_their_level_at_the_mode_and_in_the_tails(law, x):
    random, truth = np.random.default_rng(0), law.pdf(x)
    samples = (prepare_sample(law.rvs((100, 1), random_state=random)) for _ in range(300))
    bands = [last_of(iter_bands(sample, x, n_resamples=39, random_state=random)) for sample in samples]
    covered = np.array([(band.lower <= truth) & (truth <= band.upper) for band in bands])
    assert (covered.mean(axis=0) >= 0.93).all()
    assert np.mean([band.upper[0] - band.lower[0] for band in bands]) < 0.65 * truth[0]


def test_bands_treat_ties_as_counts_and_follow_the_units():
    points, x = np.random.default_rng(0).normal(size=400).round(1), np.array([-1, 0, 1, 5])
    bands = LogConcaveDensity().fit(points).bands(x, n_resamples=40)
    values, counts = np.unique(points, return_counts=True)
    counted = LogConcaveDensity().fit(values * 1000 + 7, sample_weight=counts)
    with parallel_config(backend="threading"):
        assert np.multiply(counted.bands(x * 1000 + 7, n_resamples=40, n_jobs=2), 1000) == pytest.approx(
            np.array(bands)
        )


def test_beyond_the_data_a_band_starts_at_zero_and_closes():
    fit = LogConcaveDensity().fit(np.random.default_rng(0).uniform(size=100))
    lower, upper = fit.bands([1, 1.1, 2, 100])
    assert (lower == 0).all() and upper[0] > 1 and (np.diff(upper) < 0).all() and upper[-1] < 0.001


def test_bands_cover_the_truth_and_narrow_with_more_weight():
    points, x = np.random.default_rng(0).normal(size=300), np.array([-1, 0, 1, 9])
    lower, upper = LogConcaveDensity().fit(points).bands(x, level=0.99)
    assert ((lower < stats.norm.pdf(x)) & (stats.norm.pdf(x) < upper))[:3].all()
    heavy_lower, heavy_upper = LogConcaveDensity().fit(points, sample_weight=np.full(300, 25)).bands(x, level=0.99)
    assert ((heavy_upper - heavy_lower) < (upper - lower) / 2)[:3].all()
