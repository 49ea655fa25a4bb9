"""Which board the Draw tab shows."""

import param

from lcviz.app.runtime.display import Display
from lcviz.app.runtime.origins import Drawn, Origin


class DrawDisplay(Display):
    tab = "draw"
    dimension: param.Selector[int] = param.Selector(default=2, objects={"On a line": 1, "In a plane": 2})

    def is_in_link(self, parameter: param.Parameter, origin: Origin) -> bool:
        is_other_board = isinstance(origin, Drawn) and origin.dimension != self.dimension
        return is_other_board or super().is_in_link(parameter, origin)

    def follow_origin(self, origin: Origin) -> None:
        """Drawn points open on their own board."""
        if isinstance(origin, Drawn):
            self.dimension = origin.dimension
