"""`lcviz score`: a saved model's log density, cluster or class at the rows of a table, and the shares of samples."""

from argparse import Namespace
from functools import partial
from typing import Any

import numpy as np

from lcviz import LogConcaveClassifier, LogConcaveMixture
from lcviz.analysis.assigning import Assigner, assigner_of_model
from lcviz.analysis.public import ClusterAnalysis, assigner_of
from lcviz.analysis.samples import Sample, Shares, sample_names, samples_of
from lcviz.analysis.saved import SUFFIX
from lcviz.cli.choices import column_list, column_name
from lcviz.cli.inputs import read_input, reading_notes
from lcviz.cli.models import chosen_density, saved_work
from lcviz.cli.outputs import check_outputs, describe, finite_or_none, table_report, with_files
from lcviz.cli.report import Report, as_json
from lcviz.cli.shares import share_makers, share_notes
from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError, counted, listed, quoted
from lcviz.data.export import TABLE_SUFFIXES, table_bytes, with_results
from lcviz.data.matching import dataset_for
from lcviz.data.selection import Selection
from lcviz.data.table import Table
from lcviz.estimators.classifier import class_columns
from lcviz_core.errors import InputError


def run(arguments: Namespace) -> Report:
    """Score every usable row, and with a mixture or a classifier also assign it."""
    check_outputs(arguments, TABLE_SUFFIXES)
    saved = saved_work(arguments)
    model = saved.model if isinstance(saved, ClusterAnalysis) else saved
    if arguments.labels is not None and not isinstance(model, LogConcaveClassifier):
        raise TableError("--labels is for a classifier, and this model is none. Make one with `lcviz fit --labels`.")
    counts_shares = bool(arguments.more or arguments.shares or arguments.by)
    if not isinstance(model, LogConcaveMixture):
        if counts_shares:
            raise TableError("Shares and several files are for clusters. Make a model with `lcviz cluster`.")
        return _scores(arguments, model)
    assigner = assigner_of(saved) if isinstance(saved, ClusterAnalysis) else assigner_of_model(model)
    return _several(arguments, assigner) if arguments.more else _clusters(arguments, assigner, counts_shares)


def _scores(arguments: Namespace, model: Any) -> Report:
    dataset = dataset_for(model, *_read(arguments, arguments.file, model))
    results, summary, notes = _densities(arguments, model, dataset)
    if isinstance(model, LogConcaveClassifier):
        results |= class_columns(model, dataset.points)
    if dataset.labels is not None:
        is_labelled, predicted = dataset.labels != "", results["class"].astype(str)
        wrong = is_labelled & (predicted != dataset.labels)
        summary |= {"labelled": int(is_labelled.sum()), "misclassified": int(wrong.sum())}
        if unknown := sorted(set(dataset.labels[is_labelled]) - set(model.classes_.astype(str))):
            notes.append(f"warning: The model has no class {listed(unknown)}, so those rows count as misclassified.")
    text = as_json(summary) if arguments.json else None
    return table_report(arguments, with_results(dataset, results), notes, text)


def _clusters(arguments: Namespace, assigner: Assigner, counts_shares: bool) -> Report:
    """Of one file."""
    model = assigner.mixtures[0]
    table, selection = _read(arguments, arguments.file, model)
    assignment = assigner.assign(table, selection, may_be_empty=False)
    column = column_name(table, arguments.by)
    shares = Shares(assigner, samples_of(assigner, assignment, table.title if column is None else "", column))
    if counts_shares and not arguments.output and not arguments.json:
        notes = [*reading_notes(assignment.top.dataset), *share_notes(shares)]
        return with_files(_shares_text(arguments, shares), notes, share_makers(arguments, shares))
    results, summary, notes = _densities(arguments, model, assignment.top.dataset)
    text = as_json(summary | _share_facts(shares)) if arguments.json else None
    rows = assigner.table_of(assignment, results)
    return table_report(arguments, rows, [*notes, *share_notes(shares)], text, share_makers(arguments, shares))


def _several(arguments: Namespace, assigner: Assigner) -> Report:
    """Only one file is in memory at a time."""
    if arguments.output:
        raise TableError("-o writes the rows of one file. For several, give --shares PATH, or score each alone.")
    files = [arguments.file, *arguments.more]
    samples: list[Sample] = []
    notes: list[str] = []
    for file, name in zip(files, sample_names(files), strict=True):
        try:
            found, remarks = _counted(arguments, assigner, file, name)
        except InputError as error:
            raise TableError(f"In {quoted(name)}: {error}", getattr(error, "option", None)) from error
        samples += found
        notes += [remark.replace(": ", f": In {quoted(name)}: ", 1) for remark in remarks]
    shares = Shares(assigner, samples)
    return with_files(_shares_text(arguments, shares), [*notes, *share_notes(shares)], share_makers(arguments, shares))


def _counted(arguments: Namespace, assigner: Assigner, file: str, name: str) -> tuple[list[Sample], list[str]]:
    table, selection = _read(arguments, file, assigner.mixtures[0])
    assignment = assigner.assign(table, selection)
    samples = samples_of(assigner, assignment, name, column_name(table, arguments.by))
    return samples, reading_notes(assignment.top.dataset)


def _read(arguments: Namespace, file: str, model: Any) -> tuple[Table, Selection]:
    own = Namespace(**vars(arguments) | {"file": file})
    if model.projection_ is not None and not file.endswith(SUFFIX):
        own.keep_codes |= model.projection_.reading.keep_codes
        own.compensate &= model.projection_.reading.compensate
    table = read_input(own)[0].table
    named = partial(column_name, table)
    return table, Selection(column_list(table, own.columns), named(own.weights), named(own.labels))


def _densities(arguments: Namespace, model: Any, dataset: Dataset) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    """The results for the rows, the summary, and notes."""
    log_density = chosen_density(model, arguments.smoothed).score_samples(dataset.points)
    is_complete = np.ones(len(log_density), np.bool_) if dataset.gaps is None else dataset.gaps == 0
    log_density[~is_complete] = np.nan  # A row with gaps has a cluster, but no one place to take the density at.
    notes = reading_notes(dataset)
    if outside := int(np.isneginf(log_density).sum()):
        notes.append(f"note: The density is zero at {counted(outside, 'row')}, outside the hull. Leave out --exact.")
    total = np.sum(log_density * (1 if dataset.weights is None else dataset.weights), where=is_complete)
    summary = describe(dataset) | {"log_likelihood": finite_or_none(float(total)), "outside": outside}
    results = {"log_density": log_density}
    if not isinstance(model, LogConcaveClassifier):
        results["tail_probability"] = np.where(is_complete, model.tail_probability(dataset.points), np.nan)
    return results, summary, notes


def _shares_text(arguments: Namespace, shares: Shares) -> str:
    if arguments.json:
        return as_json(_share_facts(shares))
    return "" if arguments.shares else table_bytes(shares.table(), ".csv").decode("utf-8-sig")


def _share_facts(shares: Shares) -> dict[str, Any]:
    samples = [
        {
            "sample": sample.name,
            "rows": counts.tolist(),
            "set_aside": sample.set_aside,
            "fits_badly": bool(sample.misfit),
        }
        for sample, counts in zip(shares.samples, shares.counts, strict=True)
    ]
    return {"leaves": [leaf.title for leaf in shares.leaves], "samples": samples}
