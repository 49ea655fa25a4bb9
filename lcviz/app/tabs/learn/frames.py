"""The runs that lessons play. Most are the Fit tab's, with a card of other figures."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from lcviz.analysis.choices import Choices
from lcviz.analysis.clusters import finished
from lcviz.analysis.density import estimate
from lcviz.analysis.value import Analysis, Source
from lcviz.app.runtime.origins import BOUNDS, Generated
from lcviz.app.runtime.runs import Step, Steps
from lcviz.app.tabs.fit.frames import sparse_steps
from lcviz.app.tabs.learn.charts import mixtures
from lcviz.app.wire.marks import figures_html
from lcviz.app.wire.records import Frame
from lcviz.app.wire.scene import Coordinates
from lcviz.app.wire.surfaces import surface_of
from lcviz.text import signed
from lcviz_core.solvers.snapshots import PlaneSnapshot

SetUp = dict[str, Any]  # The parameters of a link


def analysis_of(set_up: SetUp) -> Analysis:
    """On the data that the sidebar has once it has followed a set-up."""
    origin = Generated(set_up["generator"], **{name: set_up[name] for name in BOUNDS if name in set_up})
    return Analysis(Source(origin.table()), Choices())


def pruning_steps(set_up: SetUp) -> Steps:
    """By the paper's method, which only prunes. The default one starts with fewer planes, and also splits cells."""

    def with_card(frame: Frame, snapshot: PlaneSnapshot) -> Frame:
        counts = {"hyperplanes": f"{snapshot.n_pieces:,}", "about to go": f"{snapshot.doomed.sum():,}"}
        return frame | {"card": figures_html(counts | {"log-likelihood": signed(snapshot.log_likelihood(), ",.1f")})}

    return sparse_steps(analysis_of(set_up).changed(solver=(("preset", "paper"),)), with_card)


def polygon_steps(set_up: SetUp) -> Steps:
    """With the triangulated solver's answer in every frame."""
    analysis = analysis_of(set_up)
    points = analysis.dataset.points
    uniform = -len(points) * np.log(ConvexHull(points).volume)
    exact = cache(lambda: surface_of(estimate(points, method="triangulated"), Coordinates.of(analysis)))

    def with_card(frame: Frame, snapshot: PlaneSnapshot) -> Frame:
        counts = {"triangles": str(exact()["count"]), "hyperplanes": str(snapshot.n_pieces)}
        figures = figures_html(counts | {"log-likelihood": signed(snapshot.log_likelihood())})
        verdict = f'<p class="verdict">The uniform density has log-likelihood {signed(uniform)}.</p>'
        return frame | {"exact": exact(), "card": figures + verdict}

    return sparse_steps(analysis, with_card)


def mixture_lesson_steps(centres: Sequence[float], skew: int, seed: int) -> Steps:
    """The Cluster tab's search, which is not told the labels. It has no frames: the result is the lesson's chart."""
    yield None
    result = yield from finished(mixtures.clusters_at(centres, skew, seed))
    yield Step(None, mixtures.fitted_chart(result), is_key=True)
