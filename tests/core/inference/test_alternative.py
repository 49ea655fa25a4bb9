"""The universal test is valid only if each alternative has a mass of at most 1."""

import numpy as np
import pytest
from scipy import stats

from lcviz_core.inference.alternative import _EM_STEPS, _run_em, fit_alternatives

SAMPLE = np.sort(np.random.default_rng(0).lognormal(size=200))


def test_each_alternative_is_a_density():
    u = np.linspace(-14, 14, 200_001)
    for alternative in fit_alternatives(SAMPLE, np.ones(200), 0.0):
        assert np.trapezoid(np.exp(alternative.log_density(np.sinh(u))) * np.cosh(u), u) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("step", [0.05, 0.5, 3.0])
def test_on_the_grid_of_rounded_data_each_is_a_probability_mass_function(step):
    values, counts = np.unique((SAMPLE / step).round() * step, return_counts=True)
    for alternative in fit_alternatives(values, counts * 1.0, step):
        assert 0.999 < np.exp(alternative.log_density(step * np.arange(-5000, 5000))).sum() * step < 1 + 1e-5


def test_em_matches_its_plain_twin():
    weights, start = np.random.default_rng(1).random(200), np.array([[0.5, 0.5], [0.5, 3.0], [0.3, 2.0]])
    shares, means, variances = start
    for _ in range(_EM_STEPS):
        terms = shares * stats.norm.pdf(SAMPLE[:, None], means, variances**0.5)
        terms *= (weights / terms.sum(axis=1))[:, None]
        sizes = terms.sum(axis=0) + 1
        shares, means = sizes / sizes.sum(), (SAMPLE @ terms + start[1]) / sizes
        squares = (terms * (SAMPLE[:, None] - means) ** 2).sum(axis=0) + start[2] + (start[1] - means) ** 2
        variances = np.maximum(squares / sizes, 0.3)
    _run_em(SAMPLE, weights, *start, 0.3)
    np.testing.assert_allclose(start, [shares, means, variances], rtol=1e-9)
