"""Plays a solver's run at a pace that a person can follow, while the solver runs ahead in the background."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import param

from lcviz.app.state.kernels import Need
from lcviz.app.state.recording import Frame, Recording
from lcviz.app.state.session import Session
from lcviz.app.state.tasks import Task

SPEEDS = [0.25, 0.5, 1.0, 2.0, 4.0]
# Most happens early, so playback starts slowly and its rate doubles every two or three seconds.
_GROWTH_A_SECOND = 0.3
# A stall of the browser or the server must not swallow a stretch of the story.
_LONGEST_TICK_SECONDS = 0.5
_END = object()


class Player(param.Parameterized):
    """Works on any generator of snapshots. Only the first is computed until the visitor asks for more."""

    frame = param.ClassSelector(class_=Frame, doc="The frame on show, or None before the first has arrived")
    playing = param.Boolean(default=False)
    speed: param.Selector[float] = param.Selector(default=1.0, objects=SPEEDS)
    last_step = param.Integer(default=-1, doc="How far the solver has got")
    complete = param.Boolean(default=False, doc="Whether the run has ended: finished, stopped or failed")

    def __init__(self, session: Session, first_rate: float = 2.0, now: Callable[[], float] = time.monotonic) -> None:
        """`first_rate` is the number of steps a second with which playback begins."""
        super().__init__()
        self.task = Task(session)
        self.recording = Recording()
        self._session = session
        self._first_rate = first_rate
        self._now = now
        self._last_tick = now()
        self._position = 0.0  # in steps; ahead of the recording if the visitor has asked for one not yet computed
        self._rest: Iterator[Any] | None = None
        self._wants_rest = False

    @property
    def at_end(self) -> bool:
        """Whether the frame on show is the last that there will be."""
        return self.complete and self.frame is not None and self.frame.step == self.last_step

    @property
    def in_motion(self) -> bool:
        """Whether further frames will follow of themselves: it is playing, or keeping up with the solver."""
        return self.playing or (self._position > max(self.last_step, 0) and not self.complete)

    @property
    def fraction(self) -> float:
        """The share of the playing time that has passed."""
        if self.frame is None or self.last_step < 1:
            return 0.0
        return min(self.seconds_to(self.frame.step) / self.seconds_to(self.last_step), 1.0)

    def seconds_to(self, step: float) -> float:
        """When playback at normal speed reaches a step."""
        return math.log1p(step * _GROWTH_A_SECOND / self._first_rate) / _GROWTH_A_SECOND

    def step_after(self, seconds: float) -> float:
        """The inverse of `seconds_to`."""
        return math.expm1(seconds * _GROWTH_A_SECOND) * self._first_rate / _GROWTH_A_SECOND

    def load(self, steps: Iterator[Any], needs: Sequence[Need] = ()) -> None:
        """Drop the run there was, and show the first snapshot of this one."""
        self.recording = Recording()
        self._position, self._rest, self._wants_rest = 0.0, steps, False
        self.param.update(frame=None, playing=False, last_step=-1, complete=False)
        self.task.start(_up_to_the_first(steps), needs, self.recording.append)
        self._session.on_ticks(self._tick)

    def play(self) -> None:
        """Play on from here, or again from the start if this is the end."""
        self._position = 0.0 if self.at_end or self.frame is None else self.frame.step
        self._last_tick = self._now()
        self.playing = self._wants_rest = True
        self._follow()

    def pause(self) -> None:
        """Hold the picture. The solver carries on."""
        self.playing = False

    def toggle(self) -> None:
        """Pause if playing, and play if not."""
        if self.playing:
            self.pause()
        else:
            self.play()

    def step(self, offset: int = 1) -> None:
        """Move by some frames, backwards if negative."""
        if self.frame is not None:
            target = self.recording.at(self.frame.step, offset).step
            self._go_to(target + 1 if offset > 0 and target == self.frame.step else target)

    def reset(self) -> None:
        """Back to the first frame."""
        self._go_to(0)

    def seek(self, fraction: float) -> None:
        """Go to a share of the playing time."""
        self._go_to(round(self.step_after(min(max(fraction, 0.0), 1.0) * self.seconds_to(max(self.last_step, 0)))))

    def finish(self) -> None:
        """Keep up with the solver, all the way to the result."""
        self._go_to(math.inf)

    def stop(self) -> None:
        """End the run where the solver has got to."""
        if self.last_step >= 0 and not self.complete:
            self._rest = None
            self.task.stop()
            self.finish()

    def _go_to(self, step: float) -> None:
        self._position = step
        self._wants_rest |= step > 0
        self.playing = False
        self._follow()

    def _follow(self) -> None:
        if self._tick():
            self._session.on_ticks(self._tick)

    def _tick(self) -> bool:
        if self._rest is not None and self._wants_rest and self.task.status == "done":
            rest, self._rest = self._rest, None
            self.task.start(rest, on_item=self.recording.append)
        complete = self.task.status == "failed" or (self._rest is None and not self.task.busy)
        last_step = self.recording.last_step
        if self.playing:
            self._move_with_the_clock(max(last_step, 0))
        frame = self.recording.at(self._position) if last_step >= 0 else None
        news = {} if frame is self.frame else {"frame": frame}
        ended = complete and self._position >= last_step
        self.param.update(last_step=last_step, complete=complete, playing=self.playing and not ended, **news)
        return self.playing or self.task.busy

    def _move_with_the_clock(self, last_step: int) -> None:
        now = self._now()
        elapsed, self._last_tick = min(now - self._last_tick, _LONGEST_TICK_SECONDS), now
        self._position = min(self.step_after(self.seconds_to(self._position) + elapsed * self.speed), last_step)


def _up_to_the_first(steps: Iterator[Any]) -> Iterator[Any]:
    """A None is no snapshot: it only lets others have a turn."""
    while (step := next(steps, _END)) is None:
        yield None
    if step is not _END:
        yield step
