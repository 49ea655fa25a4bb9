"""The clusters as tables: against the labels, row by row, and in the original columns."""

from collections.abc import Callable
from functools import partial

import numpy as np
import panel as pn
import param
from panel.viewable import Viewable

from lcviz.app.plots.cluster.clustering import Clustering
from lcviz.app.plots.cluster.points import cluster_colours
from lcviz.app.state.cluster import ClusterState
from lcviz.app.state.tasks import Painter
from lcviz.app.state.watching import watch
from lcviz.app.views.controls import button, filling_column
from lcviz.app.views.sheet import cell_html, cluster_name, filling_text, frame_rows, sheet_html
from lcviz.data.errors import counted
from lcviz.data.profiles import Profile, cluster_profiles
from lcviz.style import Look
from lcviz.text import signed
from lcviz_core.arrays import Ints

_MOST_ROWS = 100
_MOST_COLUMNS = 40
_NO_LABELS = (
    '<p class="muted">These data have no labels. To check the clusters against known classes, choose a column of '
    "labels in the sidebar, or try one of the examples at the top right. Labels never enter the fit.</p>"
)


def labels_panel(state: ClusterState) -> Viewable:
    """The confusion table and the adjusted Rand index of both mixtures."""

    def content(clustering: Clustering, look: Look) -> Callable[[], str]:
        if clustering.agreement is None:
            return lambda: _NO_LABELS
        both = {"Log-concave": clustering, "Gaussian": state.gaussian}
        return lambda: f'<div class="pair">{"".join(_confusion(*pair, look) for pair in both.items())}</div>'

    return _live_table(state, "labels", content, state.param.gaussian)


def rows_panel(state: ClusterState) -> Viewable:
    """The selected rows of the user's table."""
    layout = {"margin": (0, 8, 4, 0), "sizing_mode": "stretch_width"}
    wrong = button("Misclassified", state.select_misclassified, **layout)
    watch(lambda: wrong.param.update(visible=state.dataset.labels is not None), state.param.stage)
    buttons = [
        button("Least certain", state.select_least_certain, **layout),
        wrong,
        button("Clear", state.select, **layout),
    ]
    table = _live_table(
        state, "rows", lambda clustering, look: partial(_rows, clustering, state.selected, look), state.param.selected
    )
    side = pn.Column(*buttons, margin=(2, 6, 0, 0), styles={"flex": "none", "width": "7.5rem"})
    return filling_column(pn.Row(side, table, sizing_mode="stretch_both", styles={"min-height": "0"}))


def profiles_panel(state: ClusterState) -> Viewable:
    """Each cluster's means in the original columns."""
    return _live_table(state, "profiles", lambda clustering, look: partial(_profiles, clustering, look))


def _live_table(
    state: ClusterState, panel: str, content: Callable[[Clustering, Look], Callable[[], str]], *more: param.Parameter
) -> Viewable:
    """HTML that follows the clustering while its panel is on show. What `content` returns runs in the background."""
    place, painter = filling_text(), Painter(state.session)

    def show() -> None:
        if state.clustering is None:
            painter.clear()
            place.html = ""
        elif state.settings.panel == panel:
            painter.paint(content(state.clustering, state.session.look), partial(setattr, place, "html"))

    watch(show, state.param.clustering, state.settings.param.panel, state.session.param.dark, *more)
    return place


def _confusion(title: str, clustering: Clustering | None, look: Look) -> str:
    if clustering is None or (agreement := clustering.agreement) is None:
        return "<div></div>"
    head = ["class", *(cluster_name(cluster, look) for cluster in range(len(clustering.weights)))]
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
    rand = signed(agreement.adjusted_rand, ".3f")
    caption = f'<p><b>{title}</b> <span class="muted">adjusted Rand</span> <b>{rand}</b></p>'
    return f"<div>{caption}{sheet_html(head, rows)}</div>"


def _rows(clustering: Clustering, selected: Ints, look: Look) -> str:
    dataset = clustering.dataset
    if len(selected) == 0:
        how = {1: "Drag across the picture", 2: "Drag a lasso round some points", 3: "Drag a lasso in the flat view"}
        return f'<p class="muted">{how[dataset.dimension]} to see their rows of the table here.</p>'
    shown, table = selected[:_MOST_ROWS], dataset.table
    # Names and labels come first, since they tell best which row this is.
    names = list(dict.fromkeys((*table.names("identifier", "category", "text"), *table.columns)))[:_MOST_COLUMNS]
    cells = frame_rows(table.frame.iloc[dataset.rows[shown]][names])
    rows = [
        [number, cluster_name(int(shares.argmax()), look), f"{shares.max():.1%}", *rest]
        for (number, *rest), shares in zip(cells, clustering.probabilities[shown], strict=True)
    ]
    caption = f"{counted(len(selected), 'row')} selected"
    caption += f"; the first {_MOST_ROWS} are listed" * (len(selected) > _MOST_ROWS)
    caption += f"; {_MOST_COLUMNS} of {len(table.columns):,} columns" * (len(table.columns) > _MOST_COLUMNS)
    return (
        f'<p class="help">{caption}.</p>{sheet_html(["row", "cluster", "probability", *map(cell_html, names)], rows)}'
    )


def _profiles(clustering: Clustering, look: Look) -> str:
    profiles = cluster_profiles(clustering.dataset, clustering.probabilities)
    clusters = [
        f"{cluster_name(cluster, look)} <span class='muted'>{weight:.0%}</span>"
        for cluster, weight in enumerate(clustering.weights)
    ]
    rows = [_profile_row(profile, look) for profile in profiles[:_MOST_ROWS]]
    which = f"The {_MOST_ROWS} most telling columns" if len(profiles) > _MOST_ROWS else "Most telling columns first"
    caption = f"Means by cluster. {which}. A bar is the distance from the overall mean, up to 2 standard deviations."
    return f'<p class="help">{caption}</p>{sheet_html(["column", "all rows", *clusters], rows)}'


def _profile_row(profile: Profile, look: Look) -> list[str]:
    cells = []
    distances = np.clip(25 * profile.distances, -50, 50)
    for mean, distance, colour in zip(profile.means, distances, cluster_colours(look), strict=False):
        place = f"left: {50 + min(distance, 0):.0f}%; width: {abs(distance):.0f}%; background: {colour}"
        bar = f'<span class="gauge" style="--clusters: {len(distances)}"><i style="{place}"></i></span>'
        cells.append("–" if np.isnan(mean) else f'{bar}<span class="mean">{_mean(mean)}</span>')
    return [cell_html(profile.column), _mean(profile.overall), *cells]


def _mean(value: float) -> str:
    return signed(value, ",.0f" if 1e4 <= abs(value) < 1e15 else ".4g")
