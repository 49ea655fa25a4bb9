"""The clusters as tables: against the labels, row by row, and in the original columns. The user's text is escaped."""

from collections.abc import Sequence

import numpy as np

from lcviz.analysis.clustering import Clustering
from lcviz.app.ui.html import cell_html, frame_rows, table_html
from lcviz.data.errors import counted
from lcviz.data.profiles import ColumnProfile
from lcviz.data.projection import Projection
from lcviz.estimators.comparison import HeldOut
from lcviz.text import signed
from lcviz_core.arrays import Ints
from lcviz_core.mixture.settings import MAX_COUNT

_MOST_ROWS = 100
_MOST_COLUMNS = 40


def cluster_html(cluster: int, names: Sequence[str] = ()) -> str:
    """A cluster's name or its number from 1, beside a dot of its colour."""
    name = cell_html("".join(names[cluster : cluster + 1]) or cluster + 1)
    return f'<i class="swatch" style="background: var(--cluster-{cluster % MAX_COUNT})"></i>{name}'


def verdict_html(scores: HeldOut) -> str:
    """Which of the two mixtures the data supports."""
    if not scores.rows:
        return "There are too few rows to hold some out, so the two mixtures cannot be compared."
    lead = f"{abs(scores.log_concave - scores.gaussian):.3f} ± {2 * scores.error:.3f} nats a row"
    if scores.winner is None:
        return f"<b>The data cannot tell the two mixtures apart.</b> On held-out rows they differ by {lead}."
    return f"<b>The data supports the {scores.winner} mixture.</b> It predicts held-out rows better, by {lead}."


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
        [number, "set aside" if is_stray else cluster_html(int(shares.argmax()), names), f"{shares.max():.1%}", *rest]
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
    rows = [["rows", *(f"{size:,}" for size in (sizes.sum(), *sizes))], *map(_profile_row, profiles[:_MOST_ROWS])]
    which = f"The {_MOST_ROWS} most telling columns" if len(profiles) > _MOST_ROWS else "Most telling columns first"
    caption = f"Means by cluster. {which}. A bar is the distance from the overall mean, up to 2 standard deviations."
    return f'<p class="help">{caption}</p>{table_html(head, rows)}'


def _profile_row(profile: ColumnProfile) -> list[str]:
    cells = []
    for cluster, (mean, distance) in enumerate(
        zip(profile.means, np.clip(25 * profile.distances, -50, 50), strict=True)
    ):
        place = f"left: {50 + min(distance, 0):.0f}%; width: {abs(distance):.0f}%; background: var(--cluster-{cluster})"
        bar = f'<span class="gauge" style="--clusters: {len(profile.means)}"><i style="{place}"></i></span>'
        cells.append("–" if np.isnan(mean) else f'{bar}<span class="mean">{mean_text(mean)}</span>')
    return [cell_html(profile.column), mean_text(profile.overall), *cells]


def mean_text(value: float, digits: int = 4) -> str:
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
