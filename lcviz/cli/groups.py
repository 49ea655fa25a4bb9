"""`lcviz fit --labels`: one density for each group, and the comparison of two."""

import time
from argparse import Namespace
from typing import Any

import numpy as np

from lcviz.cli.inputs import dataset_to_fit
from lcviz.cli.outputs import describe, far_rows_noted, finite_or_none, fit_report
from lcviz.cli.report import Report
from lcviz.data.dataset import Dataset, row_numbers
from lcviz.data.errors import counted, listed, quoted
from lcviz.estimators.classifier import LogConcaveClassifier, class_columns
from lcviz.estimators.density import DOMINATED
from lcviz.estimators.inference import N_SPLITS, iter_log_concavity_test
from lcviz.estimators.running import run_to_end
from lcviz.estimators.two_groups import N_RESAMPLES, compare_groups
from lcviz_core.arrays import Floats
from lcviz_core.density.checks import is_full_rank
from lcviz_core.density.sample import prepare_sample
from lcviz_core.errors import InputError
from lcviz_core.solvers.table import all_settings

_MOST_GROUPS = 100  # A column with more holds names or measurements.
_ROC_RATES = [0.01, 0.05, 0.1, 0.2, 0.5]


def check_options(arguments: Namespace) -> None:
    """Refuse an option that would have no effect."""
    defaults: dict[str, Any]
    if arguments.labels is None:
        defaults, reason = {"equal_priors": False, "cases": None, "resamples": None}, "needs groups. Add --labels COL"
    else:
        defaults = {"method": "auto", "max_seconds": None, "certify": False}
        defaults |= {setting.name: setting.default for setting in all_settings()}
        reason = "is for a single density. Leave it out, or leave out --labels"
    for name, default in defaults.items():
        if getattr(arguments, name) != default:
            raise InputError(f"--{name.replace('_', '-')} {reason}.")


def run(arguments: Namespace) -> Report:
    """Fit the labelled rows, and classify all of them."""
    dataset, notes = dataset_to_fit(arguments, arguments.labels)
    labels = np.asarray(dataset.labels)
    weights = (labels != "") * (1.0 if dataset.weights is None else dataset.weights)
    groups = {label: labels == label for label in _group_names(arguments, dataset)}
    if len(unlabelled := dataset.rows[labels == ""]):
        where = row_numbers(dataset.table, unlabelled)
        notes.append(f"note: {counted(len(unlabelled), 'row')} without a label: classified, but not fitted ({where}).")
    started = time.perf_counter()
    model = LogConcaveClassifier(
        "equal" if arguments.equal_priors else None, progress=True, random_state=arguments.seed
    )
    with far_rows_noted(dataset, DOMINATED, notes):
        model.fit(dataset.named_points(), labels, weights)
    notes.append(f"fitted in {time.perf_counter() - started:.2f} s")
    results = {"log_density": model.score_samples(dataset.points)} | class_columns(model, dataset.points)
    summary = describe(dataset) | {"training_errors": int(((results["class"] != labels) & (labels != "")).sum())}
    samples = {label: (dataset.points[rows], weights[rows]) for label, rows in groups.items()}
    if len(groups) == 2 and dataset.dimension == 1:
        summary |= _comparison(arguments, samples, notes)
    summary["groups"] = [
        {"label": label, "n": len(samples[label][0]), "prior": float(prior), "bandwidth": finite_or_none(bandwidth)}
        | (_test(arguments, *samples[label]) if arguments.test else {})
        for label, prior, bandwidth in zip(model.classes_, model.priors_, model.bandwidths_, strict=True)
    ]
    return fit_report(arguments, dataset, model, summary, lambda: results, notes)


def _group_names(arguments: Namespace, dataset: Dataset) -> list[str]:
    names = sorted(set(np.asarray(dataset.labels)) - {""})
    if not 2 <= len(names) <= _MOST_GROUPS:
        raise InputError(
            f"Column {quoted(arguments.labels)} has {counted(len(names), 'different label')} in the usable rows. "
            f"Choose a column that names from 2 to {_MOST_GROUPS} groups."
        )
    if (arguments.cases, arguments.resamples) != (None, None) and (len(names), dataset.dimension) != (2, 1):
        raise InputError(
            f"--cases and --resamples are for two groups on one column, and there are {len(names)} on "
            f"{dataset.dimension}. Leave them out, or choose other --labels or --columns."
        )
    if arguments.cases not in (None, *names):
        raise InputError(f"There is no group {quoted(arguments.cases)}. Give --cases one of {listed(names)}.")
    return names


def _comparison(arguments: Namespace, samples: dict[str, tuple[Floats, Floats]], notes: list[str]) -> dict[str, Any]:
    controls, cases = sorted(samples, key=lambda label: label == arguments.cases)
    (a, weights_a), (b, weights_b) = samples[cases], samples[controls]
    if not (is_full_rank(a) and is_full_rank(b)):
        notes.append("warning: A group has only one value, so there is no ROC curve and no test of a difference.")
        return {}
    result = compare_groups(
        a,
        b,
        weights_a=weights_a,
        weights_b=weights_b,
        n_resamples=arguments.resamples or N_RESAMPLES,
        n_jobs=arguments.jobs,
        progress=True,
        random_state=arguments.seed,
    )
    if result.auc < 0.5 and arguments.cases is None:
        notes.append(f"note: The area is below 0.5, since {quoted(cases)} is the lower group. Choose with --cases.")
    return {
        "cases": cases,
        "auc": result.auc,
        "auc_interval": list(result.auc_interval()),
        "false_positive_rates": _ROC_RATES,
        "true_positive_rates": result.roc(_ROC_RATES).tolist(),
        "difference_p_value": result.p_value,
    }


def _test(arguments: Namespace, points: Floats, weights: Floats) -> dict[str, Any]:
    try:
        sample = prepare_sample(points, weights)
    except InputError:  # The classifier has warned of this group.
        return {"log_concavity_p_value": None, "direction": None}
    steps = iter_log_concavity_test(sample, N_SPLITS, arguments.jobs, arguments.seed)
    test = run_to_end(steps, True, lambda _: "", N_SPLITS)
    return {"log_concavity_p_value": test.p_value, "direction": test.direction.tolist()}
