"""Each cluster of a mixture, and their number, in plain words."""

import numpy as np

from lcviz_core.inference.stability import Stability
from lcviz_core.inference.verdicts import Verdict, comparisons_of, verdicts
from lcviz_core.mixture.snapshot import Division, MixtureSnapshot

ALONE = "is the only one"
FINDINGS = {
    "apart": "is apart from the rest",
    "too few rows": "may be apart",
    "overlapping": "overlaps a neighbour",
    "cut": "is not distinct from a neighbour",
}


def verdicts_of(fit: MixtureSnapshot) -> list[Verdict]:
    """One for each cluster, or none if there is only one."""
    return verdicts(comparisons_of(fit)) if len(fit.weights) > 1 else []


def p_value_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.{3 if p_value < 0.1 else 2}f}"


def reason(verdict: Verdict, other: str) -> str:
    """Why a cluster has its verdict, where `other` names its neighbour."""
    valley = f"the density falls by {verdict.depth:.0%} between this cluster and {other}"
    if verdict.kind == "apart":
        return f"{valley} ({p_value_text(verdict.one_peak)})"
    if verdict.has_too_few_rows:
        return f"{valley}, but there are too few rows to rule out chance ({p_value_text(verdict.one_peak)})"
    if verdict.kind == "overlapping":
        one_peak, one_cloud = p_value_text(verdict.one_peak), p_value_text(verdict.one_cloud)
        return (
            f"the density has no clear dip between this cluster and {other} ({one_peak}), "
            f"but their joint shape suggests two groups ({one_cloud})"
        )
    return f"there is no evidence that this cluster and {other} are separate groups ({p_value_text(verdict.one_cloud)})"


def verdict_words(verdict: Verdict, first: int) -> str:
    """What follows "Cluster 1", where clusters are numbered from `first`."""
    finding = FINDINGS["too few rows" if verdict.has_too_few_rows else verdict.kind]
    return f"{finding}: {reason(verdict, f'cluster {first + verdict.neighbour}')}"


def division_words(division: Division) -> str:
    smaller, larger = sorted(division.shares)
    return (
        f"Not confirmed: there may be two clusters, with {larger:.0%} and {smaller:.0%} of the rows. "
        f"A single cluster could look like this by chance ({p_value_text(division.one_cloud)})."
    )


def count_words(stability: Stability) -> str:
    """For example "4", or "4, but often 7 to 9"."""
    count = len(stability.indices)
    if stability.other_counts is None:
        return str(count)
    least, most = stability.other_counts
    return f"{count}, but often {least}" + (f" to {most}" if most > least else "")


def summary_lines(fit: MixtureSnapshot) -> list[str]:
    """One for each cluster, numbered from 0, and one for a division that is plausible."""
    words = [verdict_words(verdict, 0) for verdict in verdicts_of(fit)] or [ALONE]
    shares = np.bincount(fit.labels, fit.sample.weights, len(words))
    lines = [f"Cluster {k} ({shares[k]:.0%} of the rows) {each}." for k, each in enumerate(words)]
    return lines if fit.division is None else [*lines, division_words(fit.division)]
