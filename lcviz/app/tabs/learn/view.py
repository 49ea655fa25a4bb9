"""The Learn tab: one lesson at a time, with its picture on the left and its words on the right."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from lcviz.app.host.components import Box, Component, Part
from lcviz.app.host.resources import katex_folder
from lcviz.app.runtime.link_fields import as_text, query_of
from lcviz.app.runtime.link_following import follow_link
from lcviz.app.runtime.runs import Key, Playback
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.learn.frames import SetUp
from lcviz.app.tabs.learn.lessons import LESSONS, Lesson
from lcviz.app.tabs.learn.settings import LearnDisplay
from lcviz.app.ui.controls import choice, controls
from lcviz.app.ui.html import hindrance_html
from lcviz.app.ui.pictures import ChartView, RunView, readout
from lcviz.app.wire.components import ONWARD, PROSE, Way
from lcviz_core.arrays import Floats

_WORDS = Path(__file__).with_name("words")


def learn_tab(session: Session) -> Part:
    return _Learn(session).view


class _Learn:
    def __init__(self, session: Session) -> None:
        self._session, self._settings = session, (settings := session.display(LearnDisplay))
        self._chart, self._playback = ChartView(session, self._take_handles), Playback(session)
        self._run = RunView("learn", self._playback, lambda: self._lesson.options)
        self._figures = readout(
            self._run, ["card"], lambda: {"waiting": hindrance_html(self._playback)}, classes="figures-card"
        )
        self._prose = Component(PROSE, "grow scroll")
        self._onward, self._ways = Component(ONWARD, "", self._go_on), list[Callable[[], object]]()
        self._run_for: SetUp | None = None
        self._finishing, self._is_dragging = Playback(session), False
        self._finishing.param.watch(self._show_finished, "status")
        chosen = settings.param.lesson
        numbered = {f"{number}. {title}": key for number, (title, key) in enumerate(chosen.names.items(), 1)}
        toolbar = controls("toolbar", lambda: self._lesson.controls(settings), chosen)
        side = Box("side wide", self._prose, self._chart.card, self._figures, self._onward)
        lesson = Box("beside grow", Box("stage", toolbar, self._chart.view, self._run.view), side)
        self.view = Box("tab", controls("menu", lambda: [choice(chosen, "tabs", numbered)]), lesson)
        session.while_shown("learn", self._follow, *settings.parameters)

    @property
    def _lesson(self) -> Lesson:
        return LESSONS[self._settings.lesson]

    def _follow(self) -> None:
        settings, lesson, set_up = self._settings, self._lesson, self._lesson.set_up(self._settings)
        self._prose.show(
            {"katex": katex_folder(), "html": (_WORDS / f"{settings.lesson}.html").read_text(encoding="utf-8")}
        )
        self._offer_ways(set_up)
        for part in (self._run.view, self._figures):
            part.set_visible(lesson.steps is not None)
        for part in (self._chart.view, self._chart.card):
            part.set_visible(lesson.steps is None)
        self._finishing.clear()
        if lesson.draw is not None:
            grip = lesson.grip
            self._chart.place_handles(
                grip.rules if grip else None, grip.points(getattr(settings, grip.setting)) if grip else ()
            )
            # A copy, since the chart is made on another thread while the settings may change again.
            self._chart.draw(partial(lesson.draw, SimpleNamespace(**settings.param.values())), lesson.needs)
            self._finish()
        elif lesson.steps is not None and set_up != self._run_for:
            self._run_for = set_up
            self._playback.load(partial(lesson.steps, set_up), lesson.needs, Key((settings.lesson, *set_up.items())))

    def _finish(self) -> None:
        if (lesson := self._lesson).finish is not None and not self._is_dragging:
            inputs = [getattr(self._settings, name) for name in lesson.inputs]
            self._finishing.load(partial(lesson.finish, *inputs), lesson.needs, Key((self._settings.lesson, *inputs)))

    def _show_finished(self, *_: object) -> None:
        if self._finishing.status == "done":
            self._chart.draw(self._finishing.result.copy)
        elif words := hindrance_html(self._finishing):
            self._chart.card.show({"html": words})

    def _take_handles(self, points: Floats, finished: bool) -> None:
        if (grip := self._lesson.grip) is not None:
            positions = np.clip(grip.positions(points), *self._settings.param[grip.setting].reach).round(3)
            self._is_dragging = not finished
            self._settings.param.update({grip.setting: tuple(positions.tolist())})
            self._is_dragging = False
            if finished and self._finishing.status == "idle":  # The handle was let go where it already stood.
                self._finish()

    def _offer_ways(self, set_up: SetUp) -> None:
        links, self._ways, keys = list[Way](), [], list(LESSONS)
        for tab in self._lesson.tabs:
            arguments = {name: as_text(value) for name, value in {"tab": tab, **set_up}.items()}
            links.append({"text": f"Open in {tab.title()}", "query": query_of(arguments), "kind": ""})
            self._ways.append(partial(follow_link, self._session, arguments, keep="learn"))
        for key in keys[keys.index(self._settings.lesson) + 1 :][:1]:
            links.append({"text": "Next lesson", "query": query_of({"lesson": key}), "kind": "next"})
            self._ways.append(partial(self._go_on, "PageDown"))
        self._onward.show({"links": links})

    def _go_on(self, message: Any) -> None:
        """The place of a link, or a key that a presenter's clicker sends."""
        keys = list(LESSONS)
        if message in ("PageDown", "PageUp"):
            place = keys.index(self._settings.lesson) + (1 if message == "PageDown" else -1)
            self._settings.lesson = keys[min(max(place, 0), len(keys) - 1)]
        elif message in range(len(self._ways)):
            self._ways[message]()
