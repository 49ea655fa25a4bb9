"""`lcviz score`: a saved model's log density at the rows of a table."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np

from lcviz import LogConcaveClassifier, LogConcaveMixture
from lcviz.cli.groups import class_columns
from lcviz.cli.inputs import column_list, column_name, find_column, fitted_names, load_model, read_input, reading_notes
from lcviz.cli.outputs import check_outputs, describe, finite_or_none, table_report
from lcviz.cli.report import Report, render
from lcviz.data.clusters import cluster_columns
from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError, counted, listed
from lcviz.data.export import TABLE_SUFFIXES, with_results
from lcviz.data.selection import Selection, select
from lcviz.data.table import Table, coordinate_names
from lcviz_core.arrays import Floats


def run(arguments: Namespace) -> Report:
    """Score every usable row, and with a mixture or a classifier also assign it."""
    check_outputs(arguments, TABLE_SUFFIXES)
    model = load_model(arguments)
    if arguments.labels is not None and not isinstance(model, LogConcaveClassifier):
        raise TableError("--labels is for a classifier, and this model is none. Make one with `lcviz fit --labels`.")
    dataset = _dataset_for(model, read_input(arguments), arguments)
    log_density = _log_density(model, dataset.points, arguments.smoothed)
    results: dict[str, Any] = {"log_density": log_density}
    if isinstance(model, LogConcaveMixture):
        results |= cluster_columns(model.predict_proba(dataset.points))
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
    columns = column_list(table, arguments.columns) or _matching_columns(table, fitted_names(model))
    weights, labels = column_name(table, arguments.weights), column_name(table, arguments.labels)
    dataset = select(table, Selection(columns, weights=weights, labels=labels))
    projection = model.projection_
    needed = model.n_features_in_ if projection is None else len(projection.columns)
    if dataset.dimension != needed:
        found = f"the table gives {dataset.dimension}: {listed(dataset.columns)}"
        raise TableError(f"The model needs {counted(needed, 'column')}, and {found}.", option="columns")
    if projection is None:
        return dataset
    return replace(dataset, points=projection.apply(dataset.points), names=projection.names, projection=projection)


def _matching_columns(table: Table, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """The model's columns, by name. None, for the measurements in order, if either side has no names of its own."""
    if names is None:
        return None
    found = tuple(find_column(table, name) for name in names)
    absent = [name for name in found if name not in table.columns]
    if not absent:
        return found
    if names == coordinate_names(len(names)) or tuple(table.columns) == coordinate_names(len(table.columns)):
        return None
    raise TableError(
        f"The model was fitted to {listed(names)}, and the table lacks {listed(absent)}. "
        "Name the columns that stand for them, in that order.",
        option="columns",
    )
