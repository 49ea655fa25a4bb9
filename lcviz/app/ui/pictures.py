"""The places of pictures: a run with its player, the words and curves that follow it, and a picture with handles."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
import param

from lcviz.app.host.components import PageComponent, Part
from lcviz.app.runtime import kernels
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.scheduler import Scheduler
from lcviz.app.runtime.watching import watch
from lcviz.app.ui.controls import Control
from lcviz.app.ui.html import status_message
from lcviz.app.ui.save_menu import SaveMenu
from lcviz.app.wire.components import CHART, HTML, READOUT, RUN, Curve, Instead, ReadoutProps, Slot
from lcviz.app.wire.packing import pack
from lcviz.app.wire.records import FrameChart, HandleRules, Options
from lcviz_core.arrays import Floats


class RunView:
    """Sends each of a run's records to the browser once. There, the player called `name` plays them."""

    def __init__(
        self,
        name: str,
        playback: Job,
        options: Callable[[], Options],
        *followed: param.Parameter,
        classes: str = "",
        beside_play: Callable[[], Control | None] = lambda: None,
        has_figure: bool = True,
    ) -> None:
        self.name = name
        self.playback = playback
        self.options = options
        self.menu = SaveMenu()
        self.cameras: dict[str, list[float]] = {}  # As the browser last reported them
        self._beside_play = beside_play
        self._has_figure = has_figure
        self.on_move: Callable[[str], object] = lambda places: None  # When a handle is let go
        self.start_label: Callable[[], str] = str  # If not empty, the Play button has this label and calls `on_start`
        self.on_start: Callable[[], object] = tuple
        self.on_select: Callable[[Floats, tuple[int, int]], object] = lambda outline, axes: None
        self._sent: tuple[int, int] | None = None  # The run's number and how many records; None until the browser asks
        self.view = PageComponent(RUN, f"grow picture {classes}", self._take)
        watch(self._show, playback.param.number, *followed)
        watch(self._send, *(playback.param[name] for name in ("number", "count", "status", "activity", "request")))

    def _show(self) -> None:
        fields = [control.field] if (control := self._beside_play()) else []
        options = pack(self.options())
        self.view.show({"name": self.name, "options": options, "fields": fields, "hasFigure": self._has_figure})

    def _send(self) -> None:
        if self._sent is None:
            return
        playback = self.playback
        number, count = self._sent
        first = count if number == playback.number else 0
        self._sent = (playback.number, playback.count)
        self.view.send(
            {
                "records": b"".join(playback.records[first : playback.count]),
                "isNew": number != playback.number,
                "status": playback.status,
                "progress": playback.activity if playback.status == "compiling" else "",
                "start": self.start_label(),
                "request": playback.request,
            }
        )
        with param.parameterized.discard_events(playback):
            playback.request = ""

    def _take(self, message: Any) -> None:
        match message:
            case "ready":
                self._sent = (-1, 0)
                self._send()
            case "start":
                self.on_start()
            case "stop":
                self.playback.stop()
            case "continue":
                self.playback.resume()
            case {"step": int() as step, "cameras": dict() as cameras}:
                self.playback.step = step
                self.cameras = {link: [float(value) for value in view] for link, view in cameras.items()}
            case {"places": str() as places}:
                self.on_move(places)
            case {"value": value} if (control := self._beside_play()) and control.change:
                control.change(value)
            case {"outline": [_, _, *_] as outline, "pair": [int() as x, int() as y]} if len(outline) % 2 == 0:
                self.on_select(np.array(outline, dtype=float), (x, y))
            case _:
                self.menu.take(message)


def readout(
    run: RunView,
    slots: Sequence[Slot],
    instead: Callable[[], Instead],
    *followed: param.Parameter,
    classes: str = "",
    curves: list[Curve] | Literal["race"] | None = None,
) -> Part:
    """The frame's HTML under each of `slots`, above its `curves`."""

    def props() -> ReadoutProps:
        return {"name": run.name, "slots": list(slots), "curves": curves or [], **instead()}

    place = PageComponent(READOUT, classes)
    watch(lambda: place.show(props()), run.playback.param.status, *followed)
    return place


class ChartView:
    """A picture that is worked out in the background, with handles to drag and a card of its figures."""

    def __init__(self, scheduler: Scheduler, on_move: Callable[[Floats, bool], None] | None = None) -> None:
        self._on_move = on_move
        self._is_moving = False
        self._revision = 0
        self._job = Job(scheduler)
        self.menu = SaveMenu()
        self.view = PageComponent(CHART, "grow picture", self._take)
        self.card = PageComponent(HTML, "figures-card")
        self.card.show({"html": ""})
        self._job.param.watch(self._show, "status")

    def draw(self, chart: Callable[[], FrameChart], needs: Sequence[kernels.Need] = ()) -> None:
        """`chart` is called on another thread, unless a newer one overtakes it."""
        self._job.start_next(chart, needs)

    def place_handles(self, rules: HandleRules | None, points: Sequence[Sequence[float]] = (), hint: str = "") -> None:
        """What the browser has just reported is not sent back to it."""
        props = self.view.props | {"hint": hint}
        if not self._is_moving:
            self._revision += 1
            places = [list(point) for point in points]
            props["handles"] = None if rules is None else {"rules": rules, "points": places, "revision": self._revision}
        self.view.show(props)

    def _show(self, *_: object) -> None:
        job = self._job
        if job.status == "done":
            self.view.show(self.view.props | {"chart": pack(job.result)})
            self.card.show({"html": job.result["card"]})
        elif job.status in ("compiling", "failed"):
            self.card.show({"html": status_message(job)})

    def _take(self, message: Any) -> None:
        if "points" not in message:
            self.menu.take(message)
            return
        placing = self.view.props.get("handles")
        # A move can still be on its way when its picture has been replaced.
        if self._on_move and placing and all(message[name] == placing["rules"].get(name) for name in ("noun", "moves")):
            self._is_moving = True
            try:
                self._on_move(np.array(message["points"], dtype=float).reshape(-1, 2), bool(message["finished"]))
            finally:
                self._is_moving = False
