"""Two clusters that are asked of one cloud, or of two."""

import numpy as np

from lcviz.analysis.choices import Choices, Partition
from lcviz.analysis.clusters import find_clusters
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.recording import Steps
from lcviz.app.tabs.cluster.frames import coordinates_of, mixture_frame
from lcviz.app.tabs.learn.runs.common import shown
from lcviz.app.wire.marks import card_html
from lcviz.app.wire.mixture import mixture_scene
from lcviz.data.table import table_of_points
from lcviz.estimators.verdicts import p_value_text, verdicts_of
from lcviz.text import as_html

_SIZE, _SURE = 500, 0.8
_VERDICTS = {
    "cut": '<b class="bad">Only a cut:</b> there is no evidence of a second cluster ({one_cloud}).',
    "overlapping": "<b>They overlap:</b> there are two clusters ({one_cloud}), but no clear valley ({one_peak}).",
    "apart": '<b class="good">Apart:</b> the density has a valley between them ({one_peak}).',
}


def steps(distance: int, seed: int) -> Steps:
    """Half of a normal sample is moved this many standard deviations to the right."""
    points = np.random.default_rng(seed).normal(size=(_SIZE, 2))
    points[: _SIZE // 2, 0] += distance
    analysis = Analysis(table_of_points(points, "Groups"), Choices(partition=Partition(2)))
    yield mixture_scene(analysis.dataset, coordinates_of(analysis))
    result = find_clusters(analysis)
    sure = (result.clustering.probabilities.max(axis=1) >= _SURE).mean()
    figures = {f"points at least {_SURE:.0%} sure": f"{sure:.0%}"}
    words = "The second cluster came out empty."
    for verdict in verdicts_of(result.snapshot)[:1]:
        figures["depth of the valley"] = f"{verdict.depth:.0%}"
        one_peak, one_cloud = (as_html(p_value_text(each)) for each in (verdict.one_peak, verdict.one_cloud))
        words = _VERDICTS[verdict.kind].format(one_peak=one_peak, one_cloud=one_cloud)
    yield shown(mixture_frame(result, coordinates_of(analysis)) | {"card": card_html(figures, words)})
