"""The frames of the sparse solver's run, each with its step in words."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from lcviz.analysis.density import AS_PLAYED, iter_density
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.recording import Step, Steps
from lcviz.app.ui.html import busy_html
from lcviz.app.wire.marks import figures_html
from lcviz.app.wire.packing import finite
from lcviz.app.wire.records import Frame
from lcviz.app.wire.scene import Coordinates, scene_of
from lcviz.app.wire.surfaces import surface_of
from lcviz.data.errors import counted
from lcviz.estimators.density import LogConcaveDensity, iter_certify, sample_of
from lcviz.style import MOST_POINTS, subsample
from lcviz.text import signed
from lcviz_core.solvers.forecast import forecast
from lcviz_core.solvers.snapshots import PlaneSnapshot, Snapshot

# The player begins at 1.2 steps a second, and its rate grows by a quarter each second.
PACE = (1.2, 0.25)
_PROVED_GAP = 0.02
_PROOF_SECONDS = 2.0
_TENTS_BEFORE_A_BOUND = 10  # From 2-D up, the proof builds this many before it has any bound.
_INVITATION = '<span class="while-paused"> Press <b>Play</b>, or Space, to raise its likelihood.</span>'
_LOOSEST_BOUND = 100  # In nats. A looser bound says more about the proof than about the fit.


def sparse_steps(analysis: Analysis, amend: Callable[[Frame, Any], Frame] = lambda frame, _: frame) -> Steps:
    """The scene, and then each step of the sparse solver, whose result is the estimator."""
    coordinates = Coordinates.of(analysis)
    yield scene_of(analysis.dataset, coordinates) | {"pace": PACE}
    frames = Frames(coordinates)

    def frame(snapshot: Any, step: int) -> Frame:
        return amend(frames.of(snapshot, step), snapshot)

    for snapshot, estimator in iter_density(analysis, **AS_PLAYED):
        yield Step(partial(frame, snapshot), estimator, snapshot.phase in ("split", "done"))


def iter_gaps(fit: LogConcaveDensity) -> Iterator[float]:
    """How many nats the fit is at most below the optimum, as the proof goes on. That may be infinite."""
    sample = sample_of(fit)
    seconds_a_tent = forecast(sample.size, sample.dimension).tent_seconds
    if sample.dimension > 1 and _TENTS_BEFORE_A_BOUND * seconds_a_tent > _PROOF_SECONDS:
        yield math.inf
        return
    for _, upper in iter_certify(fit, _PROVED_GAP, _PROOF_SECONDS):
        yield upper - fit.log_likelihood_


def proof_html(gap: float | None) -> str:
    """Rounded up, so that it is still a proof."""
    if gap is None:
        return busy_html("Proving how close it is to the best possible fit")
    if gap > _LOOSEST_BOUND:
        return "<p>A quick proof cannot say how close this is to the best fit. <b>Compare</b> tries for longer.</p>"
    nats = max(math.ceil(100 * gap), 1) / 100
    return f"<p>Its log-likelihood is proved to be within <b>{nats:,.2f}</b> of the best possible.</p>"


class Frames:
    """Give it the snapshots that are to be shown, in order."""

    def __init__(self, coordinates: Coordinates) -> None:
        self._coordinates = coordinates
        self._before: PlaneSnapshot | None = None
        self._nodes = np.empty(0, np.float32)

    def of(self, snapshot: Snapshot, step: int) -> Frame:
        if not isinstance(snapshot, PlaneSnapshot):
            caption = f"{counted(snapshot.n_pieces, 'piece')}, and a log-likelihood of {signed(snapshot.objective)}"
            return {"step": step, "surface": surface_of(snapshot, self._coordinates), "caption": caption}
        before, self._before = self._before or snapshot, snapshot
        if before is snapshot or snapshot.whitened_nodes is not before.whitened_nodes:
            nodes = snapshot.nodes
            self._nodes = self._coordinates.apply(nodes[subsample(len(nodes), MOST_POINTS)]).astype(np.float32)
        is_done, (heading, words) = snapshot.phase == "done", _step_in_words(snapshot, before)
        value = {"exact log-likelihood": signed(snapshot.objective, ",.4f")} if is_done else {}
        figures = {"hyperplanes": f"{snapshot.n_pieces:,}", **(value or {"objective": signed(snapshot.objective)})}
        return {
            "step": step,
            "nodes": self._nodes,
            "nodeCount": len(snapshot.whitened_nodes),
            "surface": surface_of(snapshot, self._coordinates, with_tent=is_done),
            "pruning": not is_done,
            "objective": finite(snapshot.objective),
            "pieces": snapshot.n_pieces,
            "isSplit": snapshot.phase == "split",
            "story": f"<h3>{heading}</h3><p>{words}</p>",
            "figures": figures_html(figures),
            "caption": f"{heading}, with {counted(snapshot.n_pieces, 'hyperplane')}",
        }


def _step_in_words(snapshot: PlaneSnapshot, before: PlaneSnapshot) -> tuple[str, str]:
    planes = counted(snapshot.n_pieces, "hyperplane")
    if snapshot.phase == "start":
        return "A first guess", f"The log density is made of {planes}: flat pieces, each over one cell.{_INVITATION}"
    if snapshot.phase == "done":
        if not snapshot.converged:
            return "Ended without converging", f"The best log-concave density so far, from {planes}."
        return "Converged", f"This is the estimate, made of {planes}. It is zero beyond the outermost points."
    if snapshot.phase == "split":
        born = counted(len(np.setdiff1d(snapshot.ids, before.ids)), "new plane")
        return "Splitting cells", f"A cell is split in two if that raises the likelihood. This step adds {born}."
    if snapshot.phase == "polish":
        return "Polishing", "The planes have settled. A few last steps adjust the density's height at each point."
    doomed = int(snapshot.doomed.sum())
    words = "Every plane tilts to raise the likelihood. Planes that are no longer needed are removed (pruned)."
    return "Tilting and pruning", f"{words} Next to go: <b>{doomed:,}</b>." if doomed else words
