"""The controls of the generators and of the examples."""

import panel_material_ui as pmui
import param
from panel.viewable import Viewable

from lcviz.data.examples import EXAMPLES
from lcviz.data.generators import GENERATORS
from lcviz.state.data import DataState
from lcviz.state.watching import watch
from lcviz.views.sidebar.parts import WIDE, bind, side_by_side, stack, text, toggles

# Without the padding, six digits fit between the two buttons.
_NUMBER_STYLE = {**WIDE, "size": "small", "sx": {"& input": {"paddingInline": "0 !important", "textAlign": "center"}}}


def generator_controls(data: DataState) -> Viewable:
    """Shape, dimension, size and seed."""
    shapes = {generator.title: key for key, generator in GENERATORS.items()}
    shape = bind(pmui.Select(label="Shape", options=shapes, size="small", **WIDE), data.param.generator)
    about = text(margin=(0, 10, 4, 10))
    corners = _whole_number("Corners", data.param.corners, step=1)
    sampling = stack(
        toggles({"1-D": 1, "2-D": 2, "3-D": 3}, data.param.dimension),
        side_by_side(
            _whole_number("Points", data.param.size, step=100), _whole_number("Seed", data.param.seed, step=1)
        ),
    )

    def show() -> None:
        generator = GENERATORS[data.generator]
        about.html = f'<p class="help">{generator.summary}{"" if generator.is_log_concave else " Not log-concave."}</p>'
        corners.visible = data.generator == "polygon"
        sampling.visible = not corners.visible

    watch(show, data.param.generator)
    return stack(shape, about, sampling, corners)


def example_controls(data: DataState) -> Viewable:
    """The choice of example, with its credit."""
    titles = {example.title: key for key, example in EXAMPLES.items()}
    credit = text(margin=(0, 10))
    watch(lambda: credit.param.update(html=f'<p class="help">{EXAMPLES[data.example].credit}</p>'), data.param.example)
    return stack(bind(pmui.Select(label="Example", options=titles, size="small", **WIDE), data.param.example), credit)


def _whole_number(label: str, parameter: param.Integer, step: int) -> pmui.IntInput:
    start, end = parameter.bounds or (None, None)
    field = pmui.IntInput(label=label, value=parameter.default, start=start, end=end, step=step, **_NUMBER_STYLE)
    return bind(field, parameter)
