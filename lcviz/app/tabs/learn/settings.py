"""What a visitor can set on the Learn tab."""

from collections import Counter
from typing import Any

import param

from lcviz.app.runtime.display import Display, Positions
from lcviz.app.runtime.origins import BOARD_SPAN, MOST_DRAWN_POINTS, Origin
from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.app.tabs.learn.runs import chord, kinks, mixtures, planes, poles, rate
from lcviz.data.generators import GENERATORS, POLYGON_CORNERS

CONTENTS = "contents"
_USES = Counter(name for lesson in LESSONS.values() for name in lesson.settings)
_SHARED = [name for name, uses in _USES.items() if uses > 1]


def _shapes(*keys: str) -> dict[str, str]:
    return {GENERATORS[key].title: key for key in keys}


class LearnDisplay(Display):
    """The lesson on show, and the controls of all lessons."""

    tab = "learn"
    is_in_every_link = False  # A link to another tab must not give away the answers.
    lesson: param.Selector[str] = param.Selector(objects=[*LESSONS, CONTENTS])
    shape: param.Selector[str] = param.Selector(
        objects=_shapes("normal", "gamma", "laplace", "heavy-tails", "two-modes")
    )
    chord = Positions(default=(0.2, 0.62), reach=chord.REACH)
    poles = Positions(default=poles.FIRST_HEIGHTS, reach=poles.REACH)
    bandwidth = param.Number(default=0.1, bounds=(0.03, 1.5), step=0.01, label="Bandwidth h")
    gamma = param.Number(default=0.5, bounds=(0.01, 1.0), step=0.01, label="Smoothing γ")
    corners: param.Selector[int] = param.Selector(
        default=POLYGON_CORNERS, objects={f"{n} corners": n for n in (6, 12, 25, 50)}
    )
    truth: param.Selector[str] = param.Selector(objects=_shapes("two-modes", "heavy-tails"))
    truth_size: param.Selector[int] = param.Selector(
        default=1000, objects={f"{n:,} points": n for n in (100, 1000, 10_000)}
    )
    size: param.Selector[int] = param.Selector(default=100, objects={f"{n:,}": n for n in rate.SIZES})
    centres = Positions(default=mixtures.FIRST_CENTRES, reach=mixtures.SPAN)
    skew: param.Selector[int] = param.Selector(default=2, objects={"Symmetric": 0, "Skewed": 1, "Very skewed": 2})
    points = Positions(
        default=(1.4, 2.9, 3.4, 3.7, 3.9, 4.2, 4.6, 5.2, 5.9, 8.0), reach=BOARD_SPAN, most=MOST_DRAWN_POINTS
    )
    height = param.Number(default=0.3, bounds=kinks.REACH, step=0.01, label="Height of the red pole")
    preset: param.Selector[str] = param.Selector(objects={"The paper's": "paper", "Ours": "default"}, label="Method")
    start: param.Selector[str] = param.Selector(objects=planes.STARTS)
    cut = param.Number(default=0.5, bounds=(0.02, 1.0), step=0.01, label="Cut at")
    spread = param.Number(default=0.0, bounds=(0.0, 1.0), step=0.05, label="Pull apart")
    shaded = param.Boolean(default=True, label="By density")
    dimension: param.Selector[int] = param.Selector(default=2, objects={f"{d}-D": d for d in (1, 2, 3)})
    distance: param.Selector[int] = param.Selector(objects={"One group": 0, "3 σ apart": 3, "6 σ apart": 6})
    seed = param.Integer(default=0, bounds=(0, 2**32 - 1), doc="That of the lesson on show")

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._as_left: dict[object, dict[str, Any]] = {}  # The other lessons' values of the shared settings
        self.before_preset: dict[str, tuple[float, ...]] = {}  # The handles' places that a button has replaced

    def place_preset(self, grip: str, places: tuple[float, ...]) -> None:
        if places != getattr(self, grip):
            self.before_preset[grip] = getattr(self, grip)
            self.param.update({grip: places})

    def take_back_preset(self, grip: str) -> None:
        self.param.update({grip: self.before_preset.pop(grip)})

    def link_name(self, parameter: param.Parameter) -> str:
        return "lesson" if parameter.name == "lesson" else super().link_name(parameter)

    def is_in_link(self, parameter: param.Parameter, origin: Origin) -> bool:
        """Another lesson's controls would give its answer away."""
        own = LESSONS[self.lesson].settings if self.lesson in LESSONS else ()
        return parameter.name in ("lesson", *own) and super().is_in_link(parameter, origin)

    def go_to(self, lesson: object) -> None:
        """Each lesson keeps its own sample and choices."""
        lesson = lesson if lesson in self.param.lesson.objects else self.param.lesson.default
        self._as_left[self.lesson] = {name: getattr(self, name) for name in _SHARED}
        usual = {name: self.param[name].default for name in _SHARED}
        self.param.update(lesson=lesson, **self._as_left.get(lesson, usual))

    def next_sample(self) -> None:
        """Another sample of the same kind."""
        self.seed = (self.seed + 1) % 2**32
