import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from lcviz_core.density.sample import prepare_sample
from lcviz_core.density.sampled_objective import SampledObjective
from lcviz_core.density.tent import tent_over
from lcviz_core.geometry.envelope import Envelope
from lcviz_core.geometry.pivoting import Pivoting
from lcviz_core.solvers.r_algorithm import HeightObjective
from tests.benchmarks import families


def bumpy(points, random):
    return -np.sqrt(1 + np.square(points).sum(axis=1)) + random.normal(0, 0.05, len(points))


def located(points, heights, count, random):
    """Random places in the hull, as they were given and as they come back, and the tent there."""
    simplices = Envelope(points).triangulate(np.square(points).sum(axis=1)).simplices
    simplices = simplices[random.integers(len(simplices), size=count)]
    coordinates = random.dirichlet(np.ones(simplices.shape[1]), count)
    found, shares = Pivoting(points, heights).locate(heights, simplices, coordinates)
    places = (np.einsum("ij,ijk->ik", *pair) for pair in ((coordinates, points[simplices]), (shares, points[found])))
    return *places, (shares * heights[found]).sum(axis=1)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.integers(5, 300), st.sampled_from(["normal", "lognormal", "poisson"]))
def test_it_solves_the_linear_programme(seed, size, family):
    random = np.random.default_rng(seed)
    points = prepare_sample(np.vstack([families.draw(family, size, 4, seed), np.eye(5, 4)])).points
    heights = bumpy(points, random)
    places, kept, values = located(points, heights, 8, random)
    constraints = np.vstack([points.T, np.ones(len(points))])
    twin = [-linprog(-heights, A_eq=constraints, b_eq=[*place, 1]).fun for place in places]
    np.testing.assert_allclose(values, twin, atol=5e-4)
    np.testing.assert_allclose(kept, places, atol=5e-4)


@pytest.mark.parametrize("shape", ["bumpy", "flat", "lattice"])
def test_it_agrees_with_the_hull_among_many_points(shape):
    random = np.random.default_rng(0)
    lattice = np.array(list(itertools.product(range(6), repeat=4)), float)
    sample = prepare_sample(lattice if shape == "lattice" else random.normal(size=(3000, 4)))
    heights = sample.points[:, 0].copy() if shape == "flat" else bumpy(sample.points, random)
    places, _, values = located(sample.points, heights, 3000, random)
    tent = tent_over(sample, heights)
    offsets = values - tent.whitened_log_density(places)
    assert np.quantile(np.abs(offsets - np.median(offsets)), 0.999) < 3e-4


def test_the_sampled_objective_converges_to_the_exact_one():
    random = np.random.default_rng(0)
    sample = prepare_sample(random.gamma(3, size=(80, 4)), random.integers(1, 4, 80))
    first, second = bumpy(sample.points, random), bumpy(sample.points, random)
    exact, sampled = HeightObjective(sample), SampledObjective(sample, first, sample.hull_corners)
    nodes = sampled.draw(100_000, random)
    shares, estimates = exact(second)[1] + sample.weights, sampled.gradient(second, nodes) + sample.weights
    assert np.abs(estimates - shares).sum() < 0.01 < np.abs(exact(first)[1] - exact(second)[1]).sum() / 10
    change = sampled.value(second, nodes) - sampled.value(first, nodes)
    assert change == pytest.approx(exact(second)[0] - exact(first)[0], abs=5e-4)
