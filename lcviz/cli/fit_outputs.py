"""What `lcviz fit` does with its density: the certificate, the test and the files."""

from argparse import Namespace
from typing import Any

from lcviz.analysis.density import estimator_at
from lcviz.analysis.outputs import portable
from lcviz.analysis.value import Analysis
from lcviz.cli.fit_text import density_text
from lcviz.cli.outputs import finite_or_none, fit_report
from lcviz.cli.report import Report
from lcviz.data.export import with_results
from lcviz_core.solvers.snapshots import Snapshot


def report(
    arguments: Namespace, analysis: Analysis, method: str, last: Snapshot, summary: dict[str, Any], notes: list[str]
) -> Report:
    dataset = analysis.dataset
    density = estimator_at(analysis, method, last, progress=True)
    if arguments.certify:
        lower, upper = density.certify(max_gap=arguments.certify_gap, max_seconds=arguments.certify_seconds)
        summary |= {"lower_bound": float(lower), "upper_bound": finite_or_none(upper)}
        if upper - lower > arguments.certify_gap:
            notes.append(
                "note: The bounds are further apart than --certify-gap. To narrow them, raise --certify-seconds."
            )
    if arguments.test:
        test = density.log_concavity_test(n_jobs=arguments.jobs, random_state=analysis.choices.seed)
        summary |= {"log_concavity_p_value": test.p_value, "direction": test.direction.tolist()}
    return fit_report(
        arguments,
        analysis,
        portable(analysis, density),
        summary,
        lambda: with_results(dataset, {"log_density": density.score_samples(dataset.named_points())}),
        notes,
        density.plot,
        density_text(summary, dataset.title),
    )
