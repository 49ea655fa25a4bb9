"""The sidebar: where the data comes from, shared by every tab."""

import panel_material_ui as pmui
from panel.viewable import Viewable

from lcviz.data.examples import EXAMPLES
from lcviz.data.generators import GENERATORS
from lcviz.state.data import DataState


def sidebar(data: DataState) -> Viewable:
    """The controls of `data`, about 290 pixels wide."""
    wide = {"sizing_mode": "stretch_width"}
    return pmui.Column(
        pmui.RadioButtonGroup.from_param(data.param.source, options={"Generate": "generator", "Example": "example"}),
        pmui.Select.from_param(
            data.param.generator, label="Shape", options={g.title: k for k, g in GENERATORS.items()}, **wide
        ),
        pmui.RadioButtonGroup.from_param(
            data.param.dimension, label="Dimension", options={"1-D": 1, "2-D": 2, "3-D": 3}
        ),
        pmui.IntInput.from_param(data.param.size, label="Points", **wide),
        pmui.IntInput.from_param(data.param.seed, label="Seed", **wide),
        pmui.Select.from_param(data.param.example, options={e.title: k for k, e in EXAMPLES.items()}, **wide),
        **wide,
    )
