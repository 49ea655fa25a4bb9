"""The automatic density, and the members that it shares with every other density."""

import functools
import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import lcviz
from lcviz import AutoDensity, LogConcaveDensity, LogConcaveMixture
from lcviz.cli import main
from lcviz_core.density.sample import prepare_sample
from lcviz_core.inference.shape import departures

pytestmark = pytest.mark.filterwarnings("ignore::lcviz.OutlierWarning", "error::RuntimeWarning")
KINDS = ["exact", "smoothed", "mixture", "smoothed mixture", "automatic"]


def geyser(size=300, seed=0):
    random = np.random.default_rng(seed)
    is_long = random.random(size) < 0.6
    eruption = np.where(is_long, 4.3, 2.0) + 0.3 * random.normal(size=size)
    return pd.DataFrame({"eruption": eruption, "waiting": 33 + 11 * eruption + 5 * random.normal(size=size)})


@functools.cache
def density_of(kind):
    if kind.startswith("smoothed"):
        return density_of("mixture" if "mixture" in kind else "exact").smoothed()
    return {"exact": LogConcaveDensity, "mixture": LogConcaveMixture, "automatic": AutoDensity}[kind]().fit(geyser())


@functools.cache
def on_a_grid(kind):
    """The nodes, and the mass round each."""
    x, y = np.linspace(0, 7, 281), np.linspace(20, 120, 201)
    nodes = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
    return nodes, np.exp(density_of(kind).score_samples(nodes.reshape(-1, 2))).reshape(281, 201) * 0.025 * 0.5


@pytest.mark.parametrize("kind", KINDS)
def test_mass_moments_and_regions_agree_with_a_grid(kind):
    density = density_of(kind)
    nodes, masses = on_a_grid(kind)
    assert masses.sum() == pytest.approx(1, abs=0.005)
    assert_allclose(density.mean_, np.tensordot(masses, nodes, 2) / masses.sum(), rtol=0.005)
    assert_allclose(density.covariance_, np.cov(nodes.reshape(-1, 2).T, aweights=masses.ravel(), ddof=0), rtol=0.06)
    shares = [masses[masses > np.exp(level) * 0.0125].sum() for level in density.hdr_levels([0.5, 0.9])]
    assert_allclose(shares, [0.5, 0.9], atol=0.012)


@pytest.mark.parametrize("kind", KINDS)
def test_marginals_and_conditionals_agree_with_a_grid(kind):
    density = density_of(kind)
    nodes, masses = on_a_grid(kind)
    marginal = density.marginal(["eruption"])
    assert np.abs(np.exp(marginal.score_samples(nodes[:, 0, 0])) * 0.025 - masses.sum(axis=1)).sum() < 0.02
    assert_allclose(marginal.cdf(nodes[:, 0, 0] + 0.0125), masses.sum(axis=1).cumsum(), atol=0.006)
    waiting = density.conditional({"eruption": 4.5})
    assert list(waiting.feature_names_in_) == ["waiting"]
    assert_allclose(waiting.cdf(nodes[0, :, 1] + 0.25), masses[180].cumsum() / masses[180].sum(), atol=0.006)
    assert_allclose(waiting.cdf(waiting.ppf([0.05, 0.5, 0.95])), [0.05, 0.5, 0.95], atol=1e-6)
    assert stats.kstest(waiting.sample(2000, 0)[:, 0], waiting.cdf).pvalue > 0.001


@pytest.mark.parametrize("kind", KINDS)
def test_every_density_is_saved_pickled_and_drawn(kind):
    whole = density_of(kind)
    for density in (whole, whole.marginal([1]), whole.conditional({0: 2.0})):
        points = np.array([[2.0, 55.0], [4.0, 80.0]])[:, -density.n_features_in_ :]
        density.save(file := io.BytesIO())
        for copy in (lcviz.load(io.BytesIO(file.getvalue())), pickle.loads(pickle.dumps(density))):
            assert type(copy) is type(density)
            assert_array_equal(copy.score_samples(points), density.score_samples(points))
    assert len(density.plot(contours=[0.5])) > 1


def test_contours_lie_at_their_levels_and_come_in_pieces():
    density = density_of("automatic")
    (lines,) = density.contours([0.5])
    is_break = np.isnan(lines[:, 0])
    assert is_break.sum() == 1
    assert_allclose(density.score_samples(lines[~is_break]), density.hdr_levels(0.5), atol=0.02)
    marginal = density.marginal([0])
    (ends,) = marginal.contours([0.9])
    assert ends.shape == (4, 1) and np.diff(marginal.cdf(ends))[::2].sum() == pytest.approx(0.9, abs=0.01)
    assert len(density.plot()) > 1


def test_a_conditional_in_two_dimensions_is_that_of_the_normal():
    covariance = np.array([[1, 0.6, 0.3], [0.6, 1, 0.5], [0.3, 0.5, 1]])
    joint = LogConcaveDensity().fit(np.random.default_rng(0).multivariate_normal([0] * 3, covariance, 200)).smoothed(1)
    mean, own = joint.mean_, joint.covariance_
    slopes = own[:2, 2] / own[2, 2]
    law = stats.multivariate_normal(mean[:2] + slopes * (1.5 - mean[2]), own[:2, :2] - np.outer(slopes, own[2, :2]))
    conditional = joint.conditional({2: 1.5})
    assert_allclose(conditional.score_samples([[0, 0], [1, 2]]), law.logpdf([[0, 0], [1, 2]]), atol=0.02)
    draws = conditional.sample(5000, 0)
    assert_allclose(np.cov(draws.T), law.cov, atol=0.05)
    assert len(np.unique(draws, axis=0)) > 4990


def test_the_valley_between_two_peaks_holds_few_rows_and_new_rows_have_uniform_tail_probabilities():
    density = density_of("automatic")
    assert np.diff(density.marginal([0]).cdf([2.9, 3.4]))[0] < 0.02
    assert stats.kstest(density.tail_probability(geyser(2000, seed=1)), "uniform").statistic < 0.07


def test_incomes_have_next_to_no_mass_below_zero_and_a_crash_is_survived():
    random = np.random.default_rng(0)
    incomes = AutoDensity().fit(random.lognormal(10, 1, 500))
    assert incomes.cdf(0) < 0.002 and np.isfinite(incomes.score_samples([-5, 0, 1e12])).all()
    returns = AutoDensity().fit(random.standard_t(5, 1000))
    assert returns.score_samples(-20)[0] > -25 and 0 < returns.tail_probability(-20)[0] < 0.001


def test_rounded_values_make_no_spikes_whether_they_come_as_rows_or_as_weights():
    values = np.round(2 * np.random.default_rng(0).normal(size=2000))
    x = np.linspace(-3, 3, 61)
    by_rows = AutoDensity().fit(values).score_samples(x)
    assert_allclose(by_rows, stats.norm(0, 2).logpdf(x), atol=0.15)
    distinct, counts = np.unique(values, return_counts=True)
    assert_array_equal(AutoDensity().fit(distinct, sample_weight=counts).score_samples(x), by_rows)


def test_copies_of_rows_make_no_spikes_and_weights_count():
    random = np.random.default_rng(0)
    values, new = random.normal(size=(2, 150))
    assert AutoDensity().fit(values.repeat(4)).score(new) > AutoDensity().fit(values).score(new) - 0.02
    values = random.uniform(-4, 4, 1500)
    assert AutoDensity().fit(values, sample_weight=stats.norm.pdf(values)).cdf(1) == pytest.approx(0.841, abs=0.03)


@pytest.mark.parametrize("shape", [(2, 1), (3, 2), (7, 1), (12, 3), (40, 6)])
def test_a_tiny_sample_gets_a_density(shape):
    points = np.random.default_rng(0).gamma(2, size=shape)
    assert np.isfinite(AutoDensity().fit(points).score_samples(np.vstack([points, -points]))).all()


def test_one_wild_value_costs_the_other_rows_little():
    values, new = np.random.default_rng(0).normal(size=(2, 300))
    assert AutoDensity().fit(np.append(values, 1e6)).score(new) > stats.norm.logpdf(new).mean() - 0.05


@pytest.mark.parametrize("rows", [[], [1.0, 1.0], [[0, 0], [1, 1], [2, 2]], [1.0, np.nan], [["a"], ["b"]], np.eye(8)])
def test_bad_input_gets_the_errors_of_the_exact_estimate(rows):
    with pytest.raises(ValueError) as exact:
        LogConcaveDensity().fit(rows)
    with pytest.raises(ValueError) as automatic:
        AutoDensity().fit(rows)
    assert str(automatic.value) == str(exact.value)


@pytest.mark.parametrize(
    ("given", "message"),
    [({"x": 1}, "not possible"), ({0: 1, 1: 2}, "not all"), ({0: np.nan}, "finite"), ([1], "dict"), ({0: 99}, "zero")],
)
def test_a_conditional_that_cannot_be_had_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        density_of("exact").conditional(given)


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda random: random.normal(size=(500, 3)), []),
        (lambda random: random.exponential(size=(3000, 2)), []),
        (lambda random: random.random((3000, 2)), []),
        (lambda random: random.poisson(2, (3000, 2)), []),
        (lambda random: random.normal(size=(200, 2)).repeat(3, axis=0), []),
        (lambda _: geyser(), ["two peaks"]),
        (lambda random: random.standard_t(3, 2000), ["heavy tails"]),
        (lambda random: random.lognormal(size=500), ["heavy tails"]),
    ],
)
def test_the_shape_of_a_sample_is_named(draw, expected):
    assert [each.kind for each in departures(prepare_sample(draw(np.random.default_rng(0))))] == expected


def test_the_command_line_names_the_shape_first_and_scores_with_the_saved_density(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    geyser().to_csv("geyser.csv", index=False)
    assert main(["fit", "geyser.csv"]) == 0
    captured = capsys.readouterr()
    assert "two peaks in 'eruption'" in captured.out.splitlines()[0] and "lcviz density" in captured.err
    outputs = ["-o", "model.npz", "-o", "rows.csv", "-o", "picture.svg", "--contours", "lines.csv"]
    assert main(["density", "geyser.csv", "--json", *outputs]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert main(["score", "model.npz", "geyser.csv", "-o", "scored.csv"]) == 0
    assert main(["sample", "model.npz", "-n", "5", "-o", "draws.csv"]) == 0
    rows, scored = pd.read_csv("rows.csv"), pd.read_csv("scored.csv")
    assert_allclose(scored[["log_density", "tail_probability"]], rows[["log_density", "tail_probability"]])
    assert summary["log_likelihood"] == pytest.approx(rows["log_density"].sum())
    assert pd.read_csv("draws.csv").shape == (5, 2)
    assert pd.read_csv("lines.csv").groupby("probability")["line"].max()[0.5] == 2


def test_the_classifier_follows_a_log_normal_marker():
    random = np.random.default_rng(0)
    is_case = np.arange(4500) % 3 == 0
    marker = np.exp(1.5 * random.normal(size=4500) + 2.5 * is_case)[:, None]
    model = lcviz.LogConcaveClassifier().fit(marker[:450], is_case[:450])
    best = np.log(marker[450:, 0]) > 1.25 + 0.9 * np.log(2)
    assert model.automatic_.all() and (model.predict(marker[450:]) == best).mean() > 0.95
    assert (model.sample(5000, 0)[0] < 0).mean() < 0.005
    assert_array_equal(pickle.loads(pickle.dumps(model)).predict_proba(marker), model.predict_proba(marker))
