"""The places of pictures: a run with its player, the words and curves that follow it, and charts that do not move."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import param

from lcviz.app.plots.packing import Record, pack
from lcviz.app.state import kernels
from lcviz.app.state.runs import Playback
from lcviz.app.state.session import Session
from lcviz.app.state.tasks import LatestOnly, Task
from lcviz.app.state.watching import watch
from lcviz.app.views.components import Component
from lcviz.app.views.controls import hindrance_html
from lcviz_core.arrays import Floats


class RunView:
    """Sends each of a run's records to the browser once. There, the player called `name` plays them."""

    def __init__(
        self, name: str, playback: Playback, options: Callable[[], Record], *followed: param.Parameter
    ) -> None:
        self.name, self.playback, self.options = name, playback, options
        self.start_label: Callable[[], str] = str  # If not empty, the Play button has this label and calls `on_start`
        self.on_start: Callable[[], object] = tuple
        self.on_select: Callable[[Floats], object] = len
        self._sent: tuple[int, int] | None = None  # The run's number and how many records; None until the browser asks
        self.view = Component("run", "grow picture" + " tall" * (name in ("compare", "cluster")), self._take, name=name)
        watch(lambda: self.view.set_props(options=pack(options())), playback.param.number, *followed)
        watch(self._send, *(playback.param[name] for name in ("number", "count", "status", "progress", "request")))

    def save(self, kind: str, stem: str) -> None:
        """Have the browser make and save a "png", "svg", "gif" or "video"."""
        self.view.send({"save": kind, "stem": stem})

    def _send(self) -> None:
        if self._sent is None:
            return
        playback, (number, count) = self.playback, self._sent
        first = count if number == playback.number else 0
        self._sent, request = (playback.number, playback.count), playback.request
        news = {"records": b"".join(playback.records[first : playback.count]), "isNew": number != playback.number}
        news |= {"status": playback.status, "progress": playback.progress}
        self.view.send(news | {"start": self.start_label(), "request": request})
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
            case {"step": int() as step}:
                self.playback.step = step
            case {"outline": list() as outline} if len(outline) >= 2 and len(outline) % 2 == 0:
                self.on_select(np.array(outline, dtype=float))


def readout(
    run: RunView,
    slots: Sequence[str],
    instead: Callable[[], dict[str, str]],
    *followed: param.Parameter,
    classes: str = "",
    **curves: Any,
) -> Component:
    """The frame's HTML under each of `slots`, above its `curves`.

    `instead` gives what the first slot holds while there is no frame ("waiting"), and at the end ("atEnd") if not
    the last frame's.
    """
    place = Component("readout", classes, name=run.name, slots=list(slots), **curves)
    watch(lambda: place.set_props(**{"waiting": "", "atEnd": ""} | instead()), run.playback.param.status, *followed)
    return place


class ChartView:
    """A picture that is worked out in the background, with handles to drag and a card of its figures."""

    def __init__(self, session: Session, on_move: Callable[[Floats, bool], None] | None = None) -> None:
        self._on_move, self._is_moving, self._revision = on_move, False, 0
        self._compiler, self._worker = Task(session), LatestOnly(session)
        self._wanted: Callable[[], Record] | None = None
        self.view, self.card = Component("chart", "grow picture", self._take), Component("html", "figures-card")
        self._compiler.param.watch(self._follow_compiler, "status")

    def draw(self, chart: Callable[[], Record], needs: Sequence[kernels.Need] = ()) -> None:
        """`chart` is called on another thread, unless a newer one overtakes it."""
        self._wanted = chart
        if kernels.are_ready(needs):
            self._worker.request(chart, self._show)
        else:
            self._compiler.start(iter(()), needs)

    def place_handles(self, rules: Record | None, points: Sequence[Sequence[float]] = (), hint: str = "") -> None:
        """`browser/components/handles.js` describes the rules. What it has just reported is not sent back to it."""
        if not self._is_moving:
            self._revision += 1
            self.view.set_props(
                handles=rules and rules | {"points": [list(point) for point in points], "revision": self._revision}
            )
        self.view.set_props(hint=hint)

    def _follow_compiler(self, *_: object) -> None:
        if self._compiler.status == "done" and self._wanted is not None:
            self._worker.request(self._wanted, self._show)
        else:
            self.card.set_props(html=hindrance_html(self._compiler))

    def _show(self, chart: Record) -> None:
        self.view.set_props(chart=pack(chart))
        self.card.set_props(html=chart.get("card", ""))

    def _take(self, message: Any) -> None:
        rules = self.view.props.get("handles") or {}
        # A move can still be on its way when its picture has been replaced.
        if self._on_move and all(message[name] == rules.get(name) for name in ("noun", "moves")):
            self._is_moving = True
            try:
                self._on_move(np.array(message["points"], dtype=float).reshape(-1, 2), bool(message["finished"]))
            finally:
                self._is_moving = False
