"""Labelled samples for the mixtures' benchmarks, each in the half that chose the constants or in the other."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale


class Sample(NamedTuple):
    kind: str
    name: str
    is_tuning: bool
    points: np.ndarray
    labels: np.ndarray  # -1 for a row that is fitted, and not scored

    @property
    def count(self):
        return int(self.labels.max()) + 1


def read(folder, kind):
    """CSV files with coordinates and then `label`. Those of `tables` are reduced to three principal components."""
    for place, path in enumerate(sorted(Path(folder, kind).glob("*.csv"))):
        table = pd.read_csv(path)
        points, labels = table.iloc[:, :-1].to_numpy(float), table["label"]
        if kind == "tables":
            points = PCA(3, svd_solver="full").fit_transform(scale(points))
        codes = pd.factorize(labels.where(labels != 0) if kind == "cytometry" else labels)[0]  # 0 is ungated.
        # A real table's two projections stay together, and each half gets every generated shape, size and dimension.
        half = {"real": place // 2, "generated": place + place // 2 + place // 4, "wide": 1}.get(kind, place) % 2
        yield Sample(kind, path.stem, half == 0, points, codes)


def _standard(random, shape, size):
    """With mean 0 and variance 1."""
    if shape in ("normal", "uniform"):
        return random.normal(size=size) if shape == "normal" else random.uniform(-(3**0.5), 3**0.5, size)
    order = 2 if shape == "gamma" else 1
    return (random.gamma(order, size=size) - order) / order**0.5


def drawn(seed, is_tuning):
    """24 mixtures of turned and stretched clusters, whose nearest centres are about four deviations apart."""
    random = np.random.default_rng(seed)
    for place in range(24):
        shape, count = ("normal", "gamma", "uniform", "exponential")[place % 4], (2, 4, 3)[place // 4 % 3]
        dimension, sizes = 2 + place // 12, random.integers(*((60, 130) if count < 4 else (150, 450)), count)
        parts = [
            _standard(random, shape, (size, dimension))
            * random.uniform(0.6, 1.4, dimension)
            @ np.linalg.qr(random.normal(size=(dimension, dimension)))[0]
            for size in sizes
        ]
        centres = min(
            random.normal(size=(20, count, dimension)), key=lambda each: pdist(each).max() / pdist(each).min()
        )
        centres, labels = centres * random.uniform(3.5, 4.3) / pdist(centres).min(), np.repeat(range(count), sizes)
        yield Sample("drawn", f"{shape}-{count}-{dimension}d", is_tuning, np.vstack(parts) + centres[labels], labels)


def clouds(seed, is_tuning):
    """48 single clouds: of five shapes, and bootstrap samples of normal ones."""
    random = np.random.default_rng(seed)
    for size in ((40, 2), (100, 1), (400, 1), (100, 3), (500, 2), (60, 6), (200, 5), (2000, 3)):
        shapes = {shape: _standard(random, shape, size) for shape in ("normal", "uniform", "exponential")}
        shapes |= {"t": random.standard_t(3, size), "log-normal": random.lognormal(0, 0.6, size)}
        shapes["bootstrap"] = random.choice(random.normal(size=size), size[0])
        for shape, points in shapes.items():
            yield Sample("clouds", f"{shape}-{size}", is_tuning, points, np.zeros(size[0], int))


def hard(seed, is_tuning):
    """Two groups each: with strays of three kinds, as ratings, and back to back across a narrow gap."""
    random, groups = np.random.default_rng(seed), np.arange(300) % 2
    for dimension in (1, 2, 3):
        points = random.normal(size=(300, dimension)) + 6 * np.outer(groups, np.eye(dimension)[0])
        strays = {
            "code": np.full((8, dimension), -999),
            "clump": 40 + random.normal(size=(5, dimension)),
            "scatter": random.uniform(-100, 100, (20, dimension)),
        }
        for name, rows in strays.items():
            yield Sample("hard", name, is_tuning, np.vstack([points, rows]), np.append(groups, [-1] * len(rows)))
        yield Sample("hard", "ratings", is_tuning, np.exp((points / 2).round()) ** 0.5, groups)
        wedges = random.gamma(2, size=(300, dimension + 1))
        wedges[:, 0] *= np.where(groups, 1, -0.6)
        yield Sample("hard", "back to back", is_tuning, wedges @ np.triu(np.ones((dimension + 1,) * 2)), groups)


def all_samples(folder):
    samples = [each for kind in ("cytometry", "real", "generated", "tables", "wide") for each in read(folder, kind)]
    return [
        *samples,
        *drawn(1, True),
        *drawn(2, False),
        *clouds(1, True),
        *clouds(7, False),
        *hard(1, True),
        *hard(2, False),
    ]
