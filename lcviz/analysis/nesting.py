"""Parts of a table that are opened as analyses of their own. The choices in use are those of the part that is open.

The parts form a tree, and each is known by its places on the way down from the whole table. An opened cluster belongs
to whichever of its parent's clusters has nearly the rows that it had, and takes its rows and its title from that one.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lcviz.analysis.choices import Choices, Partition
from lcviz.analysis.naming import LEAST_JACCARD, cluster_names
from lcviz.analysis.selecting import MOST_DRAWN_DIMENSIONS, changed
from lcviz.analysis.value import Analysis
from lcviz.data.rows import Rows
from lcviz.data.selection import chosen_columns
from lcviz.data.table import Table
from lcviz.style import cluster_titles, distinct_titles
from lcviz_core.arrays import Ints

if TYPE_CHECKING:
    from lcviz.analysis.clustering import Clustering

Path = tuple[int, ...]


class Branch(NamedTuple):
    """A part as it is under its parent's present clusters."""

    place: int  # Among the parent's `parts`
    cluster: int | None  # None for rows that were selected by hand
    choices: Choices


def branches(analysis: Analysis, clustering: "Clustering") -> list[Branch]:
    """A part whose rows make no cluster now is left out. It comes back with its cluster."""
    if analysis.applied is not None:
        return []
    parts = analysis.choices.parts
    own_rows = clustering.dataset.rows
    owners = _owners(parts, clustering)
    selections = [place for place, part in enumerate(parts) if not part.is_cluster]
    titles = distinct_titles(
        [*cluster_titles(cluster_names(analysis, clustering)), *(parts[place].title for place in selections)]
    )
    found = []
    for place, part in enumerate(parts):
        if place in owners:
            rows = own_rows[entering(part, clustering, owners[place])]
            title = titles[owners[place]]
        elif place in selections:
            rows = np.intersect1d(_positions(part), own_rows)
            title = titles[clustering.count + selections.index(place)]
        else:
            continue
        if len(rows):
            found.append(Branch(place, owners.get(place), replace(_on_rows(part, analysis.table, rows), title=title)))
    return found


def entering(part: Choices, clustering: "Clustering", cluster: int) -> Ints:
    """The positions in the parent's dataset of the rows that an opened cluster takes."""
    return clustering.members(cluster) if part.takes_strays else clustering.fitted_members(cluster)


def opened_cluster(analysis: Analysis, clustering: "Clustering", cluster: int) -> Choices:
    """As it was left, or else with a fresh view and as many clusters as it has."""
    for branch in branches(analysis, clustering):
        if branch.cluster == cluster:
            return entered(analysis.choices, branch.place, branch.choices)
    return _added(analysis, clustering, clustering.members(cluster), "", is_cluster=True)


def opened_selection(analysis: Analysis, clustering: "Clustering", selected: Ints, title: str) -> Choices:
    """The same for some positions in the dataset. All the rows of a cluster are that cluster."""
    rows = Rows.at(clustering.dataset.rows[selected])
    for cluster in range(clustering.count):
        if Rows.at(clustering.dataset.rows[clustering.members(cluster)]) == rows:
            return opened_cluster(analysis, clustering, cluster)
    for branch in branches(analysis, clustering):
        if branch.choices.selection.rows == rows:
            return entered(analysis.choices, branch.place, branch.choices)
    return _added(analysis, clustering, selected, title, is_cluster=False)


def entered(choices: Choices, place: int, part: Choices | None = None) -> Choices:
    """With `part` in place of the one that is there, if it is given."""
    return replace(part or choices.parts[place], parent=without_part(choices, place), place=place)


def without_part(choices: Choices, place: int) -> Choices:
    return replace(choices, parts=choices.parts[:place] + choices.parts[place + 1 :])


def closed(choices: Choices) -> Choices:
    """As its parent holds it."""
    return replace(choices, parent=None, place=0)


def trail(choices: Choices) -> list[Choices]:
    """From the whole table down to this part. Each holds the next among its parts, so going back loses nothing."""
    if choices.parent is None:
        return [choices]
    others = choices.parent.parts
    parts = (*others[: choices.place], closed(choices), *others[choices.place :])
    return [*trail(replace(choices.parent, parts=parts)), choices]


def whole(choices: Choices) -> Choices:
    return trail(choices)[0]


def path_of(choices: Choices) -> Path:
    return tuple(part.place for part in trail(choices)[1:])


def at_path(root: Choices, path: Path) -> Choices:
    """With that part open."""
    choices = root
    for place in path:
        choices = entered(choices, place)
    return choices


def all_parts(choices: Choices, path: Path = ()) -> Iterator[tuple[Path, Choices]]:
    """These choices and then all within them, depth first, with the rows that each had when it was last looked up."""
    yield path, choices
    for place, part in enumerate(choices.parts):
        yield from all_parts(part, (*path, place))


def _added(analysis: Analysis, clustering: "Clustering", positions: Ints, title: str, is_cluster: bool) -> Choices:
    choices = analysis.choices
    selection = choices.selection
    is_wide = selection.components is not None or len(selection.columns or ()) > MOST_DRAWN_DIMENSIONS
    rows = Rows.at(clustering.dataset.rows[positions])
    selection = replace(selection, rows=rows, components="auto" if is_wide else None)
    part = Choices(selection, choices.solver, Partition(), choices.seed, title=title, is_cluster=is_cluster)
    parent = analysis.changed(parts=(*choices.parts, part))
    present = {branch.place: branch.choices for branch in branches(parent, clustering)}
    return entered(parent.choices, len(choices.parts), present.get(len(choices.parts)))


def _owners(parts: tuple[Choices, ...], clustering: "Clustering") -> dict[int, int]:
    """For the place of each opened cluster that is still there, its number. Of two claims, the closer one holds."""
    claims = []
    for place, part in enumerate(parts):
        if part.is_cluster:
            rows = _positions(part)
            clusters = clustering.table_clusters[rows[rows < len(clustering.table_clusters)]]
            shared = np.bincount(clusters[clusters >= 0], minlength=clustering.count)
            indices = shared / np.maximum(len(rows) + clustering.sizes - shared, 1)
            claims.append((float(indices.max()), place, int(indices.argmax())))
    best = {cluster: place for index, place, cluster in sorted(claims) if index >= LEAST_JACCARD}
    return {place: cluster for cluster, place in best.items()}


def _positions(part: Choices) -> Ints:
    return (part.selection.rows or Rows()).positions


def _on_rows(part: Choices, table: Table, rows: Ints) -> Choices:
    """Without the columns that are blank in all of these rows."""
    selection = replace(part.selection, rows=Rows.at(rows))
    columns = chosen_columns(table, selection)
    numbers = {name: table.columns[name].numbers for name in columns if name in table.columns}
    blank = [name for name, values in numbers.items() if values is not None and np.isnan(values[rows]).all()]
    if 0 < len(blank) < len(columns):
        selection = changed(selection, columns=tuple(name for name in columns if name not in blank))
    return replace(part, selection=selection)
