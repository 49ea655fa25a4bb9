"""The lessons: for each its picture, its controls, and the set-up that it hands to the other tabs.

A lesson's words are in `browser/lessons/`, under its key.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import panel_material_ui as pmui
import param
from panel.viewable import Viewable

from lcviz.app.plots.learn import bandwidth, concavity, poles, rate, soft_max
from lcviz.app.plots.learn.runs import Polygon, Pruning
from lcviz.app.plots.learn.wrong_model import WrongModel
from lcviz.app.plots.picture import FlatPicture
from lcviz.app.state.kernels import DRAWING, Need
from lcviz.app.state.learn_settings import LearnSettings
from lcviz.app.views.controls import button
from lcviz.app.views.easel import worded_choices
from lcviz.app.views.handles import Rules
from lcviz.data.dataset import Dataset
from lcviz.data.generators import generated_table
from lcviz.data.selection import Selection, select
from lcviz.style import Look

SetUp = dict[str, Any]  # the parameters of a link
_ON_A_LINE = [(1, "auto"), (1, DRAWING)]
_IN_A_PLANE = [(2, "sparse"), (2, DRAWING)]
_PRUNING_SIZE = 300


class Grip(NamedTuple):
    """Handles that each move along one axis, and the setting that holds where they are on it."""

    setting: str
    rules: Rules
    across: Sequence[float]  # where they stay on the other axis

    @property
    def axis(self) -> int:
        """The one along which they move."""
        return "xy".index(self.rules.moves)


@dataclass(frozen=True)
class Lesson:
    """A lesson that `plays` draws the moments of a run on the data of its set-up. Any other draws the settings."""

    picture: Callable[[Look, LearnSettings], FlatPicture]
    controls: Callable[[LearnSettings], list[Viewable]]
    set_up: Callable[[LearnSettings], SetUp]
    tabs: tuple[str, ...] = ("fit", "compare")
    rebuilt_by: tuple[str, ...] = ()  # the settings that call for a new picture
    needs: Sequence[Need] = tuple(_ON_A_LINE)
    grip: Grip | None = None
    plays: bool = False


def dataset_of(set_up: SetUp) -> Dataset:
    """The data that the sidebar has once it has followed a set-up."""
    size = set_up.get("corners") or set_up["size"]
    table = generated_table(set_up["generator"], size, set_up.get("dimension", 2), set_up.get("seed", 0))
    return select(table, Selection())


def _sample(generator: str, size: int, seed: int, dimension: int = 1) -> SetUp:
    return {"generator": generator, "dimension": dimension, "size": size, "seed": seed}


def _cloud(settings: LearnSettings) -> SetUp:
    return _sample("normal", _PRUNING_SIZE, settings.seed, dimension=2)


def _polygon(settings: LearnSettings) -> SetUp:
    return {"generator": "polygon", "corners": settings.corners}


def _again(settings: LearnSettings) -> Viewable:
    return button("New sample", settings.next_sample)


def _slider(parameter: param.Parameter) -> Viewable:
    return pmui.FloatSlider.from_param(
        parameter, size="small", tooltips=False, width=340, margin=(0, 8), sx={"marginBottom": 0}
    )


def _pole_buttons(settings: LearnSettings) -> list[Viewable]:
    return [
        button("Show the best tent", lambda: settings.param.update(poles=poles.best_heights())),
        button("Start again", lambda: settings.param.update(poles=poles.FIRST_HEIGHTS)),
    ]


LESSONS = {
    "log-concave": Lesson(
        lambda look, settings: concavity.Concavity(look, settings.shape),
        lambda settings: [worded_choices(settings.param.shape)],
        lambda settings: _sample(settings.shape, concavity.SIZE, settings.seed),
        rebuilt_by=("shape",),
        grip=Grip("chord", Rules("Chord end", "x", concavity.REACH, panels=2), (0, 0)),
    ),
    "tent": Lesson(
        lambda look, _: poles.Poles(look),
        _pole_buttons,
        lambda _: _sample("normal", 30, 0, dimension=2) | {"fit.view_2d": "tent"},
        grip=Grip("poles", Rules("Pole", "y", poles.SPAN, poles.REACH, panels=2), poles.PLACES),
    ),
    "bandwidth": Lesson(
        lambda look, _: bandwidth.Bandwidth(look),
        lambda settings: [_slider(settings.param.bandwidth), _again(settings)],
        lambda settings: _sample(bandwidth.GENERATOR, bandwidth.SIZE, settings.seed),
    ),
    "soft-max": Lesson(
        lambda look, _: soft_max.SoftMax(look),
        lambda settings: [_slider(settings.param.gamma)],
        lambda _: (
            _sample(soft_max.GENERATOR, soft_max.SIZE, soft_max.SEED) | {"solver.gamma": 0.1, "fit.panel": "settings"}
        ),
    ),
    "pruning": Lesson(
        lambda look, settings: Pruning(look, dataset_of(_cloud(settings))),
        lambda settings: [_again(settings)],
        _cloud,
        rebuilt_by=("seed",),
        needs=_IN_A_PLANE,
        plays=True,
    ),
    "polygon": Lesson(
        lambda look, settings: Polygon(look, dataset_of(_polygon(settings))),
        lambda settings: [worded_choices(settings.param.corners)],
        _polygon,
        rebuilt_by=("corners",),
        needs=[*_IN_A_PLANE, (2, "triangulated")],
        plays=True,
    ),
    "wrong-model": Lesson(
        lambda look, _: WrongModel(look),
        lambda settings: [*map(worded_choices, (settings.param.truth, settings.param.truth_size)), _again(settings)],
        lambda settings: _sample(settings.truth, settings.truth_size, settings.seed),
        tabs=("fit", "cluster"),
    ),
    "rate": Lesson(
        lambda look, _: rate.Rate(look),
        lambda settings: [worded_choices(settings.param.size), _again(settings)],
        lambda settings: _sample(rate.GENERATOR, settings.size, settings.seed),
    ),
}
