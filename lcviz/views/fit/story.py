"""The current step of the algorithm, in words."""

from typing import Any

import numpy as np

from lcviz.data.errors import counted


def step_in_words(snapshot: Any, previous: Any) -> tuple[str, str]:
    """A heading and a sentence or two, for a snapshot and the one recorded before it."""
    planes = counted(snapshot.n_pieces, "hyperplane")
    if snapshot.phase == "start":
        return "A first guess", f"The log density is concave: it is the lowest of {planes}, one to a cell."
    if snapshot.phase == "done":
        if not snapshot.converged:
            return "Ended without converging", f"The best log-concave density so far, from {planes}."
        return "Converged", f"The maximum-likelihood estimate: {planes}, and no mass outside the data's hull."
    if snapshot.phase == "split":
        born = counted(len(np.setdiff1d(snapshot.ids, previous.ids)), "new plane")
        return "Splitting cells", f"Where one more crease would raise the likelihood, a cell is cut in two: {born}."
    if snapshot.phase == "polish":
        return "Polishing", "The planes have settled. A few exact steps now adjust the tent's height at each point."
    doomed = int(snapshot.doomed.sum())
    pruning = f"Next to go: <b>{doomed:,}</b>." if doomed else ""
    words = "Every plane tilts to raise the likelihood. One that loses its cell, or repeats a neighbour, is pruned."
    return "Tilting and pruning", f"{words} {pruning}"
