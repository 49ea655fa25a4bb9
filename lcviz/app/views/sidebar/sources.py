"""The choice of a source, and the controls of the generators and of the examples."""

import re
from collections.abc import Iterator

from lcviz.app.state.data import DataState
from lcviz.app.views.controls import Control, button, choice, note, text_field
from lcviz.data.examples import EXAMPLES
from lcviz.data.generators import GENERATORS

SOURCES = {"Generate": "generator", "Example": "example", "File": "file", "Drawn": "drawn"}


def source_controls(data: DataState) -> Iterator[Control | None]:
    yield choice(data.param.source, options=SOURCES, classes="line")
    if data.source == "example":
        yield choice(
            data.param.example, "select", {example.title: key for key, example in EXAMPLES.items()}, classes="line"
        )
        yield note(EXAMPLES[data.example].credit, "help line")
    elif data.source == "generator":
        generator, shapes = GENERATORS[data.generator], {generator.title: key for key, generator in GENERATORS.items()}
        yield choice(data.param.generator, "select", shapes, "Shape", classes="line")
        yield note(generator.summary + " Not log-concave." * (not generator.is_log_concave), "help line")
        if data.generator == "polygon":
            yield _whole_number(data, "corners", "Corners")
            return
        yield choice(data.param.dimension, options={"1-D": 1, "2-D": 2, "3-D": 3}, classes="line")
        yield _whole_number(data, "size", "Points")
        yield _whole_number(data, "seed", "Seed")
        yield button("Redraw", lambda: setattr(data, "seed", (data.seed + 1) % 2**32))


def _whole_number(data: DataState, name: str, label: str) -> Control:
    """A text field, so that "1,200" can be typed."""
    least, most = data.param[name].bounds

    def take(typed: str) -> None:
        digits = re.sub(r"[, ](?=[0-9]{3}\b)", "", typed.strip())
        if re.fullmatch("[0-9]{1,10}", digits) and least <= int(digits) <= most:
            data.error = ""
            setattr(data, name, int(digits))
        else:
            data.error = f"{label} must be a whole number from {least} to {most:,}."

    return text_field(label, str(getattr(data, name)), take, inputMode="numeric")
