"""`lcviz cluster`: a mixture of log-concave densities."""

import os
import time
from argparse import Namespace

from lcviz import LogConcaveMixture
from lcviz.cli.inputs import dataset_to_fit
from lcviz.cli.outputs import FIT_SUFFIXES, check_outputs, describe, fit_report
from lcviz.cli.report import Report
from lcviz.data.clusters import cluster_columns, compare_with_labels


def run(arguments: Namespace) -> Report:
    """Fit the mixture, and only then look at the labels."""
    check_outputs(arguments, FIT_SUFFIXES)
    dataset, notes = dataset_to_fit(arguments, arguments.labels)
    points = dataset.named_points()
    # After Ctrl-C, joblib's helper process tidies up. It need not report that as a leak.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    started = time.perf_counter()
    mixture = LogConcaveMixture(
        n_components=arguments.clusters,
        init=arguments.init,
        n_init=arguments.restarts,
        n_jobs=arguments.jobs,
        progress=True,
        random_state=arguments.seed,
    )
    mixture.fit(points, sample_weight=dataset.weights)
    notes.append(f"fitted in {time.perf_counter() - started:.2f} s")
    summary = describe(dataset) | {
        "method": mixture.components_[0].method_,
        "log_likelihood": float(mixture.log_likelihood_),
        "pieces": sum(int(component.n_pieces_) for component in mixture.components_),
        "iterations": int(mixture.n_iter_),
        "converged": bool(mixture.converged_),
        "weights": mixture.weights_.tolist(),
    }
    if dataset.labels is not None:
        agreement = compare_with_labels(mixture.predict(points), len(mixture.weights_), dataset.labels)
        summary |= {"misclassified": agreement.misclassified, "adjusted_rand": agreement.adjusted_rand}
    return fit_report(
        arguments, dataset, mixture, summary, lambda: cluster_columns(mixture.predict_proba(points)), notes
    )
