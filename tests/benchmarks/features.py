"""Every feature through the library, the commands and the app, on a small input and on one ten times as large.

Beside each stands the fastest peer that runs here, or else one plain fit.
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
from sklearn.decomposition import PCA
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


def drawn(kind, backend):
    def run(points):
        import holoviews  # It is large, and would count in the memory of every other feature.

        return holoviews.render(plain_fit(points).plot(kind), backend=backend)

    return run


def saved_analysis(table):
    lcviz.analyse(table).save("analysis.lcviz")
    return lcviz.load("analysis.lcviz").labels


def in_r(call):
    """R reports its own time, without its start and the reading of the file."""

    def run(table):
        program = f"""suppressMessages(library(mclust)); X <- read.csv("{write(table)}")
        invisible(Mclust(X[1:30, ], verbose = FALSE)); cat(system.time({call})[[3]])"""
        return OwnTime(subprocess.check_output(["Rscript", "-e", program]))

    return run


class OwnTime(float):
    pass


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

    @property
    def sizes(self):
        return self.rows, 10 * self.rows


PEERS = {
    "one fit": plain_fit,
    "GaussianMixture by BIC": gaussian_mixture,
    "Mclust": in_r("Mclust(X, verbose = FALSE)"),
    "densityMclust": in_r("densityMclust(X, plot = FALSE, verbose = FALSE)"),
    "gaussian_kde": kernel_estimate,
    "PCA, then GaussianMixture": lambda table: gaussian_mixture(PCA(3).fit_transform(table)),
    "read_csv": pd.read_csv,
    "starting Python with numba and pandas": lambda _: subprocess.run([sys.executable, "-c", "import numba, pandas"]),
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
    "A fit, and its density drawn by Bokeh": Feature(1000, 2, skewed, drawn("density", "bokeh"), "one fit"),
    "A fit, and its cells drawn by matplotlib": Feature(1000, 2, skewed, drawn("cells", "matplotlib"), "one fit"),
    "`AutoDensity`": Feature(200, 2, clustered, lambda table: lcviz.AutoDensity().fit(table), "densityMclust"),
    "`LogConcaveMixture`": Feature(300, 3, clustered, lambda table: lcviz.LogConcaveMixture().fit(table), "Mclust"),
    "A mixture and its `levels`": Feature(
        2000, 3, clustered, lambda table: lcviz.LogConcaveMixture().fit(table).levels(), "GaussianMixture by BIC"
    ),
    "`analyse`, a small table": Feature(
        300, 8, clustered, lambda table: lcviz.analyse(table).labels, "GaussianMixture by BIC"
    ),
    "`analyse`, a long table": Feature(
        15_000, 12, clustered, lambda table: lcviz.analyse(table).labels, "GaussianMixture by BIC"
    ),
    "`analyse`, a wide table": Feature(
        10, 5000, clustered, lambda table: lcviz.analyse(table).labels, "PCA, then GaussianMixture"
    ),
    "`analyse`, saved and loaded": Feature(2000, 12, clustered, saved_analysis, "GaussianMixture by BIC"),
    "`read_table`": Feature(20_000, 12, clustered_file, lcviz.read_table, "read_csv"),
    "`lcviz fit`": Feature(600, 2, clustered_file, command("fit"), "starting Python with numba and pandas"),
    "`lcviz density`": Feature(600, 2, clustered_file, command("density"), "`lcviz fit`"),
    "`lcviz cluster`": Feature(600, 8, clustered_file, command("cluster", "-o", "rows.csv"), "`lcviz fit`"),
    "`lcviz cluster`, with a report": Feature(
        600, 8, clustered_file, command("cluster", "-o", "report.html"), "`lcviz fit`"
    ),
}


def seconds(function, given):
    start = time.perf_counter()
    result = function(given)
    return result if isinstance(result, OwnTime) else time.perf_counter() - start


def least_seconds(function, given):
    """Of up to five calls, as far as a second allows."""
    times = [seconds(function, given)]
    while len(times) < 5 and sum(times) < 1:
        times.append(seconds(function, given))
    return min(times)


def peak_megabytes():
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure_here(name, side):
    """Prints the two times, the peak memory, and its growth after the first call, of a feature or of its peer."""
    warnings.simplefilter("ignore")
    feature = FEATURES[name]
    function = PEERS[feature.peer] if side == "peer" else feature.run
    seconds(function, feature.make(min(WARM_UP_ROWS, 10 * feature.rows), feature.columns))
    warm = peak_megabytes()
    small, large = (least_seconds(function, feature.make(rows, feature.columns)) for rows in feature.sizes)
    print(json.dumps([small, large, peak_megabytes(), peak_megabytes() - warm]))


def measure(name, side, checkout):
    """In a process of its own. NaN where it fails, as a feature does in a checkout that lacks it."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "lcviz_core").symlink_to(checkout / "core")
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(checkout), folder])}
        arguments = [sys.executable, "-P", __file__, "--child", side, name]
        child = subprocess.run(arguments, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)
    return np.array(json.loads(child.stdout.splitlines()[-1]) if child.returncode == 0 else [np.nan] * 4)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the features whose names hold one of these words")
    parser.add_argument("--against", type=Path, help="a checkout of another commit, to measure in turn with this one")
    parser.add_argument("--child", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        return measure_here(arguments.names[0], arguments.child)

    # A child sees only the checkout that it times.
    from tests.benchmarks import app_features
    from tests.benchmarks.measuring import describe_machine, print_row

    print(describe_machine(), end="\n\n")
    against = ["Speed-up", "Share of the memory", "MB after the first call"] if arguments.against else []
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
            pair(ours[:2] / peer[:2]),
        ]
        if arguments.against:
            other = measure(name, "feature", arguments.against.resolve())
            cells += [pair(other[:2] / ours[:2]), f"{ours[2] / other[2]:.2f}", f"{ours[3]:.0f} against {other[3]:.0f}"]
        print_row(name, *cells)
    print()
    app_features.report(arguments.names, arguments.against)


def pair(values):
    return "; ".join(f"{float(f'{value:.2g}'):g}" for value in values[:2])


if __name__ == "__main__":
    main()
