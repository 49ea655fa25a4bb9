"""Files that are being made for a visitor. Each has a task of its own, so that none cancels another."""

import re
from collections.abc import Callable, Iterator
from pathlib import PurePath

import param

from lcviz.analysis.value import Analysis
from lcviz.app.runtime.scheduler import Scheduler
from lcviz.app.runtime.tasks import Task


class Downloads(param.Parameterized):
    changed = param.Event()

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__()
        self._scheduler = scheduler
        self.tasks: dict[str, Task] = {}  # By the file's name. One that has failed stays until it is dismissed.
        self.deliver: Callable[[str, bytes], object] = lambda name, content: None

    def make(self, name: str, steps: Iterator[bytes | None]) -> None:
        """`steps` ends with the file's content."""
        self.cancel(name)
        self.tasks[name] = task = Task(self._scheduler)
        task.param.watch(lambda _: self._follow(name, task), "status")
        task.start(steps)

    def cancel(self, name: str) -> None:
        if (task := self.tasks.pop(name, None)) is not None:
            task.clear()

    def _follow(self, name: str, task: Task) -> None:
        if task.status == "done":
            self.deliver(name, self.tasks.pop(name).latest)
        self.changed = True


def stem_of(analysis: Analysis) -> str:
    """Files are named after the data."""
    table = analysis.table
    title = PurePath(table.title).stem if table.reading else table.title.lower()
    return re.sub(r"[^\w.]+", "-", title).strip("-.")[:60] or "lcviz"
