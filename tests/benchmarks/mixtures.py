"""The paper's table of mixtures, with the default settings. The labels are used only to count mistakes."""

import argparse
import subprocess

import numpy as np
from scipy.io import loadmat
from sklearn.datasets import load_breast_cancer
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale

from lcviz import LogConcaveMixture
from lcviz.estimators.selection import gaussian_mixture_from
from lcviz_core.warmup import warm_up
from tests import references
from tests.benchmarks.measuring import describe_machine, has_peer, print_row, timed


def mistakes(found, labels):
    return min((found != labels).sum(), (found == labels).sum())


def time_the_peer():
    """It stops with a NaN on some seeds, so several are tried."""
    code = (
        "a <- commandArgs(TRUE); X <- as.matrix(read.csv(a[1])); library(fmlogcondens); library(mclust); "
        "set.seed(as.integer(a[2])); invisible(capture.output(fmlcdEM(X, K = 2)))"
    )
    for seed in "234":
        command = ["Rscript", "-e", code, references.FOLDER / "samples" / "2d-wisconsin-569.csv", seed]
        run, seconds = timed(subprocess.run, command, capture_output=True)
        print(f"\nfmlcdEM on Wisconsin 2-D {'failed after' if run.returncode else 'took'} {seconds:.0f} s")
        if not run.returncode:
            return


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--usps", help="the path of usps_all.mat, which is not part of the project")
    tables = {"Wisconsin": load_breast_cancer(return_X_y=True)}
    if path := parser.parse_args().usps:
        digits = loadmat(path)["data"].astype(float)
        tables["USPS"] = np.vstack([digits[:, :, 4].T, digits[:, :, 5].T]), np.repeat([0, 1], digits.shape[1])
    print(describe_machine(), end="\n\n")
    print_row("Data", "Log-likelihood", "Misclassified", "Gaussian mixture's", "Seconds", header=True)
    for name, (features, labels) in tables.items():
        for dimension in (2, 3):
            points, mixture = PCA(dimension, svd_solver="full").fit_transform(scale(features)), LogConcaveMixture()
            warm_up(dimension, "mixture")
            snapshots, seconds = timed(list, mixture.iter_fit(points))
            gaussian = gaussian_mixture_from(points, snapshots[-1].start_labels)
            counts = (mistakes(model.predict(points), labels) for model in (mixture, gaussian))
            print_row(f"{name} {dimension}-D", f"{mixture.log_likelihood_:.1f}", *counts, f"{seconds:.1f}")
    if has_peer("fmlogcondens"):
        time_the_peer()


if __name__ == "__main__":
    main()
