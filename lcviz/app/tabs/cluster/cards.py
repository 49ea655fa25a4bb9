"""Each cluster in a few lines, and the levels as bars: for the page and for the report. The user's text is escaped."""

from collections.abc import Sequence

import numpy as np

from lcviz.analysis.evidence import Findings
from lcviz.app.tabs.cluster.tables import quartile_texts
from lcviz.data.profiles import FEWEST_ROWS, CategoryProfile, ColumnProfile
from lcviz.estimators.verdicts import count_words, division_words, reason
from lcviz.text import as_html, shortened
from lcviz_core.arrays import Ints
from lcviz_core.inference.stability import KEPT_SHARE

_MOST_TRAITS = 3
_LEAST_DISTANCE = 0.3  # In standard deviations
_LEAST_EXCESS = 0.15  # Of a value's share of a cluster over its share of all rows
_VERY_STABLE, _UNSTABLE = 0.85, 0.6  # Hennig's marks for the mean Jaccard index
_BADGES = {"apart": ("good", "apart"), "overlapping": ("doubtful", "overlaps"), "cut": ("bad", "only a cut")}
_STABILITY = f"1 means that the same cluster is found whenever the analysis is repeated on {KEPT_SHARE:.0%} of the rows"


def traits_html(profiles: Sequence[ColumnProfile], group: int, least: float = _LEAST_DISTANCE) -> str:
    """The columns in which a group lies furthest from all rows, each with the group's median and quartiles."""
    distinct = [each for each in profiles if abs(each.distances[group]) >= least]
    furthest = sorted(distinct, key=lambda each: -abs(each.distances[group]))[:_MOST_TRAITS]
    return f'<p class="traits">{" ".join(_trait(each, group) for each in furthest)}</p>' if distinct else ""


def _trait(profile: ColumnProfile, group: int) -> str:
    low, median, high = quartile_texts(profile.quartiles[group])
    return (
        f'<span title="Median and quartiles. The median of all rows is {quartile_texts(profile.overall)[1]}.">'
        f"{'▲' if profile.distances[group] > 0 else '▼'}&nbsp;{as_html(shortened(profile.column, 22))}&nbsp;"
        f'<b>{median}</b>&nbsp;<small class="muted">({low}&nbsp;to&nbsp;{high})</small></span>'
    )


def _categories_html(categories: Sequence[CategoryProfile], cluster: int) -> str:
    """The values of categorical columns that are much commoner in a cluster than in all rows."""
    found = []
    for profile in categories:
        excess = np.where(profile.counts[:, cluster] >= FEWEST_ROWS, profile.shares[:, cluster] - profile.overall, 0)
        place = int(excess.argmax())
        if excess[place] >= _LEAST_EXCESS:
            found.append(
                f'<span title="Compared with {profile.overall[place]:.0%} of all rows">'
                f"{as_html(shortened(profile.column, 22))}:&nbsp;<b>{as_html(shortened(profile.values[place], 22))}</b>"
                f"&nbsp;{profile.shares[place, cluster]:.0%}</span>"
            )
    return f'<p class="traits">{" ".join(found[:_MOST_TRAITS])}</p>' if found else ""


def card_html(findings: Findings, cluster: int, labels: Sequence[str], is_in_app: bool = True) -> str:
    traits = traits_html(findings.profiles, cluster) + _categories_html(findings.categories, cluster)
    if findings.verdicts is None:
        return traits
    if not findings.verdicts:
        hint = " The rows form one cluster. To divide them anyway, choose a bar under Levels." if is_in_app else ""
        return f'{traits}<p class="help">{_badge("", "one cluster")}{hint}</p>'
    verdict = findings.verdicts[cluster]
    grade, word = ("doubtful", "too few rows") if verdict.has_too_few_rows else _BADGES[verdict.kind]
    why = as_html(reason(verdict, shortened(labels[verdict.neighbour], 20)))
    stability = "" if findings.stability is None else _stability_badge(findings.stability.indices[cluster])
    return f'{traits}<p class="help">{_badge(grade, word)} {why}. {stability}</p>'


def doubts_html(findings: Findings) -> str:
    """What speaks for another number of clusters, if anything does."""
    html = ""
    if (stability := findings.stability) is not None and stability.other_counts is not None:
        html += (
            f'<p class="remark">The number of clusters is in doubt: <b>{count_words(stability)}</b> when the analysis '
            f"is repeated on {KEPT_SHARE:.0%} of the rows.</p>"
        )
    if findings.division is not None:
        division, profiles = findings.division
        html += f'<h3>A possible division</h3><p class="help">{as_html(division_words(division))}</p>'
        for part, name in enumerate(("The larger part", "The smaller part")):
            html += f'<p class="help">{name}:</p>{traits_html(profiles, part, least=0)}'
    return html


def _stability_badge(index: float) -> str:
    index = round(index, 2)
    if index >= _VERY_STABLE:
        return _badge("good", f"very stable {index:.2f}", _STABILITY)
    if index >= _UNSTABLE:
        return _badge("doubtful", f"less stable {index:.2f}", _STABILITY)
    return _badge("bad", f"unstable {index:.2f}", _STABILITY)


def level_html(labels: Ints, present: Ints) -> str:
    """A level's clusters as blocks, each in the colours of the present clusters that its rows are in."""
    blocks = sorted((present[labels == k] for k in np.unique(labels)), key=np.mean)
    return "".join(f'<span style="flex: {len(block)}">{_stripes(block)}</span>' for block in blocks)


def _stripes(clusters: Ints) -> str:
    sizes = enumerate(np.bincount(clusters))
    return "".join(f'<i style="flex: {size}; background: var(--cluster-{k})"></i>' for k, size in sizes if size)


def _badge(grade: str, word: str, title: str = "") -> str:
    return f'<span class="badge {grade}" title="{title}">{word}</span>'
