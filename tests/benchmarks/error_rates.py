"""How often an analysis is wrong: `python -m tests.benchmarks.error_rates PART [FOLDER]`.

`no_groups`, `cuts`, `planted` and `power` generate their tables. `tables` takes FOLDER's subfolders of CSV tables,
whose last column `label` only judges. In a subfolder named cytometry, rows with the label 0 are fitted and not scored.
`stability` takes the same tables. No tent is fitted, since none assigns a row.
"""

import argparse
import itertools
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import adjusted_rand_score

import lcviz
from lcviz.analysis.clustering import Clustering
from lcviz.analysis.public import analysis_of
from lcviz.analysis.stability import iter_stability
from lcviz.estimators.mixture import LogConcaveMixture, _rows_and_count
from lcviz_core.compute.lazy import last_of
from lcviz_core.inference.stability import jaccard_indices
from lcviz_core.inference.verdicts import verdicts
from lcviz_core.mixture.fitting import find_clusters, plausible_division
from lcviz_core.mixture.search.comparisons import Comparisons
from tests.benchmarks import no_groups
from tests.benchmarks.measuring import describe_machine

SHAPES = [(150, 2), (150, 5), (150, 12), (300, 3), (300, 8), (600, 2), (600, 12), (1500, 4), (1500, 9), (5000, 6)]
FIRST_SEED = 1000  # Lower seeds chose the design.
SUBFOLDERS = ("tables", "more-tables", "cytometry")


def found(frame, count="auto", seed=0):
    """Each row's cluster, the verdicts, and whether a division is shown as possible."""
    warnings.simplefilter("ignore")
    analysis = analysis_of(frame)
    dataset = analysis.dataset
    mixture = LogConcaveMixture(count, random_state=seed)
    rows, count = _rows_and_count(mixture, dataset.points, None, None, analysis.table_columns)
    search = mixture._plan().search(rows)
    clusters = find_clusters(search, count)
    labels = Clustering(dataset, clusters.assignment.mixture.weights, clusters.assignment.probabilities, None)
    kinds = [verdict.kind for verdict in verdicts(Comparisons.of(clusters.cut.rows, clusters.cut.masses))]
    return labels.table_clusters, kinds, clusters.number == 1 and plausible_division(search) is not None


def band(size, seed):
    random = np.random.default_rng(seed)
    angles = random.uniform(0, random.uniform(2, 4.7), size)
    noise = random.uniform(0.05, 0.2) * random.normal(size=(size, 2))
    return pd.DataFrame(np.c_[np.cos(angles), np.sin(angles)] + noise).add_prefix("m")


def generated(kind, size, width, seed, shift=0):
    if kind == "curved band":
        return band(size, seed)
    if kind == "70% missing":
        table = no_groups.table("normal", size, max(width, 4), seed)
        return table.mask(np.random.default_rng(seed).random(table.shape) < 0.7)
    return no_groups.table(kind, size, width, seed, shift)


def judged(kind, size, width, seed, count="auto", shift=0):
    _, kinds, has_division = found(generated(kind, size, width, seed, shift), count)
    return {
        "kind": kind,
        "rows": size,
        "shift": shift,
        "one cluster": not kinds,
        "two clusters": len(kinds) == 2,
        "apart": "apart" in kinds,
        "all cuts": set(kinds) == {"cut"},
        "division shown": has_division,
    }


def each_shape(kinds, shapes, repeats, **arguments):
    cases = enumerate(itertools.product(kinds, shapes * repeats), FIRST_SEED)
    return pd.DataFrame(Parallel(-1)(delayed(judged)(kind, *shape, seed, **arguments) for seed, (kind, shape) in cases))


def by_kind(results, columns):
    own = results[~results["kind"].isin(["curved band", "70% missing"])]
    return pd.concat([results, own.assign(kind=f"all {len(own)}")]).groupby("kind", sort=False)[columns].mean()


def without_groups(_):
    results = each_shape([*no_groups.KINDS, "curved band", "70% missing"], SHAPES, 3)
    return by_kind(results, ["one cluster", "apart", "division shown"])


def cuts(_):
    """Two clusters are asked of tables with no groups."""
    return by_kind(each_shape([*no_groups.KINDS, "curved band"], SHAPES, 1, count=2), ["apart", "all cuts"])


def planted(_):
    shapes = [(300, 5), (300, 8), (300, 12), (700, 5), (700, 10), (1500, 6), (1500, 12), (5000, 7)]
    results = each_shape(["normal", "log-normal", "counts", "ratings", "gaps"], shapes, 2, shift=6)
    return by_kind(results, ["two clusters", "apart"])


def separated(size, distance, seed):
    points = np.random.default_rng(seed).normal(size=(size, 3)) + np.outer(np.arange(size) % 2, [distance / 3**0.5] * 3)
    _, kinds, has_division = found(pd.DataFrame(points).add_prefix("m"))
    return {
        "rows": size,
        "distance": distance,
        "two": len(kinds) == 2,
        "apart": "apart" in kinds,
        "shown": has_division,
    }


def power(_):
    """Two equal normal clusters in three columns, whose means lie so many standard deviations apart."""
    cases = itertools.product((100, 300, 1000), (3, 4, 5), range(FIRST_SEED, FIRST_SEED + 20))
    return pd.DataFrame(Parallel(-1)(delayed(separated)(*case) for case in cases)).groupby(["rows", "distance"]).mean()


def labelled_tables(folder):
    for subfolder in SUBFOLDERS:
        yield from sorted(Path(folder, subfolder).glob("*.csv"))


def most_rows(frame, seed):
    return np.random.default_rng(seed).random(len(frame)) > 0.05


def scored(path, place):
    frame = pd.read_csv(path)
    truth = frame.pop("label")
    is_cytometry = path.parent.name == "cytometry"
    is_scored = (truth != 0) | (not is_cytometry)
    unaided = found(frame)[0]
    scores = {
        "tables": "cytometry" if is_cytometry else "spreadsheets",
        "half": "other" if place % 2 else "tuning",
        "given": adjusted_rand_score(truth[is_scored], found(frame, truth[is_scored].nunique())[0][is_scored]),
        "unaided": adjusted_rand_score(truth[is_scored], unaided[is_scored]),
    }
    if not is_cytometry:
        kept = [most_rows(frame, FIRST_SEED + seed) for seed in range(4)]
        scores["without 5%"] = np.mean([adjusted_rand_score(unaided[each], found(frame[each])[0]) for each in kept])
        if unaided.max() > 0:
            scores["without 5%, if clustered"] = scores["without 5%"]
            scores["another seed"] = adjusted_rand_score(unaided, found(frame, seed=1)[0])
    return scores


def tables(folder):
    scores = pd.DataFrame(Parallel(-1)(delayed(scored)(path, k) for k, path in enumerate(labelled_tables(folder))))
    return pd.concat([scores, scores.assign(half="both")]).groupby(["tables", "half"]).mean()


def survivals(path):
    """Each cluster's stability, and whether it is still there, with a Jaccard index over 0.75, without 5% of rows."""
    warnings.simplefilter("ignore")
    frame = pd.read_csv(path).drop(columns="label")
    analysis = lcviz.analyse(frame)
    labels = analysis.labels.to_numpy()
    if labels.max() == 0:
        return []
    indices = last_of(iter_stability(analysis._analysis, analysis._result)).indices
    kept = [most_rows(frame, FIRST_SEED + seed) for seed in range(2)]
    others = [jaccard_indices(labels[each], len(indices), found(frame[each])[0], np.ones(each.sum())) for each in kept]
    return [
        {"stability": own, "survives": np.mean(each > 0.75)}
        for own, each in zip(indices, np.transpose(others), strict=True)
    ]


def stability(folder):
    paths = [path for path in labelled_tables(folder) if path.parent.name != "cytometry"]
    clusters = pd.DataFrame(itertools.chain(*Parallel(-1)(map(delayed(survivals), paths))))
    grades = pd.cut(clusters["stability"].round(2), [0, 0.6, 0.85, 1.01], right=False)
    return clusters.groupby(grades, observed=True)["survives"].agg(["mean", "size"])


def main():
    parts = {"no_groups": without_groups} | {part.__name__: part for part in (cuts, planted, power, tables, stability)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("folder", nargs="?")
    arguments = parser.parse_args()
    print(describe_machine(), end="\n\n")
    print(parts[arguments.part](arguments.folder).astype(float).round(3).to_string())


if __name__ == "__main__":
    main()
