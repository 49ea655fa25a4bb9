"""The parts of a lesson's page that the app and the static site share: its words, controls and links."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path

import param

from lcviz.app.runtime.link_fields import as_text, query_of
from lcviz.app.tabs.learn.lessons import Lesson
from lcviz.app.tabs.learn.settings import LearnDisplay
from lcviz.app.ui.controls import Control, button, choice, layer
from lcviz.text import as_html

_WORDS = Path(__file__).with_name("words")


def words_of(key: str) -> str:
    return (_WORDS / f"{key}.html").read_text(encoding="utf-8")


def contents_html(chapters: Mapping[str, Iterable[tuple[str, str, str]]]) -> str:
    """From each lesson's key, title and idea. The titles may be a lecturer's text."""
    sections, number = [], 1
    for chapter, lessons in chapters.items():
        items = [
            f'<li><a href="?{query_of({"lesson": key})}">{as_html(title)}</a> {idea}</li>'
            for key, title, idea in lessons
        ]
        sections.append(f'<section><h3>{as_html(chapter)}</h3><ol start="{number}">{"".join(items)}</ol></section>')
        number += len(items)
    return f'<div class="chapters">{"".join(sections)}</div>'


def toolbar(lesson: Lesson, settings: LearnDisplay) -> Iterator[tuple[str, Control]]:
    """Each control, after the name of the setting that it changes."""

    def place(places: Callable[[], tuple[float, ...]]) -> None:
        settings.place_preset(lesson.grip, places())

    for name in lesson.inputs:
        if isinstance(settings.param[name], param.Selector):
            yield name, choice(settings.param[name])
    for name in lesson.layers:
        control = layer(settings.param[name])
        if len(lesson.layers) == 1:
            control.field["classes"] = "long"
        yield name, control
    for label, places in lesson.presets.items():
        yield lesson.grip, button(label, partial(place, places))
    if "seed" in lesson.inputs:
        yield "seed", button(lesson.again, settings.next_sample)


def ways(lesson: Lesson, settings: LearnDisplay) -> dict[str, dict[str, str]]:
    """The arguments of the links that take a lesson's sample to other tabs, by their words."""
    set_up = {name: as_text(value) for name, value in lesson.set_up(settings).items()}
    return {f"Open in {tab.title()}": {"tab": tab, **set_up} for tab in lesson.tabs if set_up}
