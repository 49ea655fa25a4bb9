"""The Learn tab: one lesson at a time, with its picture on the left and its words on the right."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from lcviz.app.host.components import Box, PageComponent, Part
from lcviz.app.host.resources import katex_folder
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.link_fields import parameter_value, query_of
from lcviz.app.runtime.link_following import follow_link
from lcviz.app.runtime.runs import Key
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.learn.lessons import CHAPTERS, LESSONS, Lesson
from lcviz.app.tabs.learn.parts import contents_html, toolbar, ways, words_of
from lcviz.app.tabs.learn.settings import CONTENTS, LearnDisplay
from lcviz.app.ui.controls import Control, button, controls, pick
from lcviz.app.ui.html import busy_html, status_message
from lcviz.app.ui.pictures import RunView, readout
from lcviz.app.wire.components import ONWARD, PROSE, Instead, Way

_ORDER = [CONTENTS, *LESSONS]


def learn_tab(session: Session) -> Part:
    return _Learn(session).view


class _Learn:
    def __init__(self, session: Session) -> None:
        settings = session.display(LearnDisplay)
        self._session = session
        self._settings = settings
        self._playback = playback = Job(session)
        self._prose = PageComponent(PROSE, "grow scroll")
        self._onward = PageComponent(ONWARD, "", self._go_on)
        contents = PageComponent(PROSE, "grow scroll", self._go_on)
        begin = PageComponent(ONWARD, "", self._go_on)
        chapters = {name: [(key, own.title, own.idea) for key, own in part.items()] for name, part in CHAPTERS.items()}
        contents.show({"katex": katex_folder(), "html": words_of(CONTENTS) + contents_html(chapters)})
        begin.show({"links": [{"text": "Begin", "query": query_of({"lesson": _ORDER[1]}), "kind": "next"}]})
        self._contents = Box("grow words", contents, begin)
        self._page = Box("beside grow")
        session.while_shown("learn", self._follow, *settings.parameters)

        run = RunView(
            "learn",
            playback,
            lambda: self._lesson.options_from(settings),
            *settings.parameters,
            classes="lesson",
            has_figure=False,
        )
        run.on_move = self._place_handles
        chosen = settings.param.lesson
        tools = controls("toolbar lesson", self._tools, *settings.parameters)
        card = readout(run, ["card"], self._instead, classes="figures-card")
        self._page.append(Box("stage", tools, run.view))
        self._page.append(Box("side wide", self._prose, card, self._onward))
        self.view = Box("tab", controls("menu", lambda: [self._menu()], chosen), self._contents, self._page)

    @property
    def _lesson(self) -> Lesson:
        """Behind the contents, the first one waits."""
        return LESSONS.get(self._settings.lesson, LESSONS[_ORDER[1]])

    def _menu(self) -> Control:
        """The lessons of one chapter."""
        key = self._settings.lesson
        chapter = next((part for part in CHAPTERS.values() if key in part), next(iter(CHAPTERS.values())))
        names = {"Contents": CONTENTS} | {
            f"{_ORDER.index(own)}. {lesson.title}": own for own, lesson in chapter.items()
        }
        return pick("tabs", "Lesson", names, key, self._settings.go_to)

    def _tools(self) -> Iterator[Control]:
        """A lesson's controls are not in the header's Undo, so a button such as Clear has its own way back."""
        settings = self._settings
        grip = self._lesson.grip
        yield from (control for _, control in toolbar(self._lesson, settings))
        if grip in settings.before_preset and settings.before_preset[grip] != getattr(settings, grip):
            yield button("Take back", partial(settings.take_back_preset, grip))

    def _instead(self) -> Instead:
        hindrance = status_message(self._playback)
        return {"waiting": hindrance or busy_html("Fitting"), "atEnd": hindrance}

    def _follow(self) -> None:
        settings = self._settings
        lesson = self._lesson
        key = settings.lesson if settings.lesson in LESSONS else _ORDER[1]
        self._contents.set_visible(settings.lesson == CONTENTS)
        self._page.set_visible(settings.lesson != CONTENTS)
        self._prose.show({"katex": katex_folder(), "html": words_of(key)})
        links = [
            Way(text=text, query=query_of(arguments), kind="") for text, arguments in ways(lesson, settings).items()
        ]
        for following in _ORDER[_ORDER.index(key) + 1 :][:1]:
            links.append({"text": "Next lesson", "query": query_of({"lesson": following}), "kind": "next"})
        self._onward.show({"links": links})
        inputs = lesson.inputs_from(settings)
        if (run := Key((key, *inputs.items()))) != self._playback.key:
            self._playback.play(partial(lesson.steps, **inputs), lesson.needs(settings), run)
            self._playback.request = "finish" if lesson.is_sweep else ""

    def _place_handles(self, places: str) -> None:
        if grip := self._lesson.grip:
            with suppress(ValueError):  # A move can still be on its way when its lesson has been left.
                self._settings.param.update({grip: parameter_value(self._settings.param[grip], places)})

    def _go_on(self, message: Any) -> None:
        """A lesson, the words of a link, or a key that a presenter's clicker sends."""
        settings = self._settings
        links = ways(self._lesson, self._settings)
        match message:
            case "PageDown" | "PageUp":
                place = _ORDER.index(settings.lesson) + (1 if message == "PageDown" else -1)
                settings.go_to(_ORDER[min(max(place, 0), len(_ORDER) - 1)])
            case {"lesson": lesson}:
                settings.go_to(lesson)
            case str() if message in links:
                follow_link(self._session, links[message], keep="learn")
