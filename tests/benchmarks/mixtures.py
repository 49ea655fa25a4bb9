"""Mixtures: their speed beside scikit-learn's, and the paper's experiment. `clusters.py` scores their clusters.

`paper` takes the path of usps_all.mat, which is not part of the project.
"""

import argparse
import resource
import time
import warnings

import numpy as np
from scipy.io import loadmat
from sklearn.datasets import load_breast_cancer
from sklearn.decomposition import PCA
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import scale

from lcviz import LogConcaveMixture
from lcviz.data.clusters import compare_with_labels
from tests.benchmarks.measuring import describe_machine, print_row


def processor_seconds(model, points):
    """Of one fit, summed over its threads."""
    start = time.process_time()
    model.fit(points)
    return time.process_time() - start


def mistakes(mixture, points, labels):
    return compare_with_labels(mixture.predict(points), mixture.n_components_, labels.astype(str)).misclassified


def paper(usps):
    tables = {"Wisconsin": load_breast_cancer(return_X_y=True)}
    if usps:
        digits = loadmat(usps)["data"].astype(float)
        tables["USPS"] = np.vstack([digits[:, :, 4].T, digits[:, :, 5].T]), np.repeat([0, 1], digits.shape[1])
    print_row("Data", "Log-likelihood", "Misclassified", "Alternatives", "Ten known of each", "Plain EM", header=True)
    for name, (features, labels) in tables.items():
        for dimension in (2, 3):
            points, known = PCA(dimension, svd_solver="full").fit_transform(scale(features)), np.full(len(labels), -1)
            for label in (0, 1):
                known[np.random.default_rng(0).choice(np.flatnonzero(labels == label), 10, replace=False)] = label
            first, *others = LogConcaveMixture().fit(points).alternatives()
            guided, plain = (
                LogConcaveMixture().fit(points, known_labels=known),
                LogConcaveMixture(preset="paper").fit(points),
            )
            print_row(
                f"{name} {dimension}-D",
                f"{first.log_likelihood_:.1f}",
                mistakes(first, points, labels),
                str([mistakes(other, points, labels) for other in others]),
                mistakes(guided, points, labels),
                f"{plain.log_likelihood_:.1f}, {mistakes(plain, points, labels)}",
            )


def gamma_clusters(dimension, size):
    centres = np.pad([[0, 0], [5, 0], [0, 5], [5, 5]], ((0, 0), (0, dimension - 2)))
    return np.random.default_rng(0).gamma(2, size=(size, dimension)) + centres[np.arange(size) % 4]


def speed(_path):
    print_row("Four gamma clusters", "Seconds", "GaussianMixture(4, n_init=10)", "Ratio", header=True)
    for dimension, size, repeats in ((2, 3000, 5), (2, 100_000, 1), (3, 3000, 3), (3, 30_000, 1)):
        points, models = (
            gamma_clusters(dimension, size),
            (LogConcaveMixture(4), GaussianMixture(4, n_init=10, random_state=0)),
        )
        for model in models:
            model.fit(points[:1000])
        ours, theirs = np.median([[processor_seconds(each, points) for each in models] for _ in range(repeats)], 0)
        print_row(f"{dimension}-D, {size:,}", f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.1f}")


def million(_path):
    seconds = processor_seconds(LogConcaveMixture(4), gamma_clusters(2, 1_000_000))
    print(f"A million rows in 2-D: {seconds:.0f} s, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def main():
    parts = {part.__name__: part for part in (paper, speed, million)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("path", nargs="?")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    print(describe_machine(), end="\n\n")
    parts[arguments.part](arguments.path)


if __name__ == "__main__":
    main()
