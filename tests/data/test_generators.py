import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lcviz.data.examples import EXAMPLES, example_table
from lcviz.data.generators import GENERATORS, anisotropic_covariance, generate

RANDOM = [name for name in GENERATORS if name != "polygon"]


@pytest.mark.parametrize("name", RANDOM)
def test_shape_and_seed_in_every_dimension(name):
    for dimension in range(1, 7):
        points, log_density, _ = generate(name, 30, dimension, seed=4)
        assert points.shape == (30, dimension)
        assert np.isfinite(log_density(points)).tolist() == [True] * 30
        assert_array_equal(points, generate(name, 30, dimension, seed=4).points)
        assert not np.array_equal(points, generate(name, 30, dimension, seed=5).points)


@pytest.mark.parametrize("name", RANDOM)
@pytest.mark.parametrize("dimension", [1, 2])
def test_the_points_follow_the_stated_density(name, dimension):
    points, log_density, _ = generate(name, 40_000, dimension)
    low, high = np.quantile(points, [0.1, 0.7], axis=0)
    probes = np.random.default_rng(0).uniform(low, high, (100_000, dimension))
    mass = np.exp(log_density(probes)).mean() * np.prod(high - low)
    assert mass == pytest.approx(((low < points) & (points < high)).all(axis=1).mean(), abs=0.012)


@pytest.mark.parametrize("dimension", range(2, 7))
@pytest.mark.parametrize("anisotropy", [2.5, 5.0])
def test_anisotropy_is_the_papers(dimension, anisotropy):
    logs = np.log(np.linalg.eigvalsh(anisotropic_covariance(dimension, anisotropy, np.random.default_rng(0))))
    assert np.linalg.norm(logs) == pytest.approx(anisotropy)
    assert_allclose(logs, np.linspace(0, logs[-1], dimension), atol=1e-12)


def test_the_uniform_density_on_the_25_gon_has_the_papers_likelihood():
    x, y = generate("polygon", 25).points.T
    area = (x * np.roll(y, -1) - y * np.roll(x, -1)).sum() / 2
    assert -25 * np.log(area) == pytest.approx(-28.3545, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "shape"), [("wisconsin", (569, 30)), ("digits", (363, 64)), ("wine", (178, 13)), ("iris", (150, 4))]
)
def test_examples(name, shape):
    table, example = example_table(name), EXAMPLES[name]
    assert (len(table.frame), len(table.names("measurement"))) == shape
    assert table.frame[example.label_column].nunique() == len(example.classes)
