"""What a visitor can set on the Learn tab."""

import param

from lcviz.app.runtime.display import Display, Positions
from lcviz.app.tabs.learn.charts import concavity, mixtures, poles, rate
from lcviz.data.generators import GENERATORS, POLYGON_CORNERS


def _shapes(*keys: str) -> dict[str, str]:
    return {GENERATORS[key].title: key for key in keys}


class LearnDisplay(Display):
    """The lesson on show, and the controls of all lessons."""

    tab = "learn"
    is_in_every_link = False  # A link to another tab must not give away the answers.
    lesson: param.Selector[str] = param.Selector(
        objects={
            "Log-concave": "log-concave",
            "The tent": "tent",
            "No bandwidth": "bandwidth",
            "Soft max": "soft-max",
            "Pruning": "pruning",
            "The 25-gon": "polygon",
            "Wrong model": "wrong-model",
            "More data": "rate",
            "Mixtures": "mixtures",
        }
    )
    shape: param.Selector[str] = param.Selector(
        objects=_shapes("normal", "gamma", "laplace", "heavy-tails", "two-modes")
    )
    chord = Positions(default=(0.2, 0.62), reach=concavity.REACH)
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
    seed = param.Integer(default=0, bounds=(0, 2**32 - 1))

    def link_name(self, parameter: param.Parameter) -> str:
        return "lesson" if parameter.name == "lesson" else super().link_name(parameter)

    def next_sample(self) -> None:
        """Another sample of the same kind."""
        self.seed = (self.seed + 1) % 2**32
