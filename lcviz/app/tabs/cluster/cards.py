"""Each cluster in a few lines, and the levels as bars: for the page and for the report. The user's text is escaped."""

from collections.abc import Sequence

import numpy as np

from lcviz.analysis.evidence import Findings
from lcviz.app.tabs.cluster.tables import mean_text
from lcviz.data.profiles import ColumnProfile
from lcviz.text import as_html, shortened
from lcviz_core.arrays import Ints

_MOST_TRAITS = 3
_LEAST_DISTANCE = 0.3  # In standard deviations
_STABLE, _UNSTABLE = 0.85, 0.6  # Hennig's marks for the mean Jaccard index
_VERDICTS = {
    "apart": ("good", "apart", "a valley parts it from all others; {depth:.0%} deep towards {other}"),
    "overlapping": ("doubtful", "overlaps", "{other}, with no clear valley; but it helps to predict held-out rows"),
    "cut": ("bad", "only a cut", "one cloud with {other} predicts held-out rows as well"),
    "alone": ("", "one cloud", "Levels shows how it would be divided"),
}


def traits_html(profiles: Sequence[ColumnProfile], group: int, least: float = _LEAST_DISTANCE) -> str:
    """The columns in which a group's mean lies furthest from that of all rows."""
    distinct = [each for each in profiles if abs(each.distances[group]) >= least]
    traits = (
        f'<span title="mean {mean_text(each.means[group])}, against {mean_text(each.overall)} in all rows">'
        f"{'▲' if each.distances[group] > 0 else '▼'}&nbsp;{as_html(shortened(each.column, 22))}&nbsp;"
        f"<b>{mean_text(each.means[group], 3)}</b></span>"
        for each in sorted(distinct, key=lambda each: -abs(each.distances[group]))[:_MOST_TRAITS]
    )
    return f'<p class="traits">{" ".join(traits)}</p>' if distinct else ""


def card_html(findings: Findings, cluster: int, labels: Sequence[str]) -> str:
    lines = traits_html(findings.profiles, cluster)
    if findings.verdicts:
        verdict = findings.verdicts[cluster]
        grade, word, reason = _VERDICTS[verdict.kind]
        other = as_html(shortened(labels[verdict.neighbour or 0], 20))
        lines += f'<p class="help">{_badge(grade, word)} {reason.format(depth=verdict.separation, other=other)}.'
        if findings.stability is not None:
            index = round(findings.stability[cluster], 2)
            grade, word = ("good", "stable") if index >= _STABLE else ("doubtful", "less stable")
            grade, word = ("bad", "unstable") if index < _UNSTABLE else (grade, word)
            lines += f" {_badge(grade, f'{word} {index:.2f}', 'Its mean Jaccard index in bootstrap samples')}"
        lines += "</p>"
    return lines


def level_html(labels: Ints, present: Ints) -> str:
    """A level's clusters as blocks, each in the colours of the present clusters that its rows are in."""
    blocks = sorted((present[labels == k] for k in np.unique(labels)), key=np.mean)
    return "".join(f'<span style="flex: {len(block)}">{_stripes(block)}</span>' for block in blocks)


def _stripes(clusters: Ints) -> str:
    sizes = enumerate(np.bincount(clusters))
    return "".join(f'<i style="flex: {size}; background: var(--cluster-{k})"></i>' for k, size in sizes if size)


def _badge(grade: str, word: str, title: str = "") -> str:
    return f'<span class="badge {grade}" title="{title}">{word}</span>'
