"""Seeded samples in any dimension, each with the log density it was drawn from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special, stats

from lcviz.data.table import LogDensity, Table, table_of_points
from lcviz_core.arrays import Floats, Ints

POLYGON_CORNERS = 25


class Draw(NamedTuple):
    """(n, d) points, the log density behind them if there is one, and the cluster that each point came from."""

    points: Floats
    log_density: LogDensity | None
    clusters: Ints | None = None


@dataclass(frozen=True)
class Generator:
    """A family of samples. `draw` takes the size, the dimension and a random generator."""

    title: str
    summary: str
    draw: Callable[[int, int, np.random.Generator], Draw]
    is_log_concave: bool = True


def anisotropic_covariance(dimension: int, anisotropy: float, rng: np.random.Generator) -> Floats:
    """The paper's test covariance: random axes, and log eigenvalues evenly spaced down to 0 with this norm."""
    if dimension == 1:
        return np.eye(1)  # The last eigenvalue is fixed at 1, and there is no other.
    steps = np.arange(dimension - 1, -1, -1.0)
    axes = stats.ortho_group.rvs(dimension, random_state=rng)
    return (axes * np.exp(anisotropy * steps / np.linalg.norm(steps))) @ axes.T


def _joint(law: Any, size: int, dimension: int, rng: np.random.Generator) -> Draw:
    points = law.rvs(size, random_state=rng).reshape(size, dimension)
    return Draw(points, lambda at: np.atleast_1d(law.logpdf(np.reshape(at, (-1, dimension)))))


def _normal(anisotropy: float, size: int, dimension: int, rng: np.random.Generator) -> Draw:
    covariance = anisotropic_covariance(dimension, anisotropy, rng) if anisotropy else np.eye(dimension)
    return _joint(stats.multivariate_normal(cov=covariance), size, dimension, rng)


def _heavy_tails(size: int, dimension: int, rng: np.random.Generator) -> Draw:
    return _joint(stats.multivariate_t(shape=np.eye(dimension), df=3), size, dimension, rng)


def _independent(law: Any, size: int, dimension: int, rng: np.random.Generator) -> Draw:
    points = law.rvs((size, dimension), random_state=rng)
    return Draw(points, lambda at: law.logpdf(np.reshape(at, (-1, dimension))).sum(axis=1))


def _polygon(size: int, dimension: int, rng: np.random.Generator) -> Draw:
    angles = 2 * np.pi * np.arange(size) / size
    return Draw(np.column_stack([np.cos(angles), np.sin(angles)]), None)


def _mixture(law: Any, shares: Floats, origins: Floats, maps: Floats, size: int, rng: np.random.Generator) -> Draw:
    """Component k is `origins[k] + maps[k] @ z`, where the coordinates of z are independent and follow `law`."""
    dimension = origins.shape[1]
    clusters = rng.choice(len(shares), size, p=shares)
    standard = law.rvs((size, dimension), random_state=rng)
    points = origins[clusters] + np.einsum("nij,nj->ni", maps[clusters], standard)

    def log_density(at: Floats) -> Floats:
        at = np.reshape(at, (-1, dimension))
        terms = [
            np.log(share) + law.logpdf(np.linalg.solve(map_, (at - origin).T)).sum(axis=0) - np.linalg.slogdet(map_)[1]
            for share, origin, map_ in zip(shares, origins, maps, strict=True)
        ]
        return special.logsumexp(terms, axis=0)

    return Draw(points, log_density, clusters)


def _two_modes(size: int, dimension: int, rng: np.random.Generator) -> Draw:
    origins = np.outer([-2.5, 2.5], np.eye(dimension)[0])
    return _mixture(stats.norm(), np.array([0.5, 0.5]), origins, np.array([np.eye(dimension)] * 2), size, rng)


def _skewed_clusters(size: int, dimension: int, rng: np.random.Generator) -> Draw:
    """Two wedges that stand back to back, so that their dense ends meet where ellipses fit them worst."""
    origins = np.zeros((2, dimension))
    origins[1, 0] = -0.2
    wide, narrow = np.eye(dimension), 0.6 * np.eye(dimension)
    narrow[0, 0] = -0.6
    if dimension > 1:
        wide[1, 0], narrow[1, 0], origins[1, 1] = 0.3, -0.25, 0.8
    return _mixture(stats.gamma(2), np.array([0.6, 0.4]), origins, np.array([wide, narrow]), size, rng)


GENERATORS = {
    "normal": Generator("Normal", "The standard normal: its log density is a paraboloid.", partial(_normal, 0.0)),
    "anisotropic-1": Generator(
        "Normal, mild anisotropy", "Stretched along random axes: the paper's level I.", partial(_normal, 2.5)
    ),
    "anisotropic-2": Generator(
        "Normal, strong anisotropy", "Stretched along random axes: the paper's level II.", partial(_normal, 5.0)
    ),
    "gamma": Generator("Gamma", "Skewed: independent coordinates of shape 2.", partial(_independent, stats.gamma(2))),
    "exponential": Generator("Exponential", "Its log density is one plane.", partial(_independent, stats.expon())),
    "laplace": Generator("Laplace", "Its log density has a sharp peak.", partial(_independent, stats.laplace())),
    "uniform": Generator("Uniform", "Flat on the unit interval or cube.", partial(_independent, stats.uniform())),
    "polygon": Generator("Regular polygon", "Corners on the unit circle: the best fit is one flat plane.", _polygon),
    "heavy-tails": Generator("Heavy tails", "Student's t with 3 degrees of freedom.", _heavy_tails, False),
    "two-modes": Generator("Two modes", "Two normals, five standard deviations apart.", _two_modes, False),
    "skewed-clusters": Generator(
        "Skewed clusters", "Two gamma clusters side by side, each with a long tail.", _skewed_clusters, False
    ),
}


def generate(generator: str, size: int, dimension: int = 2, seed: int = 0) -> Draw:
    """Draw from one of GENERATORS. The polygon is always 2-D, and `size` is its number of corners."""
    return GENERATORS[generator].draw(size, dimension, np.random.default_rng(seed))


def generated_table(generator: str, size: int, dimension: int = 2, seed: int = 0) -> Table:
    """The same draw as a table, with a column of labels if the points came from clusters."""
    points, log_density, clusters = generate(generator, size, dimension, seed)
    labels = None if clusters is None else pd.Series(np.array(["A", "B"])[clusters], name="origin")
    return table_of_points(points, GENERATORS[generator].title, labels=labels, true_log_density=log_density)
