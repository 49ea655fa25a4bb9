"""What the panels of downloads are made of."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import PurePath

from panel.viewable import Viewable

from lcviz.app.plots.standalone import picture_html, standalone_page
from lcviz.app.state.session import Session
from lcviz.app.state.tasks import Task, once
from lcviz.app.views.controls import Control, busy_html, button, controls, hindrance_html, note
from lcviz.app.views.pictures import RunView

Offers = Mapping[str, Mapping[str, Callable[[], object]]]  # By a line of our own HTML on what they save


class Saver:
    """Makes one file at a time, in the solvers' queue, and hands it to the browser. Files are named after the data."""

    def __init__(self, session: Session, run: RunView, when_complete: Callable[[Callable[[], object]], object]) -> None:
        self._session, self._run, self._when_complete, self._task = session, run, when_complete, Task(session)
        self._task.param.watch(self._deliver, "status")

    @property
    def stem(self) -> str:
        dataset = self._session.data.dataset
        title = PurePath(dataset.title).stem if dataset.table.reading else dataset.title.lower()
        return re.sub(r"[^\w.]+", "-", title).strip("-.")[:60] or "lcviz"

    def make(self, ending: str, steps: Iterator[bytes | None]) -> None:
        name = f"{self.stem}-{ending}"
        self._task.start(None if content is None else (name, content) for content in steps)

    def picture_offers(self) -> Offers:
        def save(kind: str) -> None:
            self._run.save(kind, f"{self.stem}-{self._run.name}")

        def save_slides() -> None:
            page = picture_html(self._run.options(), self._run.playback.records)
            self.make("slides.html", once(standalone_page, self._session.data.dataset.title, "slides", page))

        whole: dict[str, Callable[[], object]] = {
            "Page for slides": save_slides,
            "GIF": partial(save, "gif"),
            "Video": partial(save, "video"),
        }
        return {
            "The frame on show.": {"PNG": partial(save, "png"), "SVG": partial(save, "svg")},
            "The whole run. The page has this player, and needs no server.": {
                label: partial(self._when_complete, action) for label, action in whole.items()
            },
        }

    def panel(self, offers: Offers, classes: str) -> Viewable:
        def describe() -> Iterator[Control | None]:
            yield note(hindrance_html(self._task) or busy_html("Making the file") * self._task.busy, "line")
            yield button("Cancel", self._task.clear) if self._task.busy else None
            for about, actions in offers.items():
                yield from (button(label, action, classes="download") for label, action in actions.items())
                yield note(about, "help line caption")

        return controls(classes, describe, self._task.param.status)

    def _deliver(self, *_: object) -> None:
        if self._task.status == "done":
            self._run.view.send(dict(zip(("filename", "content"), self._task.latest, strict=True)))
            self._task.clear()
