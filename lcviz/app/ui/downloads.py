"""The files that are being made for a visitor, each by a job of its own, so that none cancels another."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePath

import param

from lcviz.analysis.value import Analysis
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.scheduler import Scheduler
from lcviz.app.ui.controls import Control, button, note
from lcviz.app.ui.html import busy_html, status_message
from lcviz.text import as_html


class DownloadList(param.Parameterized):
    changed = param.Event()

    def __init__(self, scheduler: Scheduler, deliver: Callable[[str, bytes], object]) -> None:
        """`deliver` gets each finished file's name and content."""
        super().__init__()
        self._scheduler = scheduler
        self._deliver = deliver
        self.jobs: dict[str, Job] = {}  # By the file's name. One that has failed stays until it is dismissed.

    def add(self, name: str, make: Callable[[], bytes]) -> None:
        self.cancel(name)
        self.jobs[name] = job = Job(self._scheduler)
        job.param.watch(lambda _: self._follow(name, job), "status")
        job.start(make)

    def cancel(self, name: str) -> None:
        if (job := self.jobs.pop(name, None)) is not None:
            job.clear()

    def controls(self) -> Iterator[Control | None]:
        """A line for each file that is being made, or could not be."""
        for name, job in self.jobs.items():
            yield note(status_message(job) or busy_html(f"Making {as_html(name)}"), "rest")
            yield button("Cancel" if job.busy else "Dismiss", partial(self.cancel, name), key=f"cancel {name}")

    def _follow(self, name: str, job: Job) -> None:
        if job.status == "done":
            self._deliver(name, self.jobs.pop(name).result)
        self.changed = True


def stem_of(analysis: Analysis) -> str:
    """Files are named after the data."""
    table = analysis.table
    return file_stem(PurePath(table.title).stem if table.reading else table.title.lower())


def file_stem(title: str) -> str:
    return re.sub(r"[^\w.]+", "-", title).strip("-.")[:60] or "lcviz"
