"""`lcviz density`: a density of any shape, with nothing to tune."""

import time
from argparse import Namespace
from functools import partial
from typing import Any

import numpy as np

from lcviz.analysis.automatic import automatic_density, shape_of
from lcviz.analysis.outputs import automatic_table, portable
from lcviz.cli.fit_text import as_text, data_lines
from lcviz.cli.inputs import analysis_to_fit
from lcviz.cli.outputs import FIT_SUFFIXES, check_outputs, describe, fit_report
from lcviz.cli.report import Report
from lcviz.data.errors import counted
from lcviz.estimators.shape import shape_words
from lcviz_core.first_start import compile_on_all_cores


def run(arguments: Namespace) -> Report:
    check_outputs(arguments, FIT_SUFFIXES)
    analysis, notes = analysis_to_fit(arguments)
    dataset = analysis.dataset
    shape = shape_words(shape_of(analysis), dataset.names)
    compile_on_all_cores(dataset.dimension)
    started = time.perf_counter()
    density = automatic_density(analysis, progress=True)
    notes.append(f"fitted in {time.perf_counter() - started:.2f} s")
    log_density = density.score_samples(dataset.points)
    summary = {"shape": shape} | describe(dataset)
    summary |= {
        "log_likelihood": float(np.sum(log_density * (1 if dataset.weights is None else dataset.weights))),
        "members": [{"kind": kind, "weight": weight} for kind, weight in density.weights_.items()],
    }
    table = partial(automatic_table, analysis, density)
    words = _words(summary, dataset.title)
    return fit_report(arguments, analysis, portable(analysis, density), summary, table, notes, density.plot, words)


def _words(summary: dict[str, Any], title: str) -> str:
    """From the facts that --json prints."""
    lines = [
        f"Fitted a density to {counted(summary['n'], 'row')} of {title}.",
        f"Shape of the data: {summary['shape']}",
        *data_lines(summary),
        f"Log-likelihood: {summary['log_likelihood']:.2f}",
        "",
        "The density is a weighted average of several kinds of density, with these weights:",
    ]
    lines += [f"{member['weight']:7.1%}  {member['kind']}" for member in summary["members"]]
    return as_text(lines)
