"""What the Compare tab draws."""

import param

from lcviz.app.runtime.display import CutDisplay
from lcviz.app.wire.records import Options


class CompareDisplay(CutDisplay):
    tab = "compare"
    view: param.Selector[str] = param.Selector(objects={"Pieces": "cells", "Density": "density"})
    points = param.Boolean(default=False, label="Points")

    def options(self) -> Options:
        return Options(
            picture="compare", view=self.view, points=self.points, axis=self.axis, cut=self.cut, spread=self.spread
        )
