"""The lessons: for each its picture, its controls, and the set-up that it hands to the other tabs.

A lesson's words are in `words/`, under its key.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lcviz.app.runtime.kernels import Need
from lcviz.app.runtime.runs import Steps
from lcviz.app.tabs.learn.charts import bandwidth, concavity, mixtures, poles, rate, soft_max, wrong_model
from lcviz.app.tabs.learn.frames import SetUp, mixture_lesson_steps, polygon_steps, pruning_steps
from lcviz.app.tabs.learn.settings import LearnDisplay
from lcviz.app.ui.controls import Control, button, choice, slider
from lcviz.app.wire.components import HandleRules
from lcviz.app.wire.records import Chart, Options
from lcviz_core.arrays import Floats
from lcviz_core.warmup import MIXTURE

_PRUNING_SIZE = 300
_CELLS = Options(picture="fit", view="cells", points=True, square=True, fixed=True)


class Grip(NamedTuple):
    """Handles on the lowest panel, and the setting that holds the coordinates along which they move."""

    setting: str
    rules: HandleRules
    across: Sequence[float] = ()  # Where they stay on the other axis, if they move along only one

    def points(self, positions: Sequence[float]) -> list[list[float]]:
        if not self.across:
            return list(np.reshape(positions, (-1, 2)).tolist())
        return list(np.column_stack([positions, self.across])[:, :: 1 if self.rules["moves"] == "x" else -1].tolist())

    def positions(self, points: Floats) -> Floats:
        return points[:, ["xy".index(axis) for axis in self.rules["moves"]]].ravel()


@dataclass(frozen=True)
class Lesson:
    """It either has a chart to `draw` from the settings, or plays the `steps` of a run on the data of its set-up."""

    controls: Callable[[LearnDisplay], list[Control]]
    set_up: Callable[[LearnDisplay], SetUp]
    draw: Callable[[Any], Chart] | None = None
    steps: Callable[[SetUp], Steps] | None = None
    # For a chart too slow to follow a drag: a run whose result replaces it, and the settings that this depends on
    finish: Callable[..., Steps] | None = None
    inputs: tuple[str, ...] = ()
    options: Options = field(default_factory=_CELLS.copy)  # Of the run's picture
    tabs: tuple[str, ...] = ("fit", "compare")
    needs: Sequence[Need] = ((1, "auto"),)
    grip: Grip | None = None


def _sample(generator: str, size: int, seed: int, dimension: int = 1) -> SetUp:
    return {"generator": generator, "dimension": dimension, "size": size, "seed": seed}


def _again(settings: LearnDisplay) -> Control:
    return button("New sample", settings.next_sample)


LESSONS = {
    "log-concave": Lesson(
        lambda settings: [choice(settings.param.shape)],
        lambda settings: _sample(settings.shape, concavity.SIZE, settings.seed),
        concavity.draw,
        grip=Grip("chord", {"noun": "Chord end", "moves": "x", "spans": [concavity.REACH, (0, 1)]}, (0, 0)),
    ),
    "tent": Lesson(
        lambda settings: [
            button("Show the best tent", lambda: settings.param.update(poles=poles.best_heights())),
            button("Start again", lambda: settings.param.update(poles=poles.FIRST_HEIGHTS)),
        ],
        lambda _: _sample("normal", 30, 0, dimension=2) | {"fit.view_2d": "tent"},
        poles.draw,
        grip=Grip("poles", {"noun": "Pole", "moves": "y", "spans": [poles.SPAN, poles.REACH]}, poles.PLACES),
    ),
    "bandwidth": Lesson(
        lambda settings: [slider(settings.param.bandwidth, classes="long"), _again(settings)],
        lambda settings: _sample(bandwidth.GENERATOR, bandwidth.SIZE, settings.seed),
        bandwidth.draw,
    ),
    "soft-max": Lesson(
        lambda settings: [slider(settings.param.gamma, classes="long")],
        lambda _: (
            _sample(soft_max.GENERATOR, soft_max.SIZE, soft_max.SEED) | {"solver.gamma": 0.1, "fit.panel": "settings"}
        ),
        soft_max.draw,
    ),
    "pruning": Lesson(
        lambda settings: [_again(settings)],
        lambda settings: _sample("normal", _PRUNING_SIZE, settings.seed, dimension=2),
        steps=pruning_steps,
        needs=[(2, "sparse")],
    ),
    "polygon": Lesson(
        lambda settings: [choice(settings.param.corners)],
        lambda settings: {"generator": "polygon", "corners": settings.corners},
        steps=polygon_steps,
        options=_CELLS | {"picture": "pair"},
        needs=[(2, "sparse"), (2, "triangulated")],
    ),
    "wrong-model": Lesson(
        lambda settings: [choice(settings.param.truth), choice(settings.param.truth_size), _again(settings)],
        lambda settings: _sample(settings.truth, settings.truth_size, settings.seed),
        wrong_model.draw,
        tabs=("fit", "cluster"),
    ),
    "rate": Lesson(
        lambda settings: [choice(settings.param.size), _again(settings)],
        lambda settings: _sample(rate.GENERATOR, settings.size, settings.seed),
        rate.draw,
    ),
    "mixtures": Lesson(
        lambda settings: [choice(settings.param.skew), _again(settings)],
        lambda settings: _sample("skewed-clusters", 500, settings.seed, dimension=2),
        mixtures.draw,
        finish=mixture_lesson_steps,
        inputs=("centres", "skew", "seed"),
        tabs=("cluster",),
        needs=[(2, MIXTURE)],
        grip=Grip("centres", {"noun": "Cluster", "moves": "xy", "spans": [mixtures.SPAN, mixtures.SPAN]}),
    ),
}
