import math

import numpy as np
import pytest

from lcviz_core.geometry.simplex import integrate, second_moments, signed_determinants, simplex_integrals
from tests import twins
from tests.references import slow_if_large


def random_simplices(dimension, spread, count=70):
    random = np.random.default_rng(dimension)
    simplices = np.array([random.permutation(12)[: dimension + 1] for _ in range(count)], np.int32)
    return random.normal(size=(12, dimension)), -spread * random.random(12) ** 3, simplices


@pytest.mark.parametrize("dimension", slow_if_large(range(1, 7)))
@pytest.mark.parametrize("spread", [0, 1e-9, 1e-3, 1, 20, 60, 500])
def test_integrals_match_the_matrix_exponential(dimension, spread):
    points, heights, simplices = random_simplices(dimension, spread)
    expected = twins.determinants(points, simplices)
    np.testing.assert_allclose(signed_determinants(points, simplices), expected, rtol=1e-9)
    np.testing.assert_allclose(
        simplex_integrals(points, heights, simplices),
        np.abs(expected) * twins.divided_differences(heights[simplices]),
        rtol=1e-9,
    )


def test_a_cliff_has_its_closed_form():
    corners, simplex = np.vstack([np.zeros(3), np.eye(3)]), np.array([[0, 1, 2, 3]])
    assert simplex_integrals(corners, np.array([0, -1e7, -1e7, -1e7]), simplex)[0] == pytest.approx(
        1e-21, rel=1e-12, abs=0
    )
    assert simplex_integrals(corners, np.full(4, 2.0), simplex)[0] == pytest.approx(math.exp(2) / 6, rel=1e-14)


@pytest.mark.parametrize("spread", [0, 3, 60])
def test_gradient_and_hessian_match_finite_differences(spread):
    points, heights, simplices = random_simplices(3, spread)
    volumes = np.abs(signed_determinants(points, simplices))
    hessian = np.zeros((12, 12))
    np.add.at(hessian, (simplices[:, :, None], simplices[:, None, :]), second_moments(heights, simplices, volumes))
    gradient = integrate(heights, simplices, volumes)[1]
    for i, step in enumerate(1e-4 * np.eye(12)):
        up, down = integrate(heights + step, simplices, volumes), integrate(heights - step, simplices, volumes)
        assert (up[0] - down[0]).sum() / 2e-4 == pytest.approx(gradient[i], rel=1e-6)
        np.testing.assert_allclose((up[1] - down[1]) / 2e-4, hessian[i], rtol=1e-5, atol=1e-11)
