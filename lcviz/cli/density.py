"""`lcviz density`: a density of any shape, with nothing to tune."""

import time
from argparse import Namespace

import numpy as np
import pandas as pd

from lcviz.analysis.automatic import automatic_density
from lcviz.analysis.outputs import portable
from lcviz.cli.inputs import analysis_to_fit
from lcviz.cli.outputs import FIT_SUFFIXES, check_outputs, describe, fit_report
from lcviz.cli.report import Report
from lcviz.data.export import with_results
from lcviz.estimators.shape import shape_words
from lcviz_core.density.sample import prepare_sample
from lcviz_core.first_start import compile_on_all_cores
from lcviz_core.inference.shape import departures


def run(arguments: Namespace) -> Report:
    check_outputs(arguments, FIT_SUFFIXES)
    analysis, notes = analysis_to_fit(arguments)
    dataset = analysis.dataset
    sample = prepare_sample(dataset.points, dataset.weights, dataset.names)
    compile_on_all_cores(dataset.dimension)
    started = time.perf_counter()
    density = automatic_density(analysis, progress=True)
    notes.append(f"fitted in {time.perf_counter() - started:.2f} s")
    log_density = density.score_samples(dataset.points)
    summary = {"shape": shape_words(departures(sample), dataset.names)} | describe(dataset)
    summary |= {
        "log_likelihood": float(np.sum(log_density * (1 if dataset.weights is None else dataset.weights))),
        "members": [{"kind": kind, "weight": weight} for kind, weight in density.weights_.items()],
    }

    def table() -> pd.DataFrame:
        tails = density.tail_probability(dataset.points)
        return with_results(dataset, {"log_density": log_density, "tail_probability": tails})

    return fit_report(arguments, analysis, portable(analysis, density), summary, table, notes, density.plot)
