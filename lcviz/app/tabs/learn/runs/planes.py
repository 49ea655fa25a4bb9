"""The sparse solver's runs as the Fit tab plays them, each with a card of other figures."""

from collections.abc import Mapping
from functools import cache, lru_cache, partial

import numpy as np
from scipy.spatial import ConvexHull

from lcviz.analysis.density import estimate
from lcviz.analysis.experiments import iter_from_start
from lcviz.app.runtime.recording import Step, Steps
from lcviz.app.tabs.fit.frames import PACE, Frames, sparse_steps
from lcviz.app.tabs.learn.runs.common import SetUp, analysis_of, sample, thinned
from lcviz.app.wire.marks import card_html
from lcviz.app.wire.records import Frame
from lcviz.app.wire.scene import Coordinates, scene_of
from lcviz.app.wire.surfaces import surface_of
from lcviz.text import signed
from lcviz_core.compute.lazy import last_of
from lcviz_core.solvers.snapshots import PlaneSnapshot

STARTS = {"γ = 1": "1", "γ = 0.1": "0.1", "γ = 0.01": "0.01", "Kernel estimate": "kernel"}
_BY_THE_PAPER = {"solver.preset": "paper"}  # It only prunes. Ours starts with fewer planes, and also splits cells.


def _carded(frame: Frame, snapshot: PlaneSnapshot, more: Mapping[str, str], verdict: str = "") -> Frame:
    figures = {"hyperplanes": f"{snapshot.n_pieces:,}", **more}
    figures["log-likelihood"] = signed(snapshot.log_likelihood(), ",.2f")
    card = card_html(figures, verdict)
    return {"step": frame["step"], "surface": frame["surface"], "pruning": frame["pruning"], "card": card}


def pruning_sample(seed: int, dimension: int = 2) -> SetUp:
    return sample("normal", 300 if dimension == 2 else 100, seed, dimension) | _BY_THE_PAPER


def pruning_steps(seed: int, dimension: int = 2) -> Steps:
    def amend(frame: Frame, snapshot: PlaneSnapshot) -> Frame:
        return _carded(frame, snapshot, {"about to go": f"{snapshot.doomed.sum():,}"})

    return thinned(sparse_steps(analysis_of(pruning_sample(seed, dimension)), amend))


def polygon_sample(corners: int) -> SetUp:
    return {"generator": "polygon", "corners": corners} | _BY_THE_PAPER


def polygon_steps(corners: int) -> Steps:
    """With the triangulated solver's answer in every frame."""
    analysis = analysis_of(polygon_sample(corners))
    points = analysis.dataset.points
    verdict = f"The uniform density has log-likelihood {signed(-len(points) * np.log(ConvexHull(points).volume))}."
    exact = cache(lambda: surface_of(estimate(points, method="triangulated"), Coordinates.of(analysis)))

    def amend(frame: Frame, snapshot: PlaneSnapshot) -> Frame:
        return _carded(frame, snapshot, {"triangles": str(exact()["count"])}, verdict) | {"exact": exact()}

    return sparse_steps(analysis, amend)


def start_sample(start: str, seed: int) -> SetUp:
    init = "kernel" if start == "kernel" else "smooth"
    return sample("normal", 1000, seed, 2) | _BY_THE_PAPER | {"solver.init": init}


@lru_cache(maxsize=32)
def _end(start: str, seed: int) -> float:
    points = analysis_of(start_sample(start, seed)).dataset.points
    return last_of(iter_from_start(points, None if start == "kernel" else float(start))).objective


def start_steps(start: str, seed: int) -> Steps:
    """Its last card has the ends of all the starts."""
    analysis = analysis_of(start_sample(start, seed))
    coordinates = Coordinates.of(analysis)
    frames, first = Frames(coordinates), dict[str, str]()

    def frame(snapshot: PlaneSnapshot, step: int) -> Frame:
        first.setdefault("at the start", signed(snapshot.log_likelihood(), ",.1f"))
        ends = (f"{name}: <b>{signed(_end(own, seed), ',.2f')}</b>" for name, own in STARTS.items())
        verdict = f"Where each start ends. {'; '.join(ends)}." if snapshot.phase == "done" else ""
        return _carded(frames.of(snapshot, step), snapshot, first, verdict)

    def steps() -> Steps:
        yield scene_of(analysis.dataset, coordinates) | {"pace": PACE}
        for snapshot in iter_from_start(analysis.dataset.points, None if start == "kernel" else float(start)):
            yield Step(partial(frame, snapshot), None, snapshot.phase == "done")

    return thinned(steps())
