"""`lcviz score`: a saved model's log density at the rows of a table."""

from argparse import Namespace
from typing import Any

import numpy as np

from lcviz import LogConcaveClassifier, LogConcaveMixture
from lcviz.analysis.clustering import Clustering
from lcviz.analysis.outputs import named_cluster_columns
from lcviz.analysis.saved import SUFFIX
from lcviz.cli.choices import column_list, column_name
from lcviz.cli.inputs import read_input, reading_notes
from lcviz.cli.models import chosen_density, saved_model
from lcviz.cli.outputs import check_outputs, describe, finite_or_none, table_report
from lcviz.cli.report import Report, render
from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError, counted, listed
from lcviz.data.export import TABLE_SUFFIXES, with_results
from lcviz.data.matching import dataset_for
from lcviz.data.selection import Selection
from lcviz.data.table import Table
from lcviz.estimators.base import saved_names
from lcviz.estimators.classifier import class_columns


def run(arguments: Namespace) -> Report:
    """Score every usable row, and with a mixture or a classifier also assign it."""
    check_outputs(arguments, TABLE_SUFFIXES)
    model = saved_model(arguments)
    if arguments.labels is not None and not isinstance(model, LogConcaveClassifier):
        raise TableError("--labels is for a classifier, and this model is none. Make one with `lcviz fit --labels`.")
    if model.projection_ is not None and model.projection_.reading.keep_codes and not arguments.file.endswith(SUFFIX):
        arguments.keep_codes = True
    if model.projection_ is not None and not arguments.file.endswith(SUFFIX):
        arguments.compensate &= model.projection_.reading.compensate
    dataset = _dataset_for(model, read_input(arguments)[0].table, arguments)
    log_density = chosen_density(model, arguments.smoothed).score_samples(dataset.points)
    is_complete = np.ones(len(log_density), np.bool_) if dataset.gaps is None else dataset.gaps == 0
    log_density[~is_complete] = np.nan  # A row with gaps has a cluster, but no one place to take the density at.
    results: dict[str, Any] = {"log_density": log_density}
    if not isinstance(model, LogConcaveClassifier):
        results["tail_probability"] = np.where(is_complete, model.tail_probability(dataset.points), np.nan)
    if isinstance(model, LogConcaveMixture):
        results |= named_cluster_columns(Clustering.of_new_rows(dataset, model), saved_names(model))
    elif isinstance(model, LogConcaveClassifier):
        results |= class_columns(model, dataset.points)
    notes = reading_notes(dataset)
    if outside := int(np.isneginf(log_density).sum()):
        notes.append(f"note: The density is zero at {counted(outside, 'row')}, outside the hull. Leave out --exact.")
    total = np.sum(log_density * (1 if dataset.weights is None else dataset.weights), where=is_complete)
    summary = describe(dataset) | {"log_likelihood": finite_or_none(float(total)), "outside": outside}
    if dataset.labels is not None:
        is_labelled, predicted = dataset.labels != "", results["class"].astype(str)
        wrong = is_labelled & (predicted != dataset.labels)
        summary |= {"labelled": int(is_labelled.sum()), "misclassified": int(wrong.sum())}
        if unknown := sorted(set(dataset.labels[is_labelled]) - set(model.classes_.astype(str))):
            notes.append(f"warning: The model has no class {listed(unknown)}, so those rows count as misclassified.")
    text = render(summary, as_json=True) if arguments.json else None
    return table_report(arguments, with_results(dataset, results), notes, text)


def _dataset_for(model: Any, table: Table, arguments: Namespace) -> Dataset:
    weights, labels = column_name(table, arguments.weights), column_name(table, arguments.labels)
    return dataset_for(model, table, Selection(column_list(table, arguments.columns), weights, labels))
