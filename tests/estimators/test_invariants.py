import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcviz import LogConcaveDensity
from tests import twins

quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)
NATS = {"active-set": 1e-7, "triangulated": 2e-3, "sparse": 0.05}


@st.composite
def problems(draw):
    method = draw(st.sampled_from(list(NATS)))
    dimension = 1 if method == "active-set" else draw(st.integers(1, 3))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    law = draw(
        st.sampled_from([random.normal, random.exponential, random.uniform, lambda size: random.poisson(3, size)])
    )
    points = np.vstack([law(size=(draw(st.integers(0, 30)), dimension)), np.eye(dimension + 1, dimension)])
    return LogConcaveDensity(method), points, random


@quick
@given(problems())
def test_it_is_a_concave_density_with_mass_one(problem):
    fit, points, random = problem
    fit.fit(points, sample_weight=random.uniform(0.1, 2, len(points)))
    assert twins.mass(fit.score_samples, points) == pytest.approx(1, abs=1e-6)
    left, right = points[random.integers(len(points), size=(2, 200))]
    share = random.random(200)
    between = fit.score_samples(share[:, None] * left + (1 - share[:, None]) * right)
    assert (between >= share * fit.score_samples(left) + (1 - share) * fit.score_samples(right) - 1e-6).all()


@quick
@given(problems())
def test_it_is_affine_equivariant(problem):
    fit, points, random = problem
    matrix = random.normal(size=(points.shape[1],) * 2)
    expected = fit.fit(points).log_likelihood_ - len(points) * np.linalg.slogdet(matrix)[1]
    assert fit.fit(points @ matrix + 10).log_likelihood_ == pytest.approx(expected, abs=NATS[fit.method])


@quick
@given(problems())
def test_row_order_does_not_matter_and_repeats_are_weights(problem):
    fit, points, random = problem
    counts = random.integers(1, 4, len(points))
    expected = fit.fit(points, sample_weight=counts).score_samples(points)
    np.testing.assert_array_equal(
        fit.fit(random.permutation(np.repeat(points, counts, axis=0))).score_samples(points), expected
    )
