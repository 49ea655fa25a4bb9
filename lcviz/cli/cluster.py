"""`lcviz cluster`: a mixture of log-concave densities."""

import os
import time
from argparse import Namespace
from functools import partial
from typing import Any

from lcviz.analysis.assigning import Assigner
from lcviz.analysis.clusters import Clustered, clustered, iter_alternatives, known_classes, levels_of
from lcviz.analysis.evidence import division_of
from lcviz.analysis.leaves import all_nodes, nested_table
from lcviz.analysis.naming import cluster_names, unused_names
from lcviz.analysis.outputs import portable_mixture
from lcviz.analysis.public import ClusterAnalysis
from lcviz.analysis.samples import Shares, samples_of
from lcviz.analysis.stability import iter_stability
from lcviz.analysis.value import Analysis
from lcviz.cli.choices import column_name
from lcviz.cli.cluster_text import cluster_text, shares_text
from lcviz.cli.importing import quick_imports
from lcviz.cli.inputs import analysis_to_fit
from lcviz.cli.outputs import FIT_SUFFIXES, check_outputs, describe, finite_or_none, fit_report, shape_paths
from lcviz.cli.report import Report
from lcviz.cli.shares import share_makers, share_notes
from lcviz.data.dataset import row_numbers
from lcviz.data.errors import listed
from lcviz.data.export import TABLE_SUFFIXES
from lcviz.data.selection import labels_in
from lcviz.estimators.running import run_to_end
from lcviz.estimators.verdicts import ALONE, count_words, division_words, verdict_words, verdicts_of
from lcviz.figures.backends import load_backends
from lcviz_core.compute.lazy import last_of
from lcviz_core.first_start import compile_on_all_cores
from lcviz_core.inference.stability import RESAMPLES
from lcviz_core.inference.verdicts import Verdict
from lcviz_core.mixture.first_search import compile_search_on_all_cores

_SET_ASIDE = "Set aside as far from every cluster: {rows}. Correct them, or give --keep-outliers to fit them too."


def run(arguments: Namespace) -> Report:
    """Fit the mixture, and only then look at the labels."""
    check_outputs(arguments, (*FIT_SUFFIXES, ".html"))
    analysis, notes = analysis_to_fit(arguments)
    dataset = analysis.dataset
    if (column := column_name(analysis.table, arguments.by)) is not None:
        labels_in(analysis.table, column)  # A wrong name is refused before the fit.
    # After Ctrl-C, joblib's helper process tidies up. It need not report that as a leak.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    needs_tents = _needs_tents(arguments)
    compile_search_on_all_cores()
    if needs_tents:
        compile_on_all_cores(dataset.dimension)
    started = time.perf_counter()
    result = clustered(analysis, progress=True, n_jobs=arguments.jobs, may_defer=not needs_tents)
    chosen, clustering = result
    notes += [f"note: Cluster {number} is {name!r}." for number, name in enumerate(known_classes(dataset)[1][:12], 1)]
    if clustering.strays.any():
        notes.append("warning: " + _SET_ASIDE.format(rows=row_numbers(dataset.table, dataset.rows[clustering.strays])))
    if unused := unused_names(analysis, clustering):
        notes.append(f"note: No cluster now has the rows that were named {listed(unused)}.")
    if arguments.verbose:
        notes.append(f"fitted in {time.perf_counter() - started:.2f} s")
    summary = describe(dataset)
    if needs_tents:
        summary |= {
            "method": chosen.components_[0].method_,
            "pieces": sum(int(component.n_pieces_) for component in chosen.components_),
            "iterations": int(chosen.n_iter_),
            "converged": bool(chosen.converged_),
        }
    summary["clusters"] = chosen.n_components_
    summary |= _partition_summary(result) if needs_tents else _rows_summary(result)
    if any(names := cluster_names(analysis, clustering)):
        summary["names"] = list(names)
    summary |= _evidence(analysis, result, arguments)
    if arguments.levels:
        summary["levels"] = [_level_summary(level) for level in levels_of(analysis, result)]
    elif analysis.choices.partition.count == "auto" and clustering.count == 1 and not result.search_result.division:
        notes.append("note: The rows look like a single cluster. Add --levels to see how lcviz would divide them.")
    if arguments.alternatives:
        found = last_of(iter_alternatives(analysis, n_jobs=arguments.jobs))
        summary["alternatives"] = list(map(_partition_summary, found))

    assigner = Assigner(all_nodes(analysis, result))
    shares = None
    if arguments.shares or column is not None:
        samples = samples_of(assigner, assigner.own, dataset.title if column is None else "", column)
        shares = Shares(assigner, samples, column)
        notes += share_notes(shares)
    sizes = assigner.sizes(assigner.own_codes)
    leaves = {leaf.title: int(sizes[leaf.code]) for leaf in assigner.leaves if not leaf.is_spare}
    opened = leaves if len(assigner.nodes) > 1 else {}
    words = cluster_text(summary, dataset.title, clustering.sizes.tolist(), opened, arguments.verbose)
    if shares is not None and not arguments.shares:
        words += "\n" + shares_text(shares)
    # Only the model's own file needs what the mixture must know to place new rows.
    is_saved = any(path.suffix.lower() == ".npz" for path in arguments.output)
    return fit_report(
        arguments,
        analysis,
        portable_mixture(analysis, result) if is_saved else chosen,
        summary,
        partial(nested_table, list(assigner.nodes)),
        notes,
        ClusterAnalysis(analysis, result).plot,
        words,
        partial(_page, analysis, result, arguments.row_names, shares if column else None),
        None if shares is None else share_makers(arguments, shares),
    )


def _needs_tents(arguments: Namespace) -> bool:
    """Each cluster's density assigns no row, so the printed result and a table of the rows do not wait for it."""
    is_for_rows = all(path.suffix.lower() in TABLE_SUFFIXES for path in arguments.output)
    has_more = arguments.json or arguments.levels or arguments.alternatives or shape_paths(arguments)
    uses_them = arguments.preset == "paper" or arguments.shares or arguments.by
    return bool(has_more or uses_them or not is_for_rows)


def _page(analysis: Analysis, result: Clustered, names_rows: bool, shares: Shares | None) -> bytes:
    with quick_imports():  # They bring HoloViews, which is slow.
        from lcviz.app.tabs.cluster.report import report_page

        load_backends()

    return report_page(analysis, result, compares=True, names_rows=names_rows, shares=shares)


def _evidence(analysis: Analysis, result: Clustered, arguments: Namespace) -> dict[str, Any]:
    """What the tests, and the resamples if they are asked for, say of the clusters and their number."""
    verdicts = list(map(_verdict_summary, verdicts_of(result.search_result))) or [{"kind": "alone", "words": ALONE}]
    evidence: dict[str, Any] = {"separations": result.mixture.separations().tolist(), "verdicts": verdicts}
    if (found := division_of(result)) is not None:
        division, profiles = found
        columns = [profile.column for profile in profiles[:3]]
        evidence["possible_division"] = {
            "words": f"{division_words(division)} The two clusters would differ most in {listed(columns)}. "
            "To get them, give -k 2.",
            "weights": sorted(division.shares, reverse=True),
            "one_cloud_p_value": division.one_cloud,
        }
    if arguments.stability:
        resamples = iter_stability(analysis, result, arguments.jobs)
        stability = run_to_end(resamples, True, lambda _: "resampling", RESAMPLES)
        for verdict, index in zip(verdicts, stability.indices, strict=True):
            verdict["stability"] = float(index)
        evidence["clusters_in_resamples"] = {"words": count_words(stability), "counts": list(stability.counts)}
    return evidence


def _verdict_summary(verdict: Verdict) -> dict[str, Any]:
    """Clusters are numbered from 1."""
    return {
        "kind": verdict.kind,
        "words": verdict_words(verdict, 1),
        "neighbour": verdict.neighbour + 1,
        "depth": verdict.depth,
        "p_value": verdict.one_peak,
        "one_cloud_p_value": verdict.one_cloud,
        "too_few_rows": verdict.has_too_few_rows,
    }


def _level_summary(level: Clustered) -> dict[str, Any]:
    kinds = [verdict.kind for verdict in verdicts_of(level.snapshot)] or ["alone"]
    return {"clusters": level.clustering.count, "kinds": kinds} | _partition_summary(level)


def _partition_summary(result: Clustered) -> dict[str, Any]:
    mixture = result.mixture
    summary = {
        "log_likelihood": float(mixture.log_likelihood_),
        "selection_score": finite_or_none(mixture.selection_score_),
        "weights": mixture.weights_.tolist(),
    }
    return summary | _rows_summary(result)


def _rows_summary(result: Clustered) -> dict[str, Any]:
    clustering = result.clustering
    summary: dict[str, Any] = {"outliers": int(clustering.strays.sum())}
    if (agreement := clustering.agreement) is not None:
        summary |= {"misclassified": agreement.misclassified, "adjusted_rand": agreement.adjusted_rand}
    return summary
