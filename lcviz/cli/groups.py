"""`lcviz fit --labels`: one density for each group, and the comparison of two."""

import time
from argparse import Namespace
from functools import partial
from typing import Any

import numpy as np

from lcviz.analysis.checks import iter_verdicts
from lcviz.analysis.groups import (
    MOST_GROUPS,
    Groups,
    cases_code,
    groups_of,
    iter_classifier,
    iter_comparison,
    unlabelled_note,
)
from lcviz.analysis.outputs import classifier_columns, portable
from lcviz.analysis.value import Analysis
from lcviz.cli.fit_text import groups_text
from lcviz.cli.inputs import analysis_to_fit
from lcviz.cli.outputs import describe, finite_or_none, fit_report
from lcviz.cli.report import Report
from lcviz.data.dataset import row_numbers
from lcviz.data.errors import listed, quoted
from lcviz.data.export import with_results
from lcviz.estimators.running import run_to_end
from lcviz.estimators.solving import DOMINATED
from lcviz.estimators.two_groups import N_RESAMPLES, SCALE_NOTES, GroupComparison
from lcviz_core.errors import InputError

_ROC_RATES = [0.01, 0.05, 0.1, 0.2, 0.5]


def run(arguments: Namespace) -> Report:
    """Fit the labelled rows, and classify all of them."""
    analysis, notes = analysis_to_fit(arguments)
    dataset, groups = analysis.dataset, groups_of(analysis)
    if (arguments.cases, arguments.resamples) != (None, None) and not groups.can_be_compared:
        raise InputError(
            f"--cases and --resamples are for two groups on one column, and there are {len(groups.names)} on "
            f"{dataset.dimension}: {listed(groups.names)}. Leave them out, or choose other --labels or --columns."
        )
    cases = groups.names[cases_code(analysis, groups)] if groups.can_be_compared else ""
    if note := unlabelled_note(analysis, groups):
        notes.append(f"note: {note}")

    started = time.perf_counter()
    last = run_to_end(iter_classifier(analysis, groups), True, lambda step: f"of {step.total}")
    model = last.classifier
    assert model is not None
    notes += [f"warning: {note}" for note in last.notes]
    if last.far_rows:
        notes.append(
            "warning: " + DOMINATED.format(rows=row_numbers(dataset.table, dataset.rows[sorted(last.far_rows)]))
        )
    notes.append(f"fitted in {time.perf_counter() - started:.2f} s")

    results = classifier_columns(model, dataset.points)
    errors = (results["class"] != dataset.labels) & (groups.codes >= 0)
    summary: dict[str, Any] = describe(dataset) | {"training_errors": int(errors.sum())}
    if dataset.weights is not None:
        summary["weight_of_errors"] = float(groups.totals(errors).sum())
    comparison = _comparison(arguments, analysis, groups, cases, notes) if groups.can_be_compared else None
    if comparison is not None:
        summary |= _comparison_summary(comparison, cases)
    sizes = np.bincount(groups.codes[groups.codes >= 0]).tolist()
    summary["groups"] = [
        {"label": label, "n": size, "prior": float(prior), "bandwidth": finite_or_none(bandwidth)}
        for label, size, prior, bandwidth in zip(model.classes_, sizes, model.priors_, model.bandwidths_, strict=True)
    ]
    if automatic := model.classes_[model.automatic_].tolist():
        notes.append(f"note: These groups are not log-concave, so each has an automatic density: {listed(automatic)}.")
    if dataset.weights is not None:
        for facts, weight in zip(summary["groups"], groups.totals(groups.codes >= 0), strict=True):
            facts["weight"] = float(weight)
    if arguments.test:
        verdicts = run_to_end(iter_verdicts(analysis, MOST_GROUPS, arguments.jobs), True, lambda _: "testing")
        for facts, test in zip(summary["groups"], verdicts.tests.values(), strict=True):
            facts |= {"log_concavity_p_value": test and test.p_value, "direction": test and test.direction.tolist()}
    table = partial(with_results, dataset, results)

    def plot(kind: str, **options: Any) -> Any:
        """Of two groups on one column, the usual figure is their ROC curve."""
        if comparison is not None and "plot" not in arguments.given:
            return comparison.plot(title=f"Cases: {cases}", **options)
        return model.plot(kind, X=dataset.points, y=dataset.labels, **options)

    words = groups_text(summary, dataset.title)
    return fit_report(arguments, analysis, portable(analysis, model), summary, table, notes, plot, words)


def _comparison(
    arguments: Namespace, analysis: Analysis, groups: Groups, cases: str, notes: list[str]
) -> GroupComparison | None:
    resamples = arguments.resamples or N_RESAMPLES
    try:
        steps = iter_comparison(analysis, groups, resamples, arguments.jobs)
    except InputError as error:
        notes.append(f"warning: {error}")
        return None
    result = run_to_end(steps, True, lambda step: f"p = {step.p_value:.3f}", resamples)
    if result.auc < 0.5 and analysis.choices.cases is None:
        notes.append(
            f"note: The area is below 0.5, because {quoted(cases)} has the lower values. "
            "Name the other group in --cases."
        )
    if result.scale in SCALE_NOTES:
        notes.append(f"{'warning' if result.scale == 'ranks' else 'note'}: {SCALE_NOTES[result.scale]}")
    if result.scale == "log":
        notes.append("note: The classifier is fitted to the values as they are. Try --log with this column.")
    return result


def _comparison_summary(result: GroupComparison, cases: str) -> dict[str, Any]:
    return {
        "cases": cases,
        "auc": result.auc,
        "auc_interval": list(result.auc_interval()),
        "empirical_auc": result.empirical_auc,
        "roc_scale": result.scale,
        "false_positive_rates": _ROC_RATES,
        "true_positive_rates": result.roc(_ROC_RATES).tolist(),
        "empirical_true_positive_rates": result.empirical_roc(_ROC_RATES).tolist(),
        "difference_p_value": result.p_value,
    }
