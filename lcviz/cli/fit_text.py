"""What `lcviz fit` prints. Each text is made from the facts that --json prints."""

from typing import Any

from lcviz.cli.report import printable
from lcviz.data.errors import counted, quoted

_LEVEL = 0.05  # A test's result is worded as a finding if its p-value is below this.


def density_text(summary: dict[str, Any], title: str) -> str:
    lines = [
        f"Shape of the data: {summary['shape']}",
        f"Fitted a log-concave density to {counted(summary['n'], 'row')} of {title}.",
        *data_lines(summary),
        f"Log-likelihood: {summary['log_likelihood']:.2f}",
        f"The log density has {counted(summary['pieces'], 'flat piece')}. "
        f"The {summary['method']} method took {counted(summary['iterations'], 'step')}.",
    ]
    if not summary["converged"]:
        lines.append("The fit was stopped before it had converged.")
    if "lower_bound" in summary:
        lines.append(_certificate_line(summary["lower_bound"], summary["upper_bound"]))
    if "log_concavity_p_value" in summary:
        lines.append(_test_line(summary, "the data"))
    return as_text(lines)


def groups_text(summary: dict[str, Any], title: str) -> str:
    groups = summary["groups"]
    lines = [
        f"Fitted a classifier for {counted(len(groups), 'group')} to {counted(summary['n'], 'row')} of {title}.",
        f"The classifier puts {summary['training_errors']:,} of the fitted rows in the wrong group. "
        "Expect more errors on new rows.",
    ]
    if "weight_of_errors" in summary:
        lines.append(f"The misclassified rows have a total weight of {summary['weight_of_errors']:g}.")
    lines += [*data_lines(summary), ""]
    for group in groups:
        weight = f", a total weight of {group['weight']:g}," if "weight" in group else ""
        lines.append(
            f"Group {quoted(group['label'])} has {counted(group['n'], 'row')}{weight} "
            f"and a prior probability of {group['prior']:.0%}."
        )
        if "log_concavity_p_value" in group:
            lines.append(f"  {_test_line(group, 'this group')}")
    if "auc" in summary:
        lines += ["", *_comparison_lines(summary)]
    return as_text(lines)


def data_lines(summary: dict[str, Any]) -> list[str]:
    """The columns that were fitted, and the number of rows that were not."""
    lines = [columns_line(summary)]
    if "left_out" in summary:
        lines.append(f"Left out: {counted(summary['left_out'], 'row')}")
    return lines


def columns_line(summary: dict[str, Any]) -> str:
    names = ", ".join(summary["columns"])
    if "explained_variance" not in summary:
        return f"Columns: {names}"
    share = sum(summary["explained_variance"])
    return f"Columns, combined into {counted(summary['d'], 'coordinate')} with {share:.0%} of their variance: {names}"


def as_text(lines: list[str]) -> str:
    return "".join(f"{printable(line)}\n" for line in lines)


def _certificate_line(lower: float, upper: float | None) -> str:
    if upper is None:
        return (
            f"The best possible log-likelihood is at least {lower:.4f}. Time ran out before an upper bound was proved."
        )
    return f"The best possible log-likelihood is proved to lie between {lower:.4f} and {upper:.4f}."


def _test_line(facts: dict[str, Any], subject: str) -> str:
    p_value = facts["log_concavity_p_value"]
    if p_value is None:
        return f"Log-concavity could not be tested, because no density can be fitted to {subject} alone."
    if p_value >= _LEVEL:
        return f"The test found no evidence against log-concavity in {subject} (p = {p_value:.3g})."
    line = f"The test found that {subject} is not log-concave (p = {p_value:.3g})."
    if len(facts["direction"]) == 1:
        return line
    weights = ", ".join(f"{weight:.3g}" for weight in facts["direction"])
    return f"{line} To see why, draw a histogram of the sum of the fitted coordinates, weighted by {weights}."


def _comparison_lines(summary: dict[str, Any]) -> list[str]:
    low, high = summary["auc_interval"]
    p_value = summary["difference_p_value"]
    finding = "The two groups differ" if p_value < _LEVEL else "There is no clear evidence that the two groups differ"
    rates = zip(summary["false_positive_rates"], summary["true_positive_rates"], strict=True)
    return [
        f"{finding} (permutation test, p = {p_value:.3g}).",
        f"The area under the ROC curve is {summary['auc']:.4f}, with a 95% interval from {low:.4f} to {high:.4f}.",
        f"That area is the chance that a row of {quoted(summary['cases'])} has a higher value than a row of the other "
        "group.",
        *(
            f"A threshold that flags {false:.0%} of the other group flags {true:.1%} of {quoted(summary['cases'])}."
            for false, true in rates
        ),
    ]
