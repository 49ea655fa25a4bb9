"""Those of the paper's experiments that take too long for the app, or need data that is not part of the project."""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import loadmat
from sklearn.datasets import load_breast_cancer
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale

from lcviz import LogConcaveDensity, LogConcaveMixture
from lcviz.data.clusters import compare_with_labels
from lcviz.data.generators import generate
from lcviz.estimators.density import tent_of
from lcviz_core.density.functionals import squared_hellinger
from lcviz_core.solvers.triangulated import expected_seconds
from tests.benchmarks.measuring import describe_machine, print_row, timed

LEVELS = {"O": "normal", "I": "anisotropic-1", "II": "anisotropic-2"}


def timed_fit(points, **settings):
    LogConcaveDensity(**settings).fit(points[:20])  # It compiles.
    return timed(LogConcaveDensity(**settings).fit, points)


def grid(arguments):
    """Figure 4."""
    points = generate("normal", arguments.size, arguments.dimension).points
    print_row("Preset", "Density", "Log-likelihood", "Seconds", "Hyperplanes", header=True)
    for density in (0.125, 0.25, 0.5, 1, 2):
        for preset in arguments.presets:
            fit, seconds = timed_fit(points, method="sparse", preset=preset, grid_density=density)
            print_row(preset, density, f"{fit.log_likelihood_:.1f}", f"{seconds:.3g}", fit.n_pieces_)


def table(arguments):
    """Table 1 and Figure 9."""
    columns = ("Seconds", "Exact", "Nats lost", "Pieces", "Exact", "Hellinger² to the truth", "To the exact")
    print_row("d", "n", "Level", *columns, header=True)
    for dimension in arguments.dimensions:
        for size in arguments.sizes:
            for level in LEVELS if dimension > 1 else "O":
                points, truth, _ = generate(LEVELS[level], size, dimension)
                fit, seconds = timed_fit(points, method="sparse", preset=arguments.preset)
                error = squared_hellinger(tent_of(fit), truth, np.random.default_rng(0))
                cells = [f"{seconds:.3g}", "", "", fit.n_pieces_, "", f"{error:.4f}", ""]
                if expected_seconds(size, dimension) < arguments.limit:
                    exact, seconds = timed_fit(points, method="triangulated")
                    distance = squared_hellinger(tent_of(fit), exact.score_samples, np.random.default_rng(0))
                    cells[1:3] = f"{seconds:.3g}", f"{exact.log_likelihood_ - fit.log_likelihood_:.2f}"
                    cells[4], cells[6] = exact.n_pieces_, f"{distance:.1e}"
                print_row(dimension, size, level, *cells)


def fives_and_sixes(path):
    digits = loadmat(path)["data"].astype(float)
    return np.vstack([digits[:, :, 4].T, digits[:, :, 5].T]), np.repeat([0, 1], digits.shape[1])


def mistakes(mixture, points, labels):
    return compare_with_labels(mixture.predict(points), mixture.n_components_, labels.astype(str)).misclassified


def mixtures(arguments):
    """Table 2."""
    tables = {"Wisconsin": load_breast_cancer(return_X_y=True)}
    if arguments.usps:
        tables["USPS"] = fives_and_sixes(arguments.usps)
    print_row("Data", "Log-likelihood", "Misclassified", "Ten known of each", "Paper's EM", header=True)
    for name, (features, labels) in tables.items():
        for dimension in (2, 3):
            points, known = PCA(dimension, svd_solver="full").fit_transform(scale(features)), np.full(len(labels), -1)
            for label in (0, 1):
                known[np.random.default_rng(0).choice(np.flatnonzero(labels == label), 10, replace=False)] = label
            first, plain = (LogConcaveMixture(2, preset=preset).fit(points) for preset in ("default", "paper"))
            print_row(
                f"{name} {dimension}-D",
                f"{first.log_likelihood_:.1f}",
                mistakes(first, points, labels),
                mistakes(LogConcaveMixture(2).fit(points, known_labels=known), points, labels),
                f"{plain.log_likelihood_:.1f}, {mistakes(plain, points, labels)}",
            )


def digits(arguments):
    """The table for Figure 10."""
    features, labels = fives_and_sixes(arguments.usps)
    frame = pd.DataFrame(features.astype(int)).add_prefix("pixel")
    frame.assign(digit=np.array(["five", "six"])[labels]).to_csv(arguments.output, index=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parts = parser.add_subparsers(required=True)

    def options_of(part):
        own = parts.add_parser(part.__name__, help=part.__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
        own.set_defaults(part=part)
        return own.add_argument

    add = options_of(grid)
    add("--size", type=int, default=5000, help="points")
    add("--dimension", type=int, default=4, help="columns")
    add("--presets", nargs="+", default=["default"], help="paper takes minutes a fit")
    add = options_of(table)
    add("--sizes", type=int, nargs="+", default=[100, 250, 500, 1000], help="the paper goes up to 10000")
    add("--dimensions", type=int, nargs="+", default=[1, 2, 3, 4], help="the paper goes up to 6")
    add("--preset", default="default", help="or paper")
    add("--limit", type=float, default=30, help="leave out exact fits that are expected to take more seconds")
    options_of(mixtures)("usps", nargs="?", type=Path, help="usps_all.mat")
    add = options_of(digits)
    add("usps", type=Path, help="usps_all.mat")
    add("output", type=Path, help="a CSV file")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    print(describe_machine(), end="\n\n")
    arguments.part(arguments)


if __name__ == "__main__":
    main()
