"""The site's files. Its data comes as scripts, since a page that is opened from a disk may fetch nothing."""

import base64
import hashlib
import json
from collections.abc import Iterator, Sequence
from string import Template

from lcviz.app import APP
from lcviz.app.course.folder import INDEX, MARK, fixed_files
from lcviz.app.course.outline import Outline, Section
from lcviz.app.course.recording import Planned, plan
from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.app.tabs.learn.parts import contents_html, words_of
from lcviz.app.tabs.learn.settings import CONTENTS
from lcviz.app.ui.standalone import import_map, style_sheet, support_check
from lcviz.app.wire.course import Site
from lcviz.text import as_html

_TITLE = "Log-concave density estimation"


def plan_pages(sections: Sequence[Section]) -> list[Planned]:
    """Pages that would share a key are numbered."""
    planned, taken = [plan(section) for section in sections], {CONTENTS}
    for section, (page, _) in zip(sections, planned, strict=True):
        stem, count = page["key"], 1
        while page["key"] in taken or (page["key"] in LESSONS and not section.lesson):
            page["key"] = f"{stem}-{(count := count + 1)}"
        taken.add(page["key"])
    return planned


def iter_files(outline: Outline, planned: Sequence[Planned], app: str) -> Iterator[tuple[str, bytes]]:
    """Each run as it is recorded, then the rest. A run's name follows its content, so no cache keeps an old one."""
    for page, recorders in planned:
        for inputs, record in recorders.items():
            content = base64.b64encode(record())
            page["runs"][inputs] = f"runs/{hashlib.sha256(content).hexdigest()[:16]}.js"
            yield page["runs"][inputs], b'document.currentScript.dataset.records = "%s";\n' % content
    for name, path in (fixed_files() | outline.files).items():
        yield name, path.read_bytes()
    yield INDEX, _index(outline, planned, app).encode()


def _index(outline: Outline, planned: Sequence[Planned], app: str) -> str:
    pages, chapters = [page for page, _ in planned], dict[str, list[tuple[str, str, str]]]()
    names = list(dict.fromkeys(page["chapter"] for page in pages))
    is_in_order = pages == sorted(pages, key=lambda page: names.index(page["chapter"]))
    for page in pages:
        page["chapter"] = page["chapter"] if is_in_order else "Pages"
        idea = LESSONS[page["key"]].idea if page["key"] in LESSONS else ""
        chapters.setdefault(page["chapter"], []).append((page["key"], page["title"], idea))
    title = outline.title or _TITLE
    opening = f"<h2>{as_html(title)}</h2>{outline.html}" if outline.title or outline.html else words_of(CONTENTS)
    first = CONTENTS if outline.html else pages[0]["key"]
    site = Site(title=title, contents=opening + contents_html(chapters), first=first, app=app, pages=pages)
    return Template((APP / "course" / "index.html").read_text(encoding="utf-8")).substitute(
        mark=MARK,
        title=as_html(title),
        styles=style_sheet(),
        support=support_check(),
        imports=import_map("../course/site.js"),
        site=json.dumps(site).replace("<", "\\u003c"),
    )
