"""`lcviz fit`: one log-concave density, or with --labels one for each group.

A plain fit imports neither scikit-learn nor most of SciPy, which would take longer than all the rest.
"""

import os
import time
import warnings
from argparse import Namespace
from importlib import import_module
from typing import Any

from lcviz.analysis.density import start_density
from lcviz.cli.fit_text import density_text
from lcviz.cli.inputs import analysis_to_fit
from lcviz.cli.outputs import FIT_SUFFIXES, check_outputs, describe, far_rows_noted, shape_paths
from lcviz.cli.report import Report, announced, as_json
from lcviz.estimators.shape import shape_words
from lcviz.estimators.solving import DOMINATED, last_step, unconverged
from lcviz_core.errors import InputError
from lcviz_core.first_start import compile_on_all_cores
from lcviz_core.inference.shape import departures
from lcviz_core.solvers.table import all_settings


def run(arguments: Namespace) -> Report:
    check_outputs(arguments, FIT_SUFFIXES)
    _check_options(arguments)
    # After Ctrl-C, joblib's helper process tidies up. It need not report that as a leak.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    if arguments.labels is not None:
        return import_module("lcviz.cli.groups").run(arguments)
    analysis, notes = analysis_to_fit(arguments)
    dataset = analysis.dataset
    with far_rows_noted(dataset, DOMINATED, notes):
        method, snapshots = start_density(analysis)
    with announced("compiling the solver, once for each number of columns on this computer"):
        compile_on_all_cores(dataset.dimension)
    started = time.perf_counter()
    last = last_step(snapshots, progress=True)
    if not last.converged:
        warnings.warn(
            unconverged(last, "--max-seconds" if "max_seconds" in dict(analysis.choices.solver) else ""), stacklevel=1
        )
    notes.append(f"fitted in {time.perf_counter() - started:.2f} s")
    found = departures(last.sample)
    if found:
        notes.append("warning: A log-concave density fits this data badly. `lcviz density` fits data of any shape.")
    summary = {"shape": shape_words(found, dataset.names)} | describe(dataset)
    summary |= {
        "method": method,
        "log_likelihood": float(last.objective),
        "pieces": int(last.n_pieces),
        "iterations": int(last.iteration),
        "converged": bool(last.converged),
    }
    if arguments.certify or arguments.test or arguments.output or shape_paths(arguments):
        return import_module("lcviz.cli.fit_outputs").report(arguments, analysis, method, last, summary, notes)
    return Report(as_json(summary) if arguments.json else density_text(summary, dataset.title), notes)


def _check_options(arguments: Namespace) -> None:
    """Refuse an option that would have no effect."""
    defaults: dict[str, Any]
    if arguments.labels is None:
        defaults, reason = {"equal_priors": False, "cases": None, "resamples": None}, "needs groups. Add --labels COL"
    else:
        defaults = {"method": "auto", "max_seconds": None, "certify": False, "cells": None, "contours": None}
        defaults |= {setting.name: setting.default for setting in all_settings()}
        reason = "is for a single density. Leave it out, or leave out --labels"
    for name, default in defaults.items():
        if getattr(arguments, name) != default:
            raise InputError(f"--{name.replace('_', '-')} {reason}.")
