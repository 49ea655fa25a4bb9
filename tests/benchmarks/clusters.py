"""Whether the clusters are right. The labels only judge the result.

FOLDER has the folders cytometry, real, generated, tables and wide, or some of them. Only the generated samples are part
of the project. `quality` scores the default settings, `rules` switches off each rule of the search on the tuning
half, and `mclust` races "auto" against R's Mclust on the tables.
"""

import argparse
import itertools
import math
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

from lcviz import LogConcaveMixture
from lcviz.data.clusters import compare_with_labels
from lcviz_core.density.sample import prepare_rows
from lcviz_core.mixture.fitting import find_clusters, iter_levels
from lcviz_core.mixture.search.candidates import Search
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.search.rules import Rules
from tests.benchmarks.cluster_samples import all_samples, read
from tests.benchmarks.measuring import describe_machine

SWITCHED_OFF = {
    "few": 1,
    "pile_variance": math.inf,
    "stray_cost": 0,
    "poolings": (3.0,),
    "shapes": False,
    "sharp_starts": False,
    "runners_up": 0,
    "shape_cost": 0,
    "information": 0,
    "dent_margin": 1,
    "deep_dent": 1,
    "shallow_dent": 0,
    "significance": 0,
    "doubt": False,
}
AFTER_THE_SEARCH = ("runners_up", "dent_margin", "deep_dent", "shallow_dent", "significance", "doubt")
MCLUST = """suppressMessages(library(mclust)); X <- read.csv(commandArgs(TRUE)[1])
invisible(Mclust(X[1:30, ], verbose = FALSE)); cat(system.time(Mclust(X, verbose = FALSE))[[3]])"""


def new_search(points, rules=None):
    """The search alone assigns the rows, so no tents are needed to score it."""
    seed = int(np.random.default_rng(0).integers(2**62))  # That of the estimator's defaults
    return Search(MixtureData(prepare_rows(points, None, None, True)[0], rules=rules), "auto", 1, seed)


def assess(sample, search_of, is_thorough):
    """`search_of(points)` gives a search with the rules to be scored."""
    warnings.simplefilter("ignore")
    search, scored = search_of(sample.points), sample.labels >= 0
    points = sample.points[scored]
    labels = sample.labels[scored]
    given = find_clusters(search, sample.count)
    auto = find_clusters(search, None)
    found = auto.number

    def rand(clusters):
        return adjusted_rand_score(labels, clusters.assignment.probabilities(points).argmax(axis=1))

    shares = given.assignment.probabilities(points)
    wrong = compare_with_labels(shares.argmax(axis=1), shares.shape[1], labels.astype(str)).misclassified
    scores = {"kind": sample.kind, "half": "tuning" if sample.is_tuning else "other", "name": sample.name}
    scores |= {"given": rand(given), "auto": rand(auto), "true number": found == sample.count}
    scores |= {"too sure": shares.max(axis=1).mean() - 1 + wrong / len(labels), "set aside": given.is_stray.mean()}
    if sample.kind in ("generated", "drawn") and len(points) < 400:
        new, seen = np.split(np.random.default_rng(0).permutation(points), [len(points) // 3])
        fitted = find_clusters(search_of(seen), sample.count).assignment.mixture
        scores["new rows"] = fitted.log_density(new).mean()
    if is_thorough and sample.kind == "cytometry":
        scores["best level"] = max(map(rand, [auto, *iter_levels(search, found)]))
    if is_thorough and sample.kind in ("real", "generated", "wide"):
        new, seen = np.split(np.random.default_rng(0).permutation(points), [len(points) // 3])
        rival = GaussianMixture(sample.count, n_init=10, tol=1e-5, max_iter=500, random_state=0)
        scores["lead on new rows"] = LogConcaveMixture(sample.count).fit(seen).score(new) - rival.fit(seen).score(new)
    return scores


def assess_rules(sample):
    """Rules that only choose among the candidates share one search."""
    shared, scores = {}, []
    for name, value in {"": None, **SWITCHED_OFF}.items():

        def search_of(points, name=name, rules=Rules(**{name: value} if name else {})):  # noqa: B008
            if name and name not in AFTER_THE_SEARCH:
                return new_search(points, rules)
            search = shared.setdefault(len(points), new_search(points))
            search.data.rules = rules
            return search

        scores.append(assess(sample, search_of, False) | {"rule": name or "all rules"})
    return scores


def quality(folder):
    scores = pd.DataFrame(Parallel(-1)(delayed(assess)(sample, new_search, True) for sample in all_samples(folder)))
    print(scores[~scores["kind"].isin(["drawn", "clouds", "hard"])].round(2).to_string(index=False), end="\n\n")
    both = pd.concat([scores, scores.assign(half="both")]).drop(columns="name")
    print(both.groupby(["kind", "half"]).mean().round(3).to_string())


def rules(folder):
    samples, rows = (
        [each for each in all_samples(folder) if each.is_tuning and each.kind not in ("tables", "drawn")],
        {},
    )
    results = pd.DataFrame(itertools.chain(*Parallel(-1)(map(delayed(assess_rules), samples))))
    for name, scores in results.groupby("rule", sort=False):
        means = scores.groupby("kind").mean(numeric_only=True)
        rows[name] = {
            **{
                f"{kind[:4]} {score}": means.at[kind, score]
                for kind in means.index.drop("clouds")
                for score in ("given", "auto")
            },
            "hard number": means.at["hard", "true number"],
            "one cloud": means.at["clouds", "true number"],
            "new rows": means.at["generated", "new rows"],
            "too sure": means["too sure"].drop("clouds").mean(),
            "set aside": means["set aside"].mean(),
        }
    print(pd.DataFrame(rows).T.round(3).to_string())


def mclust(folder):
    seconds, samples = {}, list(read(folder, "tables"))
    LogConcaveMixture("auto").fit(samples[0].points)
    with tempfile.TemporaryDirectory() as scratch:
        for sample in samples:
            pd.DataFrame(sample.points).to_csv(path := Path(scratch, "points.csv"), index=False)
            theirs, start = float(subprocess.check_output(["Rscript", "-e", MCLUST, path])), time.perf_counter()
            mixture = LogConcaveMixture("auto").fit(sample.points)
            ours, start = time.perf_counter() - start, time.perf_counter()
            mixture.stability()
            seconds[sample.name] = {"lcviz": ours, "Mclust": theirs, "stability": time.perf_counter() - start}
    table = pd.DataFrame(seconds).T
    ratios = table["lcviz"] / table["Mclust"]
    print(table.assign(ratio=ratios).round(2).to_string())
    print(
        f"Total {table['lcviz'].sum() / table['Mclust'].sum():.2f}, geometric mean {np.exp(np.log(ratios).mean()):.2f}"
    )
    print(f"stability() takes at most {(table['stability'] / table['lcviz']).max():.1f} fits")


def main():
    parts = {part.__name__: part for part in (quality, rules, mclust)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("folder")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    print(describe_machine(), end="\n\n")
    parts[arguments.part](arguments.folder)


if __name__ == "__main__":
    main()
