"""The reference samples, and what the R packages reach on them."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

FOLDER = Path(__file__).parent / "reference"
with (FOLDER / "peers.csv").open() as file:
    PEERS = {(row["sample"], row["package"]): float(row["log_likelihood"]) for row in csv.DictReader(file)}
NAMES = sorted({name for name, _ in PEERS})


def shape_of(name):
    return int(name.rsplit("-", 1)[1]), int(name[0])


def read(name):
    """The points, and weights with mean 1."""
    table = np.loadtxt(FOLDER / "samples" / f"{name}.csv", delimiter=",", skiprows=1, ndmin=2)
    dimension = shape_of(name)[1]
    weights = table[:, dimension] if table.shape[1] > dimension else np.ones(len(table))
    return table[:, :dimension], weights / weights.mean()


def exact_value(name):
    return PEERS.get((name, "logcondens"), PEERS.get((name, "LogConcDEAD")))


def clusters(pattern):
    """The points and the labels, from 0, of each generated mixture whose name matches."""
    tables = (pd.read_csv(path) for path in sorted((FOLDER / "clusters").glob(f"{pattern}.csv")))
    return [(table.iloc[:, :-1].to_numpy(), pd.factorize(table["label"])[0]) for table in tables]


def slow_if_large(cases):
    """Parameters for pytest. A dimension above 4, or a sample's name that has one or 10,000 points, is marked slow."""

    def is_large(case):
        return case > 4 if isinstance(case, int) else case[0] > "4" or case.endswith("-10000")

    return [pytest.param(case, marks=[pytest.mark.slow] if is_large(case) else []) for case in cases]
