"""What `lcviz cluster` prints: the result in plain words, and with --verbose also the evidence."""

from typing import Any

from lcviz.analysis.samples import Shares
from lcviz.cli.fit_text import as_text, columns_line
from lcviz.data.errors import counted
from lcviz.estimators.verdicts import ALONE, FINDINGS

_KINDS = {
    "apart": "apart from the rest",
    "too few rows": "perhaps apart (too few rows to tell)",
    "overlapping": "overlapping a neighbour",
    "cut": "not distinct from a neighbour",
}


def cluster_text(
    summary: dict[str, Any], title: str, sizes: list[int], leaves: dict[str, int], is_verbose: bool
) -> str:
    """From the facts that --json prints, each cluster's rows, and the rows in each leaf if parts were opened."""
    count = summary["clusters"]
    kinds = ["too few rows" if verdict.get("too_few_rows") else verdict["kind"] for verdict in summary["verdicts"]]
    lead = f"{counted(count, 'cluster')} in {counted(summary['n'], 'row')} of {title}"
    lines = [f"{lead}: {_kinds_text(kinds)}." if count > 1 else f"{lead}.", ""]
    names = summary.get("names", [""] * count)
    for number, (verdict, kind, name, size) in enumerate(zip(summary["verdicts"], kinds, names, sizes, strict=True), 1):
        finding = verdict["words"] if is_verbose else FINDINGS.get(kind, ALONE)
        about = f"{counted(size, 'row')}, {size / max(sum(sizes), 1):.0%}"
        stability = f" Stability {verdict['stability']:.2f}." if "stability" in verdict else ""
        lines.append(f"Cluster {number} ({f'{name}; ' if name else ''}{about}) {finding}.{stability}")
    last = columns_line(summary) if is_verbose else "Add --verbose to see the evidence and the columns that were used."
    lines += ["", *_further_lines(summary), last]
    if leaves:
        lines += [
            "",
            "With the clusters inside the opened clusters:",
            *(f"  {path}: {counted(size, 'row')}" for path, size in leaves.items()),
        ]
    for noun in ("level", "alternative"):
        if partitions := summary.get(f"{noun}s"):
            lines += ["", *(f"{noun} {number}: {_partition_text(each)}" for number, each in enumerate(partitions, 1))]
    return as_text(lines)


def shares_text(shares: Shares) -> str:
    lines = ["Each cluster's share of each sample:"]
    for sample, own in zip(shares.samples, shares.shares, strict=True):
        parts = (f"{leaf.title} {share:.1%}" for leaf, share in zip(shares.leaves, own, strict=True))
        lines.append(f"  {sample.name}: {', '.join(parts) if sample.counts.any() else 'no row has a cluster'}")
    return as_text(lines)


def _further_lines(summary: dict[str, Any]) -> list[str]:
    lines = []
    if "possible_division" in summary:
        lines.append(summary["possible_division"]["words"])
    if "clusters_in_resamples" in summary:
        lines.append(f"Number of clusters when some rows are left out: {summary['clusters_in_resamples']['words']}.")
    if "adjusted_rand" in summary:
        lines.append(f"Compared with the labels: {_agreement_text(summary)}.")
    if summary["outliers"]:
        lines.append(
            f"Far from every cluster, but counted in the likeliest cluster: {counted(summary['outliers'], 'row')}."
        )
    if "left_out" in summary:
        lines.append(f"Left out, and in no cluster: {counted(summary['left_out'], 'row')}.")
    if not summary.get("converged", True):
        lines.append("The fit was stopped before it had converged.")
    return lines


def _kinds_text(kinds: list[str]) -> str:
    if set(kinds) == {"apart"}:
        return "each is apart from the rest"
    return ", ".join(f"{kinds.count(kind)} {words}" for kind, words in _KINDS.items() if kind in kinds)


def _partition_text(partition: dict[str, Any]) -> str:
    shares = ", ".join(f"{weight:.0%}" for weight in partition["weights"])
    facts = [f"{counted(len(partition['weights']), 'cluster')} with {shares} of the rows"]
    if len(kinds := partition.get("kinds", [])) > 1:
        facts.append(_kinds_text(kinds))
    facts.append(f"log-likelihood {partition['log_likelihood']:.1f}")
    if "adjusted_rand" in partition:
        facts.append(_agreement_text(partition))
    return "; ".join(facts)


def _agreement_text(partition: dict[str, Any]) -> str:
    wrong = counted(partition["misclassified"], "row")
    return f"{wrong} misclassified, adjusted Rand index {partition['adjusted_rand']:.3f}"
