"""The automatic view: `python -m tests.benchmarks.views [FOLDER]`.

FOLDER has CSV tables whose last column is `label`, which only judges. Without it, the tables are generated.
With `--ungated`, rows with the label 0 are fitted and not scored.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.metrics import adjusted_rand_score

import lcviz

SEEDS = 10


def with_noise_columns(random):
    labels = np.arange(300) % 3
    corners = np.array([[0, 0], [5, 0], [2.5, 4.3]])
    return np.c_[corners[labels] + random.normal(size=(300, 2)), random.normal(size=(300, 30))], labels


def behind_a_size_factor(random):
    labels = np.arange(300) % 3
    shapes = stats.ortho_group.rvs(8, random_state=random)[:3] * 0.15
    return np.exp(0.4 * random.normal(size=(300, 1)) + shapes[labels] + 0.03 * random.normal(size=(300, 8))), labels


def on_a_simplex(random):
    labels = np.arange(600) % 6
    points = 5 * np.eye(12)[labels] + random.normal(size=(600, 12))
    return points @ stats.ortho_group.rvs(12, random_state=random), labels


def with_gaps(random, columns=6):
    labels = np.arange(300) % 3
    points = 5 * np.eye(3)[:, np.arange(columns) % 3][labels] + random.normal(size=(300, columns))
    return np.where(random.random(points.shape) < 0.2, np.nan, points), labels


def pure_noise(random):
    return random.normal(size=(120, 60)), np.zeros(120, int)


def timed(points, **arguments):
    began = time.perf_counter()
    return lcviz.analyse(points, **arguments), time.perf_counter() - began


def on_tables(folder, has_ungated):
    rows = {}
    for path in sorted(Path(folder).glob("*.csv")):
        labels = (frame := pd.read_csv(path)).pop("label")
        scored = (labels > 0) | (not has_ungated)
        plain, unaided = timed(frame, components=3), timed(frame)
        given = lcviz.analyse(frame, clusters=labels[scored].nunique())
        rows[path.stem] = {
            "dimensions": given.model.n_features_in_,
            "given": adjusted_rand_score(labels[scored], given.labels[scored]),
            "unaided": adjusted_rand_score(labels[scored], unaided[0].labels[scored]),
            "unaided, 3 PCs": adjusted_rand_score(labels[scored], plain[0].labels[scored]),
            "time over that": unaided[1] / plain[1],
        }
    table = pd.DataFrame(rows).T
    return pd.concat([table, table.agg(["mean", "max"])])


def on_generated():
    rows = {}
    for make in (with_noise_columns, behind_a_size_factor, on_a_simplex, with_gaps, pure_noise):
        samples = [make(np.random.default_rng(seed)) for seed in range(SEEDS)]
        found = [(lcviz.analyse(points).labels, labels) for points, labels in samples]
        rows[make.__name__] = {
            "unaided": np.mean([adjusted_rand_score(*pair) for pair in found]),
            "right number": np.mean([ours.max() == labels.max() for ours, labels in found]),
        }
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if len(sys.argv) > 1:
        for dimension in range(1, 7):  # Loads the kernels.
            lcviz.analyse(on_a_simplex(np.random.default_rng(0))[0][:120], components=dimension, clusters=2)
    print(
        (on_tables(sys.argv[1], "--ungated" in sys.argv) if len(sys.argv) > 1 else on_generated()).round(3).to_string()
    )
