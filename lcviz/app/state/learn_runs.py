"""The runs that lessons play. Most are the Fit tab's, with a card of other figures."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from lcviz.app.plots.fit import figures_html
from lcviz.app.plots.learn import mixtures
from lcviz.app.plots.packing import Record
from lcviz.app.plots.scene import Coordinates
from lcviz.app.plots.surfaces import surface_of
from lcviz.app.state.fit import sparse_steps
from lcviz.app.state.runs import Step, Steps
from lcviz.data.dataset import Dataset
from lcviz.data.generators import generated_table
from lcviz.data.selection import Selection, select
from lcviz.estimators.density import LogConcaveDensity
from lcviz.estimators.mixture import LogConcaveMixture, iter_steps, snapshot_of
from lcviz.text import signed
from lcviz_core.compute.lazy import last_of
from lcviz_core.solvers.snapshots import PlaneSnapshot

SetUp = dict[str, Any]  # The parameters of a link


def dataset_of(set_up: SetUp) -> Dataset:
    """The data that the sidebar has once it has followed a set-up."""
    size = set_up.get("corners") or set_up["size"]
    table = generated_table(set_up["generator"], size, set_up.get("dimension", 2), set_up.get("seed", 0))
    return select(table, Selection())


def pruning_steps(set_up: SetUp) -> Steps:
    """By the paper's method, which only prunes. The default one starts with fewer planes, and also splits cells."""

    def card(snapshot: PlaneSnapshot) -> Record:
        counts = {"hyperplanes": f"{snapshot.n_pieces:,}", "about to go": f"{snapshot.doomed.sum():,}"}
        return {"card": figures_html(counts | {"log-likelihood": signed(snapshot.log_likelihood(), ",.1f")})}

    return sparse_steps(dataset_of(set_up), {"method": "sparse", "preset": "paper"}, card)


def polygon_steps(set_up: SetUp) -> Steps:
    """With the triangulated solver's answer in every frame."""
    dataset = dataset_of(set_up)
    uniform = -len(dataset.points) * np.log(ConvexHull(dataset.points).volume)
    exact = cache(
        lambda: surface_of(last_of(LogConcaveDensity("triangulated").iter_fit(dataset.points)), Coordinates.of(dataset))
    )

    def card(snapshot: PlaneSnapshot) -> Record:
        counts = {"triangles": str(exact()["count"]), "hyperplanes": str(snapshot.n_pieces)}
        figures = figures_html(counts | {"log-likelihood": signed(snapshot.log_likelihood())})
        return {
            "exact": exact(),
            "card": f'{figures}<p class="verdict">The uniform density has log-likelihood {signed(uniform)}.</p>',
        }

    return sparse_steps(dataset, {"method": "sparse"}, card)


def mixture_lesson_steps(centres: Sequence[float], skew: int, seed: int) -> Steps:
    """The Cluster tab's search, which is not told the labels. It has no frames: the result is the lesson's chart."""
    yield None
    dataset, mixture = mixtures.clusters_at(centres, skew, seed), LogConcaveMixture(2)
    for _ in iter_steps(mixture, dataset.points):
        yield None
    yield Step(None, partial(mixtures.fitted_chart, dataset, snapshot_of(mixture)), is_key=True)
