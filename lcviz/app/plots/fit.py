"""The frames of the sparse solver's run, each with its step in words."""

from collections.abc import Mapping

import numpy as np

from lcviz.app.plots.packing import Record, finite
from lcviz.app.plots.scene import Coordinates
from lcviz.app.plots.surfaces import some_nodes, surface_of
from lcviz.data.errors import counted
from lcviz.text import signed
from lcviz_core.solvers.snapshots import PlaneSnapshot

# Playback begins at 1.2 steps a second, and its rate grows by a quarter each second.
PACE = (1.2, 0.25)
_INVITATION = '<span class="while-paused"> Press <b>Play</b>, or Space, to raise its likelihood.</span>'


class FitFrames:
    """Call it with the snapshots that are to be shown, in order."""

    def __init__(self, coordinates: Coordinates) -> None:
        self._coordinates = coordinates
        self._before: PlaneSnapshot | None = None
        self._nodes: Record = {}

    def __call__(self, snapshot: PlaneSnapshot) -> Record:
        before, self._before = self._before or snapshot, snapshot
        if not self._nodes or snapshot.whitened_nodes is not before.whitened_nodes:
            self._nodes = some_nodes(snapshot, self._coordinates)
        is_done, (heading, words) = snapshot.phase == "done", _step_in_words(snapshot, before)
        value = {"exact log-likelihood": signed(snapshot.objective, ",.4f")} if is_done else {}
        return self._nodes | {
            "surface": surface_of(snapshot, self._coordinates, with_tent=is_done),
            "pruning": not is_done,
            "objective": finite(snapshot.objective),
            "pieces": snapshot.n_pieces,
            "story": f"<h3>{heading}</h3><p>{words}</p>",
            "figures": figures_html(
                {"hyperplanes": f"{snapshot.n_pieces:,}", **(value or {"objective": signed(snapshot.objective)})}
            ),
            "caption": f"{heading}, with {counted(snapshot.n_pieces, 'hyperplane')}",
        }


def figures_html(figures: Mapping[str, str]) -> str:
    """Numbers under their names."""
    entries = "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in figures.items())
    return f'<dl class="figures">{entries}</dl>' if entries else ""


def _step_in_words(snapshot: PlaneSnapshot, before: PlaneSnapshot) -> tuple[str, str]:
    planes = counted(snapshot.n_pieces, "hyperplane")
    if snapshot.phase == "start":
        return "A first guess", f"The log density is concave: it is the lowest of {planes}, one to a cell.{_INVITATION}"
    if snapshot.phase == "done":
        if not snapshot.converged:
            return "Ended without converging", f"The best log-concave density so far, from {planes}."
        return "Converged", f"The maximum-likelihood estimate: {planes}, and no mass outside the data's hull."
    if snapshot.phase == "split":
        born = counted(len(np.setdiff1d(snapshot.ids, before.ids)), "new plane")
        return "Splitting cells", f"Where one more crease would raise the likelihood, a cell is cut in two: {born}."
    if snapshot.phase == "polish":
        return "Polishing", "The planes have settled. A few exact steps now adjust the tent's height at each point."
    doomed = int(snapshot.doomed.sum())
    words = "Every plane tilts to raise the likelihood. One that loses its cell, or repeats a neighbour, is pruned."
    return "Tilting and pruning", words + f" Next to go: <b>{doomed:,}</b>." * bool(doomed)
