"""`lcviz fit`: one log-concave density, or with --labels one for each group."""

import os
import time
from argparse import Namespace

from lcviz.analysis.density import fitted_density
from lcviz.analysis.outputs import portable
from lcviz.cli import groups
from lcviz.cli.inputs import analysis_to_fit
from lcviz.cli.outputs import FIT_SUFFIXES, check_outputs, describe, far_rows_noted, finite_or_none, fit_report
from lcviz.cli.report import Report
from lcviz.data.export import with_results
from lcviz.estimators.density import DOMINATED
from lcviz_core.first_start import compile_on_all_cores


def run(arguments: Namespace) -> Report:
    """Fit, and certify and test if asked to."""
    check_outputs(arguments, FIT_SUFFIXES)
    groups.check_options(arguments)
    # After Ctrl-C, joblib's helper process tidies up. It need not report that as a leak.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    if arguments.labels is not None:
        return groups.run(arguments)
    analysis, notes = analysis_to_fit(arguments)
    dataset = analysis.dataset
    compile_on_all_cores(dataset.dimension)
    started = time.perf_counter()
    with far_rows_noted(dataset, DOMINATED, notes):
        density = fitted_density(analysis, progress=True)
    notes.append(f"fitted in {time.perf_counter() - started:.2f} s")
    summary = describe(dataset) | {
        "method": density.method_,
        "log_likelihood": float(density.log_likelihood_),
        "pieces": int(density.n_pieces_),
        "iterations": int(density.n_iter_),
        "converged": bool(density.converged_),
    }
    if arguments.certify:
        lower, upper = density.certify(max_gap=arguments.certify_gap, max_seconds=arguments.certify_seconds)
        summary |= {"lower_bound": float(lower), "upper_bound": finite_or_none(upper)}
        if upper - lower > arguments.certify_gap:
            notes.append("note: The bounds are further apart than --certify-gap. More --certify-seconds narrow them.")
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
    )
