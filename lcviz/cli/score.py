"""`lcviz score`: a saved model's log density at the rows of a table."""

from argparse import Namespace
from typing import Any

import numpy as np

from lcviz import LogConcaveClassifier, LogConcaveMixture
from lcviz.analysis.clustering import Clustering
from lcviz.analysis.outputs import named_cluster_columns
from lcviz.analysis.value import applied_dataset
from lcviz.cli.choices import column_list, column_name
from lcviz.cli.inputs import read_input, reading_notes
from lcviz.cli.models import saved_model
from lcviz.cli.outputs import check_outputs, describe, finite_or_none, table_report
from lcviz.cli.report import Report, render
from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError, counted, listed
from lcviz.data.export import TABLE_SUFFIXES, with_results
from lcviz.data.selection import Selection
from lcviz.data.table import Table
from lcviz.estimators.classifier import class_columns
from lcviz.estimators.provenance import provenance_of
from lcviz_core.arrays import Floats


def run(arguments: Namespace) -> Report:
    """Score every usable row, and with a mixture or a classifier also assign it."""
    check_outputs(arguments, TABLE_SUFFIXES)
    model = saved_model(arguments)
    if arguments.labels is not None and not isinstance(model, LogConcaveClassifier):
        raise TableError("--labels is for a classifier, and this model is none. Make one with `lcviz fit --labels`.")
    dataset = _dataset_for(model, read_input(arguments)[0].table, arguments)
    log_density = _log_density(model, dataset.points, arguments.smoothed)
    results: dict[str, Any] = {"log_density": log_density}
    if isinstance(model, LogConcaveMixture):
        results |= named_cluster_columns(Clustering.of_new_rows(dataset, model), provenance_of(model).cluster_names)
    elif isinstance(model, LogConcaveClassifier):
        results |= class_columns(model, dataset.points)
    notes = reading_notes(dataset)
    if outside := int(np.isneginf(log_density).sum()):
        notes.append(f"note: The density is zero at {counted(outside, 'row')}, outside the hull. See --smoothed.")
    total = log_density.sum() if dataset.weights is None else log_density @ dataset.weights
    summary = describe(dataset) | {"log_likelihood": finite_or_none(float(total)), "outside": outside}
    if dataset.labels is not None:
        is_labelled, predicted = dataset.labels != "", results["class"].astype(str)
        wrong = is_labelled & (predicted != dataset.labels)
        summary |= {"labelled": int(is_labelled.sum()), "misclassified": int(wrong.sum())}
        if unknown := sorted(set(dataset.labels[is_labelled]) - set(model.classes_.astype(str))):
            notes.append(f"warning: The model has no class {listed(unknown)}, so those rows count as misclassified.")
    text = render(summary, as_json=True) if arguments.json else None
    return table_report(arguments, with_results(dataset, results), notes, text)


def _log_density(model: Any, points: Floats, smoothed: bool) -> Floats:
    needs_smoothing = smoothed and not isinstance(model, LogConcaveClassifier)
    return (model.smoothed() if needs_smoothing else model).score_samples(points)


def _dataset_for(model: Any, table: Table, arguments: Namespace) -> Dataset:
    weights, labels = column_name(table, arguments.weights), column_name(table, arguments.labels)
    return applied_dataset(model, table, Selection(column_list(table, arguments.columns), weights, labels))
