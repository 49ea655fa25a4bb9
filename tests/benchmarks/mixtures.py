"""The speed of mixtures beside scikit-learn's. `clusters.py` scores their clusters."""

import argparse
import resource
import time
import warnings

import numpy as np
from sklearn.mixture import GaussianMixture

from lcviz import LogConcaveMixture
from tests.benchmarks.measuring import describe_machine, print_row


def processor_seconds(model, points):
    """Of one fit, summed over its threads."""
    start = time.process_time()
    model.fit(points)
    return time.process_time() - start


def gamma_clusters(dimension, size):
    centres = np.pad([[0, 0], [5, 0], [0, 5], [5, 5]], ((0, 0), (0, dimension - 2)))
    return np.random.default_rng(0).gamma(2, size=(size, dimension)) + centres[np.arange(size) % 4]


def speed():
    print_row("Four gamma clusters", "Seconds", "GaussianMixture(4, n_init=10)", "Ratio", header=True)
    for dimension, size, repeats in ((2, 3000, 5), (2, 100_000, 1), (3, 3000, 3), (3, 30_000, 1), (5, 2000, 1)):
        points, models = (
            gamma_clusters(dimension, size),
            (LogConcaveMixture(4), GaussianMixture(4, n_init=10, random_state=0)),
        )
        for model in models:
            model.fit(points[:1000])
        ours, theirs = np.median([[processor_seconds(each, points) for each in models] for _ in range(repeats)], 0)
        print_row(f"{dimension}-D, {size:,}", f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.1f}")


def million():
    seconds = processor_seconds(LogConcaveMixture(4), gamma_clusters(2, 1_000_000))
    print(f"A million rows in 2-D: {seconds:.0f} s, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def main():
    parts = {part.__name__: part for part in (speed, million)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    print(describe_machine(), end="\n\n")
    parts[arguments.part]()


if __name__ == "__main__":
    main()
