"""Two skewed clusters of the student's placing, under a Gaussian mixture and under a log-concave one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from lcviz.analysis.choices import Choices
from lcviz.analysis.clusters import Clustered
from lcviz.analysis.rival import rival_of
from lcviz.analysis.value import Analysis, Source
from lcviz.app.wire import marks
from lcviz.app.wire.marks import figures_html
from lcviz.app.wire.mixture import gaussian_mixture, mixture_scene, tent_mixture
from lcviz.app.wire.records import Frame, FrameChart, Options, Tint
from lcviz.app.wire.scene import Coordinates
from lcviz.data.dataset import Dataset
from lcviz.data.selection import Selection
from lcviz.data.table import table_of_points

SPAN = (0.0, 10.0)
FIRST_CENTRES = (4.2, 3.8, 6.2, 3.8)
SIZES = (180, 120)
# Wedges that stand back to back, one wider than the other. The rows span one standard deviation.
_SHAPES = (np.array([[-1.1, -0.45], [0.0, 1.35]]), np.array([[0.8, -0.4], [0.0, 0.9]]))
_CODES = np.repeat([0, 1], SIZES)
_LEVEL = 0.05
_WAITING = (
    '<p class="verdict" role="status"><span class="spinner"></span>Both mixtures are fitted once the clusters rest.</p>'
)


def clusters_at(centres: Sequence[float], skew: float, seed: int) -> Analysis:
    """Gamma coordinates of this skewness: normal at 0, and exponential at 2. A seed fixes their quantiles."""
    standard = stats.pearson3(skew).ppf(np.random.default_rng(seed).random((len(_CODES), 2)))
    points = np.reshape(centres, (2, 2))[_CODES] + np.einsum("ni,nij->nj", standard, np.array(_SHAPES)[_CODES])
    labels = pd.Series(np.array(["A", "B"])[_CODES], name="origin")
    return Analysis(Source(table_of_points(points, "Two clusters", labels=labels)), Choices(Selection(labels="origin")))


def draw(settings: Any) -> FrameChart:
    """From `centres`, `skew` and `seed`: the points alone, which keep up with a drag."""
    dataset = clusters_at(settings.centres, settings.skew, settings.seed).dataset
    chart = _chart(dataset, None, _figures("…", "…") + _WAITING)
    tint = Tint(names=["drawn from cluster 1", "drawn from cluster 2"], values=_CODES.astype(np.uint8))
    chart["options"]["marks"] = {"tint": tint}
    return chart


def fitted_chart(result: Clustered) -> FrameChart:
    ours, rival, board = result.clustering, rival_of(result.clustering), _board(result.clustering.dataset)
    assert ours.agreement is not None and rival.clustering.agreement is not None
    ellipses, skewed = rival.clustering.agreement.wrong, ours.agreement.wrong
    card = _figures(str(ellipses.sum()), str(skewed.sum()))
    card += f'<p class="verdict">{verdict(int((ellipses & ~skewed).sum()), int((skewed & ~ellipses).sum()))}</p>'
    # The card has the errors, so the headings do not.
    chart = _chart(
        ours.dataset, {"step": 0, "mixture": tent_mixture(ours, result.snapshot, board) | {"errors": ""}}, card
    )
    chart["options"]["rival"] = gaussian_mixture(rival, board) | {"errors": ""}
    return chart


def verdict(only_ellipses: int, only_skewed: int) -> str:
    """By McNemar's test, from the points that only one of the mixtures gets wrong."""
    count = only_ellipses + only_skewed
    if not count or stats.binomtest(only_skewed, count).pvalue > _LEVEL:
        return "Here the ellipses do about as well as the skewed shapes."
    return (
        '<b class="good">The skewed shapes do better</b> here.'
        if only_skewed < only_ellipses
        else "Here the ellipses do better."
    )


def _figures(ellipses: str, skewed: str) -> str:
    return figures_html({"points misplaced by ellipses": ellipses, "by skewed shapes": skewed})


def _board(dataset: Dataset) -> Coordinates:
    return Coordinates(np.zeros(2), np.ones(2), dataset.points)


def _chart(dataset: Dataset, frame: Frame | None, card: str) -> FrameChart:
    axes = [marks.axis(name, SPAN) for name in dataset.names]
    options = Options(picture="rivals", axes=axes, gaussian=True, boundary=True, errors=True, fixed=True)
    return {"scene": mixture_scene(dataset, _board(dataset)), "frame": frame, "options": options, "card": card}
