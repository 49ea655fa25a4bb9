"""The poles of the lesson on tents. The browser works out the tent over them, and the best one."""

from functools import cache

import numpy as np

from lcviz.analysis.density import estimate
from lcviz.app.runtime.recording import Steps
from lcviz.app.tabs.learn.runs.common import shown
from lcviz.app.wire.scene import blank_scene

PLACES = (0.6, 2.3, 2.9, 3.3, 3.8, 4.6, 6.0, 9.4)
FIRST_HEIGHTS = (2.5, 1.5, 3.5, 2.0, 3.0, 4.4, 4.6, 3.6)
SPAN = (0.0, 10.0)
REACH = (0.0, 6.0)
_BEST_PEAK = 5.0


@cache
def best_heights() -> tuple[float, ...]:
    """Poles that all touch the likeliest tent."""
    heights = estimate(np.array(PLACES)).tent().log_density(np.array(PLACES)[:, None])
    return tuple((heights - heights.max() + _BEST_PEAK).round(3).tolist())


def steps() -> Steps:
    """For a picture that needs only its handles."""
    yield blank_scene()
    yield shown({"step": 0})
