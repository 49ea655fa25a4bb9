"""A run as one web page that needs no server and no network."""

import base64
import json
from collections.abc import Iterator
from string import Template
from typing import Any

import numpy as np
from bokeh.embed import json_item
from bokeh.resources import Resources

from lcviz.app.plots.moment import Moment
from lcviz.app.plots.picture import FlatPicture, Options, Picture
from lcviz.app.state.player import Player
from lcviz.app.views.canvas import key_html
from lcviz.app.views.components import BROWSER, STYLES
from lcviz.app.views.fit.run import step_in_words
from lcviz.app.views.scene import PLOTLY_SCRIPT

_MOST_FRAMES = {1: 120, 2: 80, 3: 40}


def iter_slides(picture: Picture, options: Options, player: Player) -> Iterator[bytes | None]:
    """Yields None after each frame, so that others get a turn, and then the page. The run must have ended."""
    recording, seconds = player.recording, player.seconds_to(player.last_step)
    times = np.linspace(0, seconds, _MOST_FRAMES[picture.stage.dimension])
    steps = sorted({recording.at(round(player.step_after(time))).step for time in times})
    frames = []
    for step in steps:
        snapshot = recording.at(step).snapshot
        drawing = picture.draw(Moment(snapshot), options)
        heading, _ = step_in_words(snapshot, recording.at(step, -1).snapshot)
        caption = f"<b>{heading}</b> · step {step:,} · hyperplanes: {snapshot.n_pieces:,}"
        key = key_html(drawing.key, drawing.notes)
        frames.append({"seconds": player.seconds_to(step), "data": drawing.data, "caption": caption, "key": key})
        yield None
    yield _page(picture, frames).encode()


def _page(picture: Picture, frames: list[dict[str, Any]]) -> str:
    run: dict[str, Any] = {"frames": frames}
    if isinstance(picture, FlatPicture):
        run |= {"figure": json_item(picture.figure), "sources": list(picture.sources)}
        library = "".join(f"<script>{code}</script>" for code in Resources(mode="inline", components=["bokeh"]).js_raw)
    else:
        library = f"<script>{PLOTLY_SCRIPT.read_text(encoding='utf-8')}</script>"
    arrays: dict[tuple[str, bytes], int] = {}

    def refer_to(array: np.ndarray) -> dict[str, int]:
        """Arrays that do not change, such as the data, are stored once."""
        kind = "<f8" if array.dtype.kind == "f" else "<i4"
        return {"$array": arrays.setdefault((kind, array.astype(kind).tobytes()), len(arrays))}

    # With no "<" in it, no name of the user's can end the script element.
    run_json = json.dumps(run, default=refer_to).replace("<", "\\u003c")
    arrays_json = json.dumps([[kind[1:], base64.b64encode(content).decode()] for kind, content in arrays])
    look = picture.look
    colours = {"paper": look.paper, "ink": look.ink, "muted": look.muted, "accent": look.accent}
    template = Template((BROWSER / "slides.html").read_text(encoding="utf-8"))
    return template.substitute(library=library, styles=STYLES, run=run_json, arrays=arrays_json, **colours)
