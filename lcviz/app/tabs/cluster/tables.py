"""The clusters as tables: against the labels, row by row, and in the original columns. The user's text is escaped."""

from collections.abc import Sequence

import numpy as np

from lcviz.analysis.clustering import Clustering
from lcviz.analysis.samples import Shares
from lcviz.app.ui.html import cell_html, frame_rows, table_html
from lcviz.data.errors import counted
from lcviz.data.profiles import FEWEST_ROWS, CategoryProfile, ColumnProfile
from lcviz.data.projection import Projection
from lcviz.estimators.comparison import HeldOut
from lcviz.style import cluster_titles
from lcviz.text import as_html, signed
from lcviz_core.arrays import Floats, Ints
from lcviz_core.mixture.settings import MAX_COUNT

_MOST_ROWS = 100
_MOST_COLUMNS = 40


def cluster_html(cluster: int, names: Sequence[str] = ()) -> str:
    """A cluster's name or its number from 1, beside a dot of its colour."""
    name = cell_html(cluster_titles(names)[cluster] if any(names[cluster : cluster + 1]) else cluster + 1)
    return _swatch(cluster) + name


def _swatch(cluster: int) -> str:
    return f'<i class="swatch" style="background: var(--cluster-{cluster % MAX_COUNT})"></i>'


def verdict_html(scores: HeldOut) -> str:
    """Which of the two mixtures the data supports."""
    if not scores.rows:
        return "There are too few rows to hold some out, so the two mixtures cannot be compared."
    lead = f"{abs(scores.log_concave - scores.gaussian):.3f} ± {2 * scores.error:.3f} in log-likelihood per row"
    if scores.winner is None:
        return (
            f"<b>The data cannot tell the two mixtures apart.</b> On rows not used in the fit, they differ by {lead}."
        )
    return f"<b>The data supports the {scores.winner} mixture.</b> It predicts new rows better, by {lead}."


def score_html(scores: HeldOut | None) -> list[str]:
    """For the headings of the two pictures."""
    values = (scores.log_concave, scores.gaussian) if scores and scores.rows else ()
    about = "Mean log density of rows that the fit had not seen"
    return [f'<span title="{about}">held out <b>{signed(value, ".3f")}</b></span>' for value in values]


def confusion_html(title: str, clustering: Clustering | None, names: Sequence[str] = ()) -> str:
    if clustering is None or (agreement := clustering.agreement) is None:
        return "<div></div>"
    head = ["class", *(cluster_html(cluster, names) for cluster in range(len(clustering.weights)))]
    rows = [
        [
            cell_html(name),
            *(
                f'<span class="{"match" if is_match else "miss" if count else "muted"}">{count:,}</span>'
                for count, is_match in zip(counts, matches, strict=True)
            ),
        ]
        for name, counts, matches in zip(
            agreement.classes[:_MOST_ROWS], agreement.confusion, agreement.matched, strict=False
        )
    ]
    score = signed(agreement.adjusted_rand, ".3f")
    caption = f'<p><b>{title}</b> <span class="muted">adjusted Rand</span> <b>{score}</b></p>'
    return f"<div>{caption}{table_html(head, rows)}</div>"


def rows_html(clustering: Clustering, selected: Ints, names: Sequence[str], only: Sequence[str] = ()) -> str:
    """With `only` some of the table's columns, or else with all."""
    dataset = clustering.dataset
    if len(selected) == 0:
        return '<p class="muted">Drag round some points in a flat picture, or filter by a column.</p>'
    shown, table = selected[:_MOST_ROWS], dataset.table
    # Names and labels come first, since they tell best which row this is.
    every = list(dict.fromkeys(only or (*table.names("identifier", "category", "text"), *table.columns)))
    columns = every[:_MOST_COLUMNS]
    cells = frame_rows(table.frame.iloc[dataset.rows[shown]][columns])
    rows = [
        [
            number,
            cluster_html(int(shares.argmax()), names) + (", set aside" if is_stray else ""),
            f"{shares.max():.1%}",
            *rest,
        ]
        for (number, *rest), shares, is_stray in zip(
            cells, clustering.probabilities_at(shown), clustering.strays[shown], strict=True
        )
    ]
    caption = f"{counted(len(selected), 'row')} selected"
    if len(selected) > _MOST_ROWS:
        caption += f"; the first {_MOST_ROWS} are listed"
    if len(every) > _MOST_COLUMNS:
        caption += f"; {_MOST_COLUMNS} of {len(every):,} columns"
    return (
        f'<p class="help">{caption}.</p>{table_html(["row", "cluster", "probability", *map(cell_html, columns)], rows)}'
    )


def profiles_html(clustering: Clustering, profiles: Sequence[ColumnProfile], names: Sequence[str]) -> str:
    sizes = clustering.sizes
    head = ["column", "all rows", *(cluster_html(cluster, names) for cluster in range(len(sizes)))]
    rows = [["rows", *(f"{size:,}" for size in (sizes.sum(), *sizes))]]
    for profile in profiles[:_MOST_ROWS]:
        rows.append([cell_html(profile.column), *map(_quartiles_html, (profile.overall, *profile.quartiles))])
    which = f"The first {_MOST_ROWS} are listed. " if len(profiles) > _MOST_ROWS else ""
    if clustering.strays.any():
        which += "Set-aside rows count as rows, but their values are left out."
    caption = "Medians, with the quartiles below. The columns in which the clusters differ most come first."
    return f'<p class="help">{caption} {which}</p>{table_html(head, rows)}'


def _quartiles_html(quartiles: Floats) -> str:
    if np.isnan(quartiles).any():
        return "–"
    low, median, high = quartile_texts(quartiles)
    return f'<b>{median}</b><br><small class="muted">{low} to {high}</small>'


def categories_html(categories: Sequence[CategoryProfile], names: Sequence[str]) -> str:
    if not categories:
        return ""
    head = ["column: value", "all rows", *(cluster_html(cluster, names) for cluster in range(len(names)))]
    rows = [
        [f"{cell_html(profile.column)}: {cell_html(value)}", *(f"{share:.0%}" for share in (overall, *shares))]
        for profile in categories
        for value, overall, shares in zip(profile.values, profile.overall, profile.shares, strict=True)
    ]
    caption = f"How common each value is in each cluster. Values with under {FEWEST_ROWS} rows are not listed."
    return f'<p class="help">{caption}</p>{table_html(head, rows[:_MOST_ROWS])}'


def shares_html(shares: Shares) -> str:
    """A row for each sample."""
    leaves = (_swatch(place) + cell_html(leaf.title) for place, leaf in enumerate(shares.leaves))
    head = [cell_html(shares.column or "sample"), *leaves, "all rows", "of them set aside"]
    rows = []
    for sample, counts, own in zip(shares.samples, shares.counts, shares.shares, strict=True):
        badge = ' <span class="badge bad">fits badly</span>' if sample.misfit else ""
        cells = (
            "–" if np.isnan(share) else f'{share:.1%}<br><small class="muted">{count:,}</small>'
            for count, share in zip(counts, own, strict=True)
        )
        rows.append([cell_html(sample.name) + badge, *cells, f"{counts.sum():,}", f"{sample.set_aside:,}"])
    caption = '<p class="help">Each cluster’s share of each sample, with the number of rows below.</p>'
    return caption + table_html(head, rows)


def sample_remarks_html(shares: Shares) -> str:
    remarks = [remark for sample in shares.samples for remark in sample.remarks()]
    return "".join(f'<p class="remark">{as_html(remark)}</p>' for remark in remarks)


def quartile_texts(quartiles: Floats) -> list[str]:
    """With three digits, or with as many more as it takes to tell them apart."""
    for digits in range(3, 8):
        texts = [value_text(value, digits) for value in quartiles]
        if len(set(texts)) == len(set(quartiles)):
            break
    return texts


def value_text(value: float, digits: int) -> str:
    return signed(value, ",.0f" if 10**digits <= abs(value) < 1e15 else f".{digits}g")


def loadings_html(projection: Projection | None) -> str:
    """Each column's transform and loadings, the weightiest first."""
    if projection is None:
        return ""
    names = projection.names if projection.is_linear else ()
    rows = []
    for place in np.argsort(-np.linalg.norm(projection.components, axis=0), kind="stable")[:_MOST_ROWS]:
        name, transform = cell_html(projection.columns[place]), projection.transforms and projection.transforms[place]
        if transform:
            name = f"log({name})" if transform.kind == "log" else f"asinh({name} / {transform.cofactor:.4g})"
        rows.append([name, *(signed(value) for value in projection.components[: len(names), place])])
    return table_html(["loading of" if names else "column", *names], rows)
