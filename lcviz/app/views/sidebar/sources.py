"""The controls of the generators and of the examples."""

import re

import panel_material_ui as pmui
from panel.viewable import Viewable

from lcviz.app.state.data import DataState
from lcviz.app.state.watching import watch
from lcviz.app.views.controls import button
from lcviz.app.views.sidebar.parts import WIDE, bind, on_edit, side_by_side, stack, text, toggles
from lcviz.data.examples import EXAMPLES
from lcviz.data.generators import GENERATORS


def generator_controls(data: DataState) -> Viewable:
    """Shape, dimension, size and seed."""
    shapes = {generator.title: key for key, generator in GENERATORS.items()}
    shape = bind(pmui.Select(label="Shape", options=shapes, size="small", **WIDE), data.param.generator)
    about = text(margin=(0, 10, 4, 10))
    corners = _whole_number(data, "corners", "Corners")
    again = button(
        "Redraw", lambda: setattr(data, "seed", (data.seed + 1) % 2**32), margin=(6, 8, 6, 0), align="center"
    )
    sampling = stack(
        toggles({"1-D": 1, "2-D": 2, "3-D": 3}, data.param.dimension),
        side_by_side(_whole_number(data, "size", "Points"), _whole_number(data, "seed", "Seed"), again),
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


def _whole_number(data: DataState, name: str, label: str) -> pmui.TextInput:
    """A text field, because Material's number field ignores whatever is typed after the first Enter."""
    field = pmui.TextInput(label=label, size="small", **WIDE)
    least, most = data.param[name].bounds

    def show() -> None:
        field.value = str(getattr(data, name))

    def take(typed: str) -> None:
        digits = re.sub(r"[, ](?=[0-9]{3}\b)", "", typed.strip())
        if re.fullmatch("[0-9]{1,10}", digits) and least <= int(digits) <= most:
            setattr(data, name, int(digits))
        else:
            data.error = f"{label} must be a whole number from {least} to {most:,}."

    watch(show, data.param[name])
    on_edit(field, lambda: str(getattr(data, name)), take)
    return field
