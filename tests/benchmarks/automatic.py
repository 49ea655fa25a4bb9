"""The automatic density: `python -m tests.benchmarks.automatic PART [FOLDER]`.

`real` takes a FOLDER of CSV samples, and its `peers.csv` with each rival's held-out score in the same three folds.
`log_concave` and `regions` generate their samples.
"""

import argparse
import itertools
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.model_selection import KFold

from lcviz import AutoDensity, LogConcaveDensity
from lcviz.analysis.automatic import _gaussians, _kernels
from tests.benchmarks.measuring import describe_machine

FAMILIES = {
    "normal": lambda random, size: random.normal(size=size),
    "gamma": lambda random, size: random.gamma(2, size=size),
    "uniform": lambda random, size: random.random(size),
    "exponential": lambda random, size: random.exponential(size=size),
}
OTHER_FAMILIES = {
    "two peaks": lambda random, size: random.normal(size=size) + 5 * (random.random((size[0], 1)) < 0.3),
    "heavy tails": lambda random, size: random.standard_t(3, size),
    "log-normal": lambda random, size: random.lognormal(size=size),
}


def held_out(path):
    rows = pd.read_csv(path).to_numpy(float)
    folds = KFold(3, shuffle=True, random_state=0).split(rows)
    return np.concatenate([AutoDensity().fit(rows[seen]).score_samples(rows[new]) for seen, new in folds]).mean()


def real(folder):
    best = pd.read_csv(Path(folder, "peers.csv"), index_col=0).max(axis=1)
    leads = Parallel(-1)(delayed(held_out)(Path(folder, f"{name}.csv")) for name in best.index) - best
    summary = {"mean, each capped at 0.5": leads.clip(upper=0.5).mean(), "ahead on": (leads > 0).sum()}
    return pd.concat([leads, pd.Series(summary)])


def leads_on(family, dimension, size):
    warnings.simplefilter("ignore")
    leads = []
    for seed in range(4 if size < 1000 else 1):
        random = np.random.default_rng([seed, dimension, size])
        seen, new = (FAMILIES[family](random, (count, dimension)) for count in (size, 3000))
        ours = AutoDensity().fit(seen).score(new)
        smoothed = LogConcaveDensity().fit(seen).smoothed().score(new)
        leads.append(ours - np.array([smoothed, _kernels(seen, new).mean(), _gaussians(seen, new).mean()]))
    smoothed, *rivals = np.mean(leads, axis=0)
    return {"family": family, "d": dimension, "rows": size, "over smoothed": smoothed, "over rivals": min(rivals)}


def log_concave(_):
    """The rivals are SciPy's kernel estimate, and the Gaussian mixture that BIC chooses."""
    cases = itertools.product(FAMILIES, (1, 2, 3), (100, 500, 5000))
    leads = pd.DataFrame(Parallel(-1)(delayed(leads_on)(*case) for case in cases))
    return leads.pivot(index=["family", "d"], columns="rows")


def shares_inside(family, dimension, size, seed):
    random = np.random.default_rng([seed, dimension, size])
    seen, new = ((FAMILIES | OTHER_FAMILIES)[family](random, (count, dimension)) for count in (size, 3000))
    tails = AutoDensity().fit(seen).tail_probability(new)
    return {"rows": size, "d": dimension} | {f"{share:.0%}": np.mean(tails > 1 - share) for share in (0.5, 0.9, 0.99)}


def regions(_):
    cases = itertools.product(FAMILIES | OTHER_FAMILIES, (1, 2, 4), (100, 1000), range(2))
    return pd.DataFrame(Parallel(-1)(delayed(shares_inside)(*case) for case in cases)).groupby(["rows", "d"]).mean()


def main():
    parts = {part.__name__: part for part in (real, log_concave, regions)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("folder", nargs="?")
    arguments = parser.parse_args()
    print(describe_machine(), end="\n\n")
    print(parts[arguments.part](arguments.folder).round(3).to_string())


if __name__ == "__main__":
    main()
