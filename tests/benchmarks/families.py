"""Generated samples of the kinds that people have, and that are hard to fit quickly: skewed, heavy-tailed, counted."""

import zlib

import numpy as np


def _correlated(random, shape):
    return 0.8 * random.standard_normal(shape) + 0.6 * random.standard_normal((shape[0], 1))


def _student(degrees):
    return lambda random, shape: (
        random.standard_normal(shape) / np.sqrt(random.chisquare(degrees, (shape[0], 1)) / degrees)
    )


def _with_outlier(random, shape):
    points = random.standard_normal(shape)
    points[0] *= 1000 / np.linalg.norm(points[0])
    return points


def _banana(random, shape):
    points = random.standard_normal(shape)
    points[:, 1] += points[:, 0] ** 2
    return points


FAMILIES = {
    "lognormal": lambda random, shape: random.lognormal(size=shape),
    "incomes": lambda random, shape: np.exp(1.3 * _correlated(random, shape)),
    "exponential": lambda random, shape: random.exponential(size=shape),
    "gamma": lambda random, shape: random.gamma(2, size=shape),
    "chisquare": lambda random, shape: random.chisquare(1, shape),
    "pareto": lambda random, shape: random.pareto(2.5, shape),
    "shares": lambda random, shape: random.dirichlet(np.arange(1, shape[1] + 2) * 0.7, shape[0])[:, :-1],
    "laplace": lambda random, shape: random.laplace(size=shape),
    "student": _student(3),
    "cauchy": _student(1),
    "outlier": _with_outlier,
    "poisson": lambda random, shape: random.poisson(4, shape).astype(float),
    "overdispersed": lambda random, shape: random.poisson(6 * np.exp(0.8 * _correlated(random, shape))).astype(float),
    "zeros": lambda random, shape: random.gamma(2, size=shape) * (random.random(shape) < 0.7),
    "banana": _banana,
    "bimodal": lambda random, shape: random.standard_normal(shape) + 4 * (random.random((shape[0], 1)) < 0.3),
}

_EASY = {
    "normal": lambda random, shape: random.standard_normal(shape),
    "uniform": lambda random, shape: random.random(shape),
}


def draw(family, size, dimension, seed=0):
    random = np.random.default_rng([zlib.crc32(family.encode()), size, dimension, seed])
    return (FAMILIES | _EASY)[family](random, (size, dimension))
