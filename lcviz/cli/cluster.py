"""`lcviz cluster`: a mixture of log-concave densities."""

import os
import time
from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from lcviz.cli.inputs import dataset_to_fit, selection_of
from lcviz.cli.outputs import FIT_SUFFIXES, check_outputs, describe, far_rows_noted, finite_or_none, fit_report
from lcviz.cli.report import Report
from lcviz.data.clusters import cluster_columns, compare_with_labels
from lcviz.data.dataset import Dataset
from lcviz.data.errors import counted
from lcviz.estimators.mixture import LogConcaveMixture, fitted_probabilities, snapshot_of
from lcviz.estimators.mixture_summary import summarise
from lcviz_core.arrays import Floats, Ints
from lcviz_core.errors import InputError
from lcviz_core.first_start import compile_on_all_cores
from lcviz_core.mixture.settings import SETTINGS

_SET_ASIDE = "Set aside as belonging to no cluster: {rows}. Correct them, or give --keep-outliers to fit them too."


def run(arguments: Namespace) -> Report:
    """Fit the mixture, and only then look at the labels."""
    check_outputs(arguments, (*FIT_SUFFIXES, ".html"))
    dataset, notes = dataset_to_fit(arguments, arguments.labels, arguments.known)
    points = dataset.named_points()
    # After Ctrl-C, joblib's helper process tidies up. It need not report that as a leak.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    compile_on_all_cores(dataset.dimension)
    started = time.perf_counter()
    mixture = LogConcaveMixture(
        n_components=arguments.clusters,
        n_jobs=arguments.jobs,
        progress=True,
        random_state=arguments.seed,
        **{setting.name: getattr(arguments, setting.name) for setting in SETTINGS if setting.option},
    )
    with far_rows_noted(dataset, _SET_ASIDE, notes):
        mixture.fit(points, sample_weight=dataset.weights, known_labels=_known_clusters(dataset, notes))
    choices = mixture.alternatives() if arguments.alternatives or arguments.alternative > 1 else [mixture]
    if arguments.alternative > len(choices):
        raise InputError(f"The data has only {counted(len(choices), 'clear alternative')}. Give a lower --alternative.")
    chosen = choices[arguments.alternative - 1]
    notes.append(f"fitted in {time.perf_counter() - started:.2f} s")
    summary = describe(dataset) | {
        "method": chosen.components_[0].method_,
        "pieces": sum(int(component.n_pieces_) for component in chosen.components_),
        "iterations": int(chosen.n_iter_),
        "converged": bool(chosen.converged_),
        "clusters": chosen.n_components_,
        **_partition_summary(chosen, dataset),
    }
    summary["separations"] = chosen.separations().tolist()
    summary["verdicts"] = _verdicts(chosen, chosen.stability() if arguments.stability else None)
    if arguments.levels:
        summary["levels"] = [_level_summary(level, dataset) for level in chosen.levels()]
    elif arguments.clusters == "auto" and chosen.n_components_ == 1:
        notes.append("note: The rows look like one cloud. --levels shows how they would be divided, and the evidence.")
    if arguments.alternatives:
        summary["alternatives"] = [_partition_summary(each, dataset) for each in choices]

    def results() -> dict[str, Any]:
        return cluster_columns(fitted_probabilities(chosen, points), chosen.outliers_)

    return fit_report(arguments, dataset, chosen, summary, results, notes, lambda: _page(arguments, dataset, chosen))


def _page(arguments: Namespace, dataset: Dataset, mixture: LogConcaveMixture) -> bytes:
    from lcviz.app.state.report import report_page  # Only this needs the app.

    selection = selection_of(arguments, dataset.table, arguments.labels, arguments.known)
    return report_page(dataset, selection, mixture, arguments.alternative - 1)


def _known_clusters(dataset: Dataset, notes: list[str]) -> Ints | None:
    """The known classes become the first clusters, in sorted order."""
    if dataset.known is None:
        return None
    codes, classes = pd.factorize(pd.Series(dataset.known).replace("", None), sort=True)
    notes += [f"note: Cluster {number} is {str(name)!r}." for number, name in enumerate(classes[:12], 1)]
    return np.asarray(codes)


def _verdicts(mixture: LogConcaveMixture, stability: Floats | None) -> list[dict[str, Any]]:
    """Clusters are numbered from 1."""
    verdicts: list[dict[str, Any]] = []
    for place, each in enumerate(summarise(snapshot_of(mixture))):
        verdicts.append({"kind": each.kind, "words": each.words(1)})
        if stability is not None:
            verdicts[-1]["stability"] = float(stability[place])
    return verdicts


def _level_summary(mixture: LogConcaveMixture, dataset: Dataset) -> dict[str, Any]:
    kinds = [each.kind for each in summarise(snapshot_of(mixture))]
    return {"clusters": mixture.n_components_, "kinds": kinds} | _partition_summary(mixture, dataset)


def _partition_summary(mixture: LogConcaveMixture, dataset: Dataset) -> dict[str, Any]:
    summary = {
        "log_likelihood": float(mixture.log_likelihood_),
        "selection_score": finite_or_none(mixture.selection_score_),
        "weights": mixture.weights_.tolist(),
        "outliers": int(mixture.outliers_.sum()),
    }
    if dataset.labels is not None:
        clusters = fitted_probabilities(mixture, dataset.named_points()).argmax(axis=1)
        agreement = compare_with_labels(clusters, mixture.n_components_, dataset.labels)
        summary |= {"misclassified": agreement.misclassified, "adjusted_rand": agreement.adjusted_rand}
    return summary
