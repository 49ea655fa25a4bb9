"""The analysis that every tab works on. Each change makes a new workspace, which Undo can take back."""

from dataclasses import replace
from typing import Any

import param

from lcviz.analysis.choices import Choices
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.drafts import Attempt, Decide, Draft, is_checked, iter_attempt
from lcviz.app.runtime.history import History
from lcviz.app.runtime.origins import Example, Generated, Uploaded
from lcviz.app.runtime.runner import LARGE_TABLES, SOLVERS
from lcviz.app.runtime.runs import Key
from lcviz.app.runtime.scheduler import Scheduler
from lcviz.app.runtime.store import Store
from lcviz.app.runtime.tasks import Task
from lcviz.app.runtime.workspace import Workspace, change_in_words
from lcviz.data.errors import quoted
from lcviz.data.limits import MEGABYTE
from lcviz.data.table import Table
from lcviz_core.compute.lazy import last_of

_LARGE_BYTES = 2 * MEGABYTE


class Editor(param.Parameterized):
    """`analysis` can always be fitted. A change that cannot stays a draft, with an `error`, and costs nothing."""

    analysis: param.Parameter[Analysis] = param.Parameter()
    workspace: param.Parameter[Workspace] = param.Parameter(doc="The one that `analysis` comes from")
    draft: param.Parameter[Any] = param.Parameter(doc="The Draft that is being prepared or was refused, if any")
    error = param.String(doc="Plain text; it may hold the user's column names")
    busy = param.String(doc="What is being done in the background, if anything")

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__()
        self._scheduler, self._task = scheduler, Task(scheduler)
        self.store, self.history = Store(), History()
        self.refused: Attempt | None = None  # What became of the draft
        self._task.param.watch(self._follow_task, ["status", "latest"])
        self.propose(Workspace(), place=0)

    @property
    def offered(self) -> Workspace:
        """What the sidebar shows."""
        return self.draft.workspace if self.draft else self.workspace

    @property
    def offered_table(self) -> Table | None:
        """None while it has not been read."""
        if self.offered.entry.origin == self.workspace.entry.origin:
            return self.analysis.table
        origin = self.offered.entry.origin
        return self.store.open(origin).analysis.table if self.store.is_open(origin, None) else None

    @property
    def to_undo(self) -> str:
        """In words; empty if there is nothing."""
        if self.draft is not None and self.draft.place is None:
            return change_in_words(self.workspace, self.draft.workspace)
        return change_in_words(*self.history.steps[self._place - 1 : self._place + 1]) if self._place else ""

    @property
    def to_redo(self) -> str:
        steps = self.history.steps[self._place : self._place + 2]
        return change_in_words(*steps) if len(steps) == 2 else ""

    def key(self, *purpose: object) -> Key:
        """Of a run on these points. Only runs on generated samples and examples are shared with other visitors."""
        (origin, choices), model = vars(self.workspace.entry).values(), self.workspace.model
        is_shared = isinstance(origin, Generated | Example) and model is None
        return Key((origin, model, choices.selection, choices.stand_ins, choices.seed, *purpose), is_shared)

    def edit(self, **changes: Any) -> None:
        """Change fields of the choices that leave the points as they are. That is done at once."""
        draft, workspace = self.draft, self.workspace.with_choices(replace(self.analysis.choices, **changes))
        if draft is not None and draft.workspace.entry.origin == workspace.entry.origin:
            draft = draft._replace(
                workspace=draft.workspace.with_choices(replace(draft.workspace.entry.choices, **changes))
            )
        self.history = self.history.then(workspace)
        draft = draft and draft._replace(place=None)
        self.param.update(workspace=workspace, analysis=self.analysis.changed(**changes), draft=draft)

    def propose(
        self, workspace: Workspace, decide: Decide | None = None, place: int | None = None, at_once: bool = False
    ) -> None:
        """Use a workspace if it gives points to fit. Whatever may be slow about that is done in the background.

        A link's data is small, and is prepared `at_once`, so that the page never opens on other data.
        """
        draft, origin = Draft(workspace, place, decide), workspace.entry.origin
        self._task.clear()
        if at_once or self._is_quick(draft):
            self._conclude(draft, last_of(iter_attempt(self.store, draft)))
            return
        self.refused, is_read = None, self.store.is_open(origin, workspace.model)
        self.param.update(draft=draft, error="", busy="Preparing the data" if is_read else "Reading the file")
        # Reading takes several times a file's size in memory, so the whole server works on few large ones at once.
        runner = LARGE_TABLES if self.store.size_of(origin) > _LARGE_BYTES else SOLVERS
        self._task.start(iter_attempt(self.store, draft), runner=runner)

    def cancel(self) -> None:
        """Drop the draft."""
        self._task.clear()
        self.refused = None
        self.param.update(draft=None, error="", busy="")

    def undo(self) -> None:
        if self.draft is not None and self.draft.place is None:
            self.cancel()
        elif self._place:
            self._go_to(self._place - 1)

    def redo(self) -> None:
        if self.to_redo:
            self._go_to(self._place + 1)

    def restore(self, earlier: History, is_reload: bool) -> None:
        """Take over the history that the browser has kept. After a new link in the same tab, it lies behind that."""
        draft = self.draft
        if is_reload and len(self.history.steps) == 1 and (draft is None or draft.place is not None):
            self.history = earlier
            self._go_to(earlier.place)
            return
        self.history = self.history.after(earlier)
        if draft is not None and draft.place is not None:
            draft = draft._replace(place=self.history.place)
        self.param.update(workspace=self.history.present, draft=draft)

    @property
    def _place(self) -> int:
        return self.history.place if self.draft is None or self.draft.place is None else self.draft.place

    def _go_to(self, place: int) -> None:
        self._scheduler.message = ""
        self.propose(self.history.steps[place], place=place)

    def _is_quick(self, draft: Draft) -> bool:
        workspace, origin = draft.workspace, draft.workspace.entry.origin
        if not self.store.is_open(origin, workspace.model):
            return False
        if not isinstance(origin, Uploaded) and workspace.entry.choices.selection.components != "auto":
            return True
        source = self.store.open(origin).analysis.source
        return not draft.decide and is_checked(
            Analysis(source, workspace.entry.choices, self.store.model(workspace.model))
        )

    def _follow_task(self, *_: object) -> None:
        draft, attempt = self.draft, self._task.latest
        if self._task.status == "failed":
            self._conclude(draft, Attempt(draft.workspace, error=self._task.error))
        elif self._task.status == "done":
            if draft.decide is None and attempt.analysis is not None:  # With what was edited meanwhile
                analysis = replace(attempt.analysis, choices=draft.workspace.entry.choices)
                attempt = attempt._replace(workspace=draft.workspace, analysis=analysis)
            self._conclude(draft, attempt)
        elif isinstance(attempt, str) and self._task.busy:
            self.busy = attempt

    def _conclude(self, draft: Draft, attempt: Any) -> None:
        workspace = attempt.workspace
        self.refused = attempt if attempt.error else None
        if attempt.error:
            draft = Draft(workspace, draft.place, draft.decide if attempt.analysis is None else None)
            self.param.update(draft=draft, error=attempt.error, busy="")
            return
        if draft.place is None:
            self._say_what_is_left(workspace)
        self.history = self.history.then(workspace) if draft.place is None else self.history.at(draft.place, workspace)
        self.param.update(workspace=workspace, analysis=attempt.analysis, draft=None, error="", busy="")

    def _say_what_is_left(self, workspace: Workspace) -> None:
        before: Choices = self.analysis.choices
        if (
            before.has_edits
            and not workspace.entry.choices.has_edits
            and workspace.entry.origin != self.workspace.entry.origin
        ):
            title = quoted(self.analysis.table.title)
            self._scheduler.message = f"Your pins, names and parts belong to {title}. Undo brings it back with them."
