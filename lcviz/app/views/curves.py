"""The curves of a run, which follow its player."""

import time
from collections.abc import Callable, Mapping

import numpy as np

from lcviz.app.plots.progress import ProgressCurve
from lcviz.app.state.player import Player
from lcviz.app.state.session import Session
from lcviz.app.state.watching import watch
from lcviz.app.views.controls import bokeh_pane, filling_column
from lcviz.style import Look

# Each curve costs the browser nearly as much as the picture, which should have the frames.
_SECONDS_AN_UPDATE = 0.3


class RunCurves:
    """`build` makes a curve for each of some attributes of the snapshots."""

    def __init__(self, session: Session, player: Player, build: Callable[[Look], Mapping[str, ProgressCurve]]) -> None:
        self._session, self._player, self._build = session, player, build
        self._updated = 0.0
        self.view = filling_column()
        watch(self._rebuild, session.param.dark, session.param.large)
        followed = (player.param[name] for name in ("frame", "last_step", "playing", "complete"))
        watch(self._follow, player.task.param.status, *followed)

    def _rebuild(self) -> None:
        self._curves = self._build(self._session.look)
        self.view.objects = [bokeh_pane(curve.figure) for curve in self._curves.values()]
        self._run_shown: tuple[object, int] | None = None
        self._show()

    def _follow(self) -> None:
        player = self._player
        is_changing = player.playing or (player.task.busy and player.last_step > 0)
        if not is_changing or time.monotonic() - self._updated > _SECONDS_AN_UPDATE:
            self._show()

    def _show(self) -> None:
        player, self._updated = self._player, time.monotonic()
        if (run := (player.recording, player.last_step)) != self._run_shown:
            self._run_shown, frames = run, player.recording.frames()
            steps = np.array([frame.step for frame in frames], dtype=float)
            for name, curve in self._curves.items():
                curve.set_run(steps, np.array([getattr(frame.snapshot, name) for frame in frames], dtype=float))
        for curve in self._curves.values():
            curve.set_step(-1 if player.frame is None else player.frame.step)
