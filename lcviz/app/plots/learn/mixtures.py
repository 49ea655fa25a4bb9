"""Two skewed clusters of the student's placing, under a Gaussian mixture and under a log-concave one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from lcviz.app.plots import marks
from lcviz.app.plots.fit import figures_html
from lcviz.app.plots.mixture import Clustering, gaussian_record, mixture_frame, mixture_scene
from lcviz.app.plots.packing import Record
from lcviz.app.plots.scene import Coordinates
from lcviz.data.dataset import Dataset
from lcviz.data.selection import Selection, select
from lcviz.data.table import table_of_points
from lcviz.estimators.comparison import gaussians_beside
from lcviz_core.mixture.snapshot import MixtureSnapshot

SPAN = (0.0, 10.0)
FIRST_CENTRES = (4.2, 3.8, 6.2, 3.8)
SIZES = (180, 120)
# Wedges that stand back to back, one wider than the other. The rows span one standard deviation.
_SHAPES = (np.array([[-1.1, -0.45], [0.0, 1.35]]), np.array([[0.8, -0.4], [0.0, 0.9]]))
_CODES = np.repeat([0, 1], SIZES)
_BOARD = Coordinates(np.zeros(2), np.ones(2))
_LEVEL = 0.05
_WAITING = (
    '<p class="verdict" role="status"><span class="spinner"></span>Both mixtures are fitted once the clusters rest.</p>'
)


def clusters_at(centres: Sequence[float], skew: float, seed: int) -> Dataset:
    """Gamma coordinates of this skewness: normal at 0, and exponential at 2. A seed fixes their quantiles."""
    standard = stats.pearson3(skew).ppf(np.random.default_rng(seed).random((len(_CODES), 2)))
    points = np.reshape(centres, (2, 2))[_CODES] + np.einsum("ni,nij->nj", standard, np.array(_SHAPES)[_CODES])
    labels = pd.Series(np.array(["A", "B"])[_CODES], name="origin")
    return select(table_of_points(points, "Two clusters", labels=labels), Selection(labels="origin"))


def draw(settings: Any) -> Record:
    """From `centres`, `skew` and `seed`: the points alone, which keep up with a drag."""
    tint = {"names": ["drawn from cluster 1", "drawn from cluster 2"], "values": _CODES.astype(np.uint8)}
    card = _figures("…", "…") + _WAITING
    return _chart(clusters_at(settings.centres, settings.skew, settings.seed), None, card, marks={"tint": tint})


def fitted_chart(dataset: Dataset, snapshot: MixtureSnapshot) -> Record:
    ours = Clustering.of_snapshot(dataset, snapshot)
    gaussians = gaussians_beside(dataset.points, None, ours.clusters, ours.strays)
    theirs = Clustering(dataset, gaussians.weights_, gaussians.predict_proba, ours.strays)
    assert ours.agreement is not None and theirs.agreement is not None
    ellipses, skewed = theirs.agreement.wrong, ours.agreement.wrong
    card = _figures(str(ellipses.sum()), str(skewed.sum()))
    card += f'<p class="verdict">{verdict(int((ellipses & ~skewed).sum()), int((skewed & ~ellipses).sum()))}</p>'
    frame, rival = mixture_frame(ours, snapshot, _BOARD), gaussian_record(theirs, gaussians, _BOARD)
    frame["mixture"]["errors"] = rival["errors"] = ""  # The card has them.
    return _chart(dataset, frame, card, rival=rival)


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


def _chart(dataset: Dataset, frame: Record | None, card: str, **more: Any) -> Record:
    axes = [marks.axis(name, SPAN) for name in dataset.names]
    options = {"picture": "rivals", "axes": axes, "gaussian": True, "boundary": True, "errors": True, "fixed": True}
    return {"scene": mixture_scene(dataset, _BOARD), "frame": frame, "options": options | more, "card": card}
