"""The choice of a source, and the controls of the generators and of the examples."""

from collections.abc import Iterator
from functools import partial

from lcviz.app.runtime.changes import use_origin
from lcviz.app.runtime.origins import Example, Generated
from lcviz.app.tabs.sidebar.state import SidebarState
from lcviz.app.ui.controls import Control, button, note, pick, text_field
from lcviz.data.examples import EXAMPLES
from lcviz.data.generators import GENERATORS

_SOURCES = {"Generate": "generator", "Example": "example", "File": "file", "Drawn": "drawn"}
_DIMENSIONS = {"1-D": 1, "2-D": 2, "3-D": 3}


def source_controls(state: SidebarState) -> Iterator[Control | None]:
    origin = state.editor.offered.origin
    yield pick("buttons", "Source", _SOURCES, state.source, state.choose_source, classes="line")
    if isinstance(origin, Example) and state.source == origin.kind:
        examples = {example.title: Example(key) for key, example in EXAMPLES.items()}
        yield pick("select", "Example", examples, origin, partial(use_origin, state.editor), classes="line")
        yield note(EXAMPLES[origin.example].credit, "help line")
    elif isinstance(origin, Generated) and state.source == origin.kind:
        yield from _generator_controls(state, origin)


def _generator_controls(state: SidebarState, origin: Generated) -> Iterator[Control | None]:
    def whole_number(name: str, label: str) -> Control:
        text = state.typed[1] if state.typed and state.typed[0] == name else str(getattr(origin, name))
        return text_field(label, text, partial(state.type_number, name, label), inputMode="numeric")

    generator, shapes = GENERATORS[origin.generator], {generator.title: key for key, generator in GENERATORS.items()}
    yield pick("select", "Shape", shapes, origin.generator, lambda key: state.generate(generator=key), classes="line")
    yield note(generator.summary if generator.is_log_concave else f"{generator.summary} Not log-concave.", "help line")
    if origin.generator == "polygon":
        yield whole_number("corners", "Corners")
        return
    yield pick(
        "buttons", "Dimension", _DIMENSIONS, origin.dimension, lambda d: state.generate(dimension=d), classes="line"
    )
    yield whole_number("size", "Points")
    yield whole_number("seed", "Seed")
    yield button("Redraw", partial(state.generate, seed=(origin.seed + 1) % 2**32))
