"""The library's features and the commands, each on a small input and on one ten times as large.

Beside each stands a peer from scikit-learn or SciPy, or else one plain fit. `frames` times the app.
"""

import argparse
import io
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import gaussian_kde
from sklearn.mixture import GaussianMixture

import lcviz

ROOT = Path(__file__).parents[2]
WARM_UP_ROWS = 300


def skewed(rows, columns):
    return np.random.default_rng(71).gamma(3, size=(rows, columns))


def clustered(rows, columns):
    """Three skewed groups, with centres in a plane that follows none of the columns."""
    random = np.random.default_rng(72)
    plane = np.linalg.qr(random.normal(size=(columns, 2)))[0].T
    centres = np.array([[0, 0], [11, 0], [4, 10]]) @ plane
    return pd.DataFrame(skewed(rows, columns) + centres[np.arange(rows) % 3]).add_prefix("m")


def write(table):
    table.to_csv("table.csv", index=False)
    return "table.csv"


def plain_fit(points):
    return lcviz.LogConcaveDensity().fit(points)


def gaussian_mixture(table):
    """With the number chosen by BIC, as Auto must choose its own."""
    return min((GaussianMixture(k, random_state=0).fit(table) for k in range(1, 10)), key=lambda fit: fit.bic(table))


def kernel_estimate(points):
    return gaussian_kde(points.T).logpdf(points[:1000].T)


def halves(points):
    return np.arange(len(points)) % 2


def save_and_load(points):
    plain_fit(points).save(file := io.BytesIO())
    return lcviz.load(io.BytesIO(file.getvalue()))


def compare(points):
    comparison = lcviz.compare_groups(points[::2, 0], points[1::2, 0] + 0.5)
    return comparison.p_value, comparison.roc_interval(np.linspace(0, 1, 51))


def command(*words):
    def run(path):
        subprocess.run([sys.executable, "-m", "lcviz", words[0], path, *words[1:]], check=True, capture_output=True)

    return run


class Feature(NamedTuple):
    rows: int  # Of the small input
    columns: int
    make: Callable
    run: Callable
    peer: str


PEERS = {
    "one fit": plain_fit,
    "GaussianMixture by BIC": gaussian_mixture,
    "gaussian_kde": kernel_estimate,
    "read_csv": pd.read_csv,
    "`lcviz fit`": command("fit", "--columns", "m0,m1"),
}


def clustered_file(rows, columns):
    return write(clustered(rows, columns))


FEATURES = {
    "A fit": Feature(1000, 2, skewed, plain_fit, "gaussian_kde"),
    "A fit, saved and loaded": Feature(1000, 2, skewed, save_and_load, "one fit"),
    "A fit, `smoothed` and scored": Feature(
        1000, 2, skewed, lambda points: plain_fit(points).smoothed().score_samples(points[:1000]), "gaussian_kde"
    ),
    "`log_concavity_test`": Feature(1000, 2, skewed, lambda points: plain_fit(points).log_concavity_test(), "one fit"),
    "`bands`": Feature(1000, 1, skewed, lambda points: plain_fit(points).bands(points[:50]), "one fit"),
    "`compare_groups`, with p-value and band": Feature(1000, 1, skewed, compare, "one fit"),
    "`LogConcaveClassifier`": Feature(
        1000, 2, skewed, lambda points: lcviz.LogConcaveClassifier().fit(points, halves(points)), "one fit"
    ),
    "`AutoDensity`": Feature(
        2000, 2, clustered, lambda table: lcviz.AutoDensity().fit(table), "GaussianMixture by BIC"
    ),
    "A mixture and its `levels`": Feature(
        2000, 3, clustered, lambda table: lcviz.LogConcaveMixture().fit(table).levels(), "GaussianMixture by BIC"
    ),
    "`analyse`, a small table": Feature(
        300, 8, clustered, lambda table: lcviz.analyse(table).labels, "GaussianMixture by BIC"
    ),
    "`analyse`, a long table": Feature(
        15_000, 12, clustered, lambda table: lcviz.analyse(table).labels, "GaussianMixture by BIC"
    ),
    "`read_table`": Feature(20_000, 12, clustered_file, lcviz.read_table, "read_csv"),
    "`lcviz density`": Feature(600, 2, clustered_file, command("density"), "`lcviz fit`"),
    "`lcviz cluster`": Feature(600, 8, clustered_file, command("cluster", "-o", "rows.csv"), "`lcviz fit`"),
    "`lcviz cluster`, with a report": Feature(
        600, 8, clustered_file, command("cluster", "-o", "report.html"), "`lcviz fit`"
    ),
}


def seconds(function, given):
    start = time.perf_counter()
    function(given)
    return time.perf_counter() - start


def measure_here(name, side):
    """Prints the two times and the peak memory, of a feature or of its peer."""
    warnings.simplefilter("ignore")
    feature = FEATURES[name]
    function = PEERS[feature.peer] if side == "peer" else feature.run
    sizes = (WARM_UP_ROWS, feature.rows, 10 * feature.rows)
    _, small, large = (seconds(function, feature.make(rows, feature.columns)) for rows in sizes)
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(json.dumps([small, large, peak / (2**20 if sys.platform == "darwin" else 2**10)]))


def measure(name, side, checkout):
    """In a process of its own. NaN where it fails, as a feature does in a checkout that lacks it."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "lcviz_core").symlink_to(checkout / "core")
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(checkout), folder])}
        arguments = [sys.executable, "-P", __file__, "--child", side, name]
        child = subprocess.run(arguments, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)
    return np.array(json.loads(child.stdout.splitlines()[-1]) if child.returncode == 0 else [np.nan] * 3)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the features whose names hold one of these words")
    parser.add_argument("--against", type=Path, help="a checkout of another commit, to measure in turn with this one")
    parser.add_argument("--child", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        return measure_here(arguments.names[0], arguments.child)

    from tests.benchmarks.measuring import describe_machine, print_row  # A child sees only the checkout that it times.

    print(describe_machine(), end="\n\n")
    against = ["Speed-up", "Share of the memory"] if arguments.against else []
    print_row("Feature", "Small input", "Seconds", "MB", "Beside", "As its multiple", *against, header=True)
    for name, feature in FEATURES.items():
        if arguments.names and not any(word in name for word in arguments.names):
            continue
        ours, peer = measure(name, "feature", ROOT), measure(name, "peer", ROOT)
        cells = [
            f"{feature.rows:,} by {feature.columns}",
            pair(ours),
            f"{ours[2]:.0f}",
            feature.peer,
            pair(ours / peer),
        ]
        if arguments.against:
            other = measure(name, "feature", arguments.against.resolve())
            cells += [pair(other / ours), f"{ours[2] / other[2]:.2f}"]
        print_row(name, *cells)


def pair(values):
    return "; ".join(f"{float(f'{value:.2g}'):g}" for value in values[:2])


if __name__ == "__main__":
    main()
