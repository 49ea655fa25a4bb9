"""Which board the Draw tab shows."""

import param

from lcviz.app.runtime.display import Display


class DrawDisplay(Display):
    tab = "draw"
    dimension: param.Selector[int] = param.Selector(default=2, objects={"On a line": 1, "In a plane": 2})
