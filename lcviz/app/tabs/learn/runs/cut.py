"""Two clusters that are asked of one cloud, or of two."""

import numpy as np

from lcviz.analysis.choices import Choices, Partition
from lcviz.analysis.clusters import find_clusters
from lcviz.analysis.evidence import iter_findings
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.recording import Steps
from lcviz.app.tabs.cluster.frames import coordinates_of, mixture_frame
from lcviz.app.tabs.learn.runs.common import shown
from lcviz.app.wire.marks import card_html
from lcviz.app.wire.mixture import mixture_scene
from lcviz.data.table import table_of_points

_SIZE, _SURE = 500, 0.8
_VERDICTS = {
    "cut": '<b class="bad">Only a cut:</b> one cloud predicts held-out points as well.',
    "overlapping": "<b>They overlap:</b> no clear valley, but two clouds predict held-out points better.",
    "apart": '<b class="good">Apart:</b> a valley lies between them.',
    "alone": "The second cluster came out empty.",
}


def steps(distance: int, seed: int) -> Steps:
    """Half of a normal sample is moved this many standard deviations to the right."""
    points = np.random.default_rng(seed).normal(size=(_SIZE, 2))
    points[: _SIZE // 2, 0] += distance
    analysis = Analysis(table_of_points(points, "Clouds"), Choices(partition=Partition(2)))
    yield mixture_scene(analysis.dataset, coordinates_of(analysis))
    result = find_clusters(analysis)
    findings = iter_findings(analysis, result)
    verdict = next(each.verdicts for each in findings if each.verdicts)[0]
    sure = (result.clustering.probabilities.max(axis=1) >= _SURE).mean()
    figures = {
        f"points at least {_SURE:.0%} sure": f"{sure:.0%}",
        "depth of the valley": f"{verdict.separation or 0:.0%}",
    }
    yield shown(mixture_frame(result, coordinates_of(analysis)) | {"card": card_html(figures, _VERDICTS[verdict.kind])})
