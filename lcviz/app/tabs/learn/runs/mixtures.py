"""Two skewed clusters of the student's placing, under a Gaussian mixture and under a log-concave one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from lcviz.analysis.choices import Choices, Partition
from lcviz.analysis.clusters import find_clusters
from lcviz.analysis.rival import rival_of
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.recording import Steps
from lcviz.app.tabs.learn.runs.common import shown
from lcviz.app.wire.marks import card_html
from lcviz.app.wire.mixture import gaussian_mixture, mixture_scene, tent_mixture
from lcviz.app.wire.scene import Coordinates
from lcviz.data.selection import Selection
from lcviz.data.table import table_of_points

SPAN = (0.0, 10.0)
FIRST_CENTRES = (4.2, 3.8, 6.2, 3.8)
SIZES = (180, 120)
# Wedges that stand back to back, one wider than the other. The rows span one standard deviation.
_SHAPES = (np.array([[-1.1, -0.45], [0.0, 1.35]]), np.array([[0.8, -0.4], [0.0, 0.9]]))
_CODES = np.repeat([0, 1], SIZES)
_LEVEL = 0.05


def clusters_at(centres: Sequence[float], skew: float, seed: int) -> Analysis:
    """Gamma coordinates of this skewness: normal at 0, and exponential at 2. A seed fixes their quantiles."""
    standard = stats.pearson3(skew).ppf(np.random.default_rng(seed).random((len(_CODES), 2)))
    points = np.reshape(centres, (2, 2))[_CODES] + np.einsum("ni,nij->nj", standard, np.array(_SHAPES)[_CODES])
    labels = pd.Series(np.array(["A", "B"])[_CODES], name="origin")
    return Analysis(
        table_of_points(points, "Two clusters", labels=labels),
        Choices(Selection(labels="origin"), partition=Partition(2)),
    )


def steps(centres: Sequence[float], skew: int, seed: int) -> Steps:
    """The Cluster tab's search, which is not told the labels. The scene has what the points need to follow a drag."""
    analysis = clusters_at(centres, skew, seed)
    board = Coordinates(np.zeros(2), np.ones(2), analysis.dataset.points)
    yield mixture_scene(analysis.dataset, board) | {"given": {"centres": np.array(centres), "codes": _CODES}}
    result = find_clusters(analysis)
    ours, rival = result.clustering, rival_of(result.clustering)
    assert ours.agreement is not None and rival.clustering.agreement is not None
    ellipses, skewed = rival.clustering.agreement.wrong, ours.agreement.wrong
    figures = {"points misplaced by ellipses": str(ellipses.sum()), "by skewed shapes": str(skewed.sum())}
    card = card_html(figures, verdict(int((ellipses & ~skewed).sum()), int((skewed & ~ellipses).sum())))
    # The card has the errors, so the headings do not.
    sides = tent_mixture(ours, result.snapshot, board), gaussian_mixture(rival, board)
    yield shown({"step": 0, "mixture": sides[0] | {"errors": ""}, "rival": sides[1] | {"errors": ""}, "card": card})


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
