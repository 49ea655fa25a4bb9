"""What the lessons' runs share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from lcviz.analysis.choices import Choices
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.origins import BOUNDS, Generated
from lcviz.app.runtime.recording import Step, Steps
from lcviz.app.wire.records import Frame
from lcviz.app.wire.scene import blank_scene

SetUp = dict[str, Any]  # The parameters of a link

SWEEP_PACE = (1.5, 0.01)
_FRAME_SPACING = 1.05  # Playback speeds up, so later steps would pass unseen.


def sample(generator: str, size: int, seed: int, dimension: int = 1) -> SetUp:
    return {"generator": generator, "dimension": dimension, "size": size, "seed": seed}


def analysis_of(set_up: SetUp) -> Analysis:
    """On the data that the sidebar has once it has followed a set-up, and with its preset."""
    origin = Generated(set_up["generator"], **{name: set_up[name] for name in BOUNDS if name in set_up})
    solver = (("preset", set_up["solver.preset"]),) if "solver.preset" in set_up else ()
    return Analysis(origin.table(), Choices(solver=solver))


def shown(frame: Frame) -> Step:
    """A step whose frame is ready, and is always recorded."""
    return Step(lambda step: frame | {"step": step}, None, is_key=True)


def still(frame: Callable[..., Frame]) -> Callable[..., Steps]:
    """A run of one frame."""

    @wraps(frame)
    def steps(**inputs: Any) -> Steps:
        yield blank_scene()
        yield shown(frame(**inputs))

    return steps


def thinned(steps: Steps) -> Steps:
    """The paper's method takes hundreds of steps. This keeps the first few dozen, and ever fewer of the rest."""
    number, due = 0, 0.0
    for step in steps:
        if isinstance(step, Step):
            is_kept, number = number >= due or step.is_key, number + 1
            due = (number - 1) * _FRAME_SPACING // 1 if is_kept else due
            step = step if is_kept else step._replace(frame=None)
        yield step
