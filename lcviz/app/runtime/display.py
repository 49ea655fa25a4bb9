"""How a tab shows the analysis. Unlike a choice, a setting of the display changes no result, and is not undone."""

from typing import ClassVar

import param

from lcviz.app.runtime.origins import Origin


class Display(param.Parameterized):
    """Each parameter is also one of the link, such as `fit.points`."""

    tab: ClassVar[str]
    is_in_every_link: ClassVar[bool] = True  # And not only in those to its own tab

    @property
    def parameters(self) -> list[param.Parameter]:
        return [self.param[name] for name in self.param if name != "name"]

    def link_name(self, parameter: param.Parameter) -> str:
        return f"{self.tab}.{parameter.name}"

    def is_in_link(self, parameter: param.Parameter, origin: Origin) -> bool:
        return bool(getattr(self, str(parameter.name)) != parameter.default)

    def follow_origin(self, origin: Origin) -> None:
        """Called with a newly opened table, or with a link's data if the link has no setting for this tab."""

    def go_to(self, lesson: object) -> None:
        """Back and Forward call it. Only the Learn tab has places within it."""


class CutDisplay(Display):
    """How one looks inside a 3-D fit."""

    axis: param.Selector[int] = param.Selector(default=0, objects=[0, 1, 2], label="Cut across")
    cut = param.Number(default=0.5, bounds=(0.02, 1.0), step=0.01, label="Cut at")
    spread = param.Number(default=0.0, bounds=(0.0, 1.0), step=0.05, label="Pull apart")


class Positions(param.Parameter):
    """Where some handles stand along one axis. A lesson's picture has room for them within `reach`."""

    __slots__ = ["counts", "reach"]

    def __init__(self, default: tuple[float, ...], reach: tuple[float, float], most: int = 0) -> None:
        """With `most`, there may be any number of them up to that."""
        self.reach, self.counts = reach, range(most + 1) if most else range(len(default), len(default) + 1)
        super().__init__(default=default)
