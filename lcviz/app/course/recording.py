"""Each page of the site, with the runs that it plays: a lesson's for all its choices, or that of a link."""

import itertools
import re
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from lcviz.app.course.outline import Section
from lcviz.app.runtime import kernels
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.link_fields import as_text, query_of
from lcviz.app.runtime.link_following import follow_link
from lcviz.app.runtime.recording import recorded_whole
from lcviz.app.runtime.session import Session
from lcviz.app.tabs.cluster.options import picture_options
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.tabs.compare.settings import CompareDisplay
from lcviz.app.tabs.compare.state import Race
from lcviz.app.tabs.displays import new_session
from lcviz.app.tabs.fit.state import FitState
from lcviz.app.tabs.learn.lessons import CHAPTERS, LESSONS, Lesson
from lcviz.app.tabs.learn.parts import toolbar, ways, words_of
from lcviz.app.tabs.learn.settings import LearnDisplay
from lcviz.app.wire.components import Slot, Way
from lcviz.app.wire.course import Recording, SiteControl, SitePage
from lcviz.app.wire.packing import pack
from lcviz.app.wire.records import Options
from lcviz.text import as_html

SAMPLES = 3  # New sample goes round these.
_UNFITTED = '<p class="verdict">Fitting them here needs the full app. The buttons have places that are fitted.</p>'
_SLOTS: dict[str, list[Slot]] = {"fit": ["story", "figures"], "compare": ["sentence", "table"], "cluster": ["story"]}


class Planned(NamedTuple):
    """Its `runs` are still empty. Every mistake shows before the first is recorded."""

    page: SitePage
    recorders: dict[str, Callable[[], bytes]]


def plan(section: Section) -> Planned:
    page: SitePage = {
        "key": section.lesson or re.sub(r"\W+", "-", section.title.lower()).strip("-") or "page",
        "title": section.title,
        "chapter": "More pages",
        "html": f"<h2>{as_html(section.title)}</h2>{section.html}",
        "controls": [],
        "defaults": {},
        "inputs": [],
        "grip": "",
        "runs": {},
        "slots": [],
    }
    if section.arguments is None:
        return Planned(page, {})
    session = new_session()
    if "source" in section.arguments:
        raise section.mistake("This link was made with a file, which no link holds. Use generated or drawn points.")
    follow_link(session, section.arguments, is_first=True)
    if session.message:
        raise section.mistake(session.message.removeprefix("Defaults stand in for part of this link:").strip())
    if section.lesson:
        return _plan_lesson(page, section, session.display(LearnDisplay))
    if session.tab == "draw":
        if "points" not in section.arguments:
            raise section.mistake("This board has no points. For one to draw on, write 'lesson: board'.")
        session.tab = "fit"
    return Planned(page | {"slots": _SLOTS[session.tab]}, {"": partial(_record_link, section, session)})


def _plan_lesson(page: SitePage, section: Section, settings: LearnDisplay) -> Planned:
    key, first = page["key"], settings.param.values()
    lesson = LESSONS[key]
    names = {name: settings.link_name(settings.param[name]) for name in lesson.settings}
    choices = {name: _values_of(name, lesson, settings) for name in lesson.inputs}
    questions = f'<div class="questions">{section.html}</div>' if section.html else ""
    page |= {
        "title": section.title or lesson.title,
        "chapter": next(name for name, lessons in CHAPTERS.items() if key in lessons),
        "html": words_of(key) + questions,
        "controls": list(_controls(lesson, settings)),
        "defaults": {link_name: as_text(first[name]) for name, link_name in names.items()},
        "inputs": [names[name] for name in lesson.inputs],
        "grip": names.get(lesson.grip, ""),
        "slots": ["card"],
    }
    recorders: dict[str, Callable[[], bytes]] = {}
    for values in itertools.product(*choices.values()):
        own = LearnDisplay(**(first | dict(zip(choices, values, strict=True))))
        recorders[" ".join(map(as_text, values))] = partial(_record_lesson, lesson, own)
    return Planned(page, recorders)


def _values_of(name: str, lesson: Lesson, settings: LearnDisplay) -> list[Any]:
    if name == "seed":
        return [(settings.seed + more) % 2**32 for more in range(SAMPLES)]
    if name == lesson.grip:
        return list(dict.fromkeys([getattr(settings, name), *(places() for places in lesson.presets.values())]))
    return list(getattr(settings.param[name], "objects", ()))


def _controls(lesson: Lesson, settings: LearnDisplay) -> Iterator[SiteControl]:
    for name, (field, *_) in toolbar(lesson, settings):
        preset = lesson.presets.get(field["label"])
        values = [preset()] if preset else _values_of(name, lesson, settings)
        yield {
            "field": field,
            "setting": settings.link_name(settings.param[name]),
            "values": list(map(as_text, values)),
        }


def _record_lesson(lesson: Lesson, settings: LearnDisplay) -> bytes:
    kernels.make_ready(lesson.needs(settings))  # Some lessons time their fits.
    links = [Way(text=text, query=query_of(arguments), kind="") for text, arguments in ways(lesson, settings).items()]
    recording = Recording(
        options=lesson.options_from(settings) | {"unfitted": _UNFITTED}, links=links, startsAtEnd=lesson.is_sweep
    )
    return b"".join([pack(recording), *recorded_whole(lesson.steps(**lesson.inputs_from(settings)))[0]])


def _record_link(section: Section, session: Session) -> bytes:
    """By the tab's own model, so that the picture is the one that the link shows."""
    playback, options = _open_tab(session)
    while session.is_ticking:
        time.sleep(session.seconds_to_next_tick)
        session.tick()
    if failure := playback.error or session.message:
        raise section.mistake(f"This link's run failed. {failure}")
    link = Way(text=f"Open in {session.tab.title()}", query=query_of(section.arguments or {}), kind="")
    recording = Recording(options=options(), links=[link], startsAtEnd=playback.request == "finish")
    session.close()
    return b"".join([pack(recording), *playback.records])


def _open_tab(session: Session) -> tuple[Job, Callable[[], Options]]:
    if session.tab == "cluster":
        state = ClusterState(session)
        return state.playback, partial(picture_options, state)
    if session.tab == "compare":
        race = Race(session)
        race.start()
        return race.playback, session.display(CompareDisplay).options
    fit = FitState(session)
    return fit.playback, fit.options
