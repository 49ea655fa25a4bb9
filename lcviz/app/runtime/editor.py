"""The analysis that every tab works on. Each change makes a new workspace, which Undo can take back."""

from dataclasses import replace
from functools import partial
from typing import Any

import param

from lcviz.analysis.pinning import lost_edits
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.checking import Complete, is_checked, try_out
from lcviz.app.runtime.history import History
from lcviz.app.runtime.jobs import Job
from lcviz.app.runtime.origins import Example, Generated, Uploaded
from lcviz.app.runtime.runs import Key
from lcviz.app.runtime.scheduler import Scheduler
from lcviz.app.runtime.store import Store
from lcviz.app.runtime.workers import LARGE_TABLES, SOLVERS
from lcviz.app.runtime.workspace import Workspace, change_in_words
from lcviz.data.errors import quoted
from lcviz.data.limits import MEGABYTE
from lcviz.data.table import Table
from lcviz_core.errors import InputError

_LARGE_BYTES = 2 * MEGABYTE


class Editor(param.Parameterized):
    """`analysis` can always be fitted. A change that cannot stays a draft, with an `error`, and costs nothing."""

    analysis: param.Parameter[Analysis] = param.Parameter()
    workspace: param.Parameter[Workspace] = param.Parameter(doc="The one that `analysis` comes from")
    draft: param.Parameter[Any] = param.Parameter(doc="The workspace that is being prepared or was refused, if any")
    error = param.String(doc="Plain text; it may hold the user's column names")
    busy = param.String(doc="What is being done in the background, if anything")

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__()
        self.store = Store()
        self.history = History()
        self.complete: Complete | None = None  # Of a draft whose table has yet to be read
        self.sheets: tuple[str, ...] = ()  # What else a workbook holds, if its chosen sheet could not be read
        self._draft_place: int | None = None  # In the history, if Undo or Redo leads to the draft
        self._scheduler = scheduler
        self._job = Job(scheduler)
        self._job.param.watch(self._follow_job, ["status", "activity"])
        self.propose(Workspace(), place=0)

    @property
    def offered(self) -> Workspace:
        """What the sidebar shows."""
        return self.draft or self.workspace

    @property
    def offered_table(self) -> Table | None:
        """None while it has not been read."""
        origin = self.offered.origin
        if origin == self.workspace.origin:
            return self.analysis.table
        return self.store.open(origin).analysis.table if self.store.is_open(origin, None) else None

    @property
    def to_undo(self) -> str:
        """In words; empty if there is nothing."""
        if self._has_new_draft:
            return change_in_words(self.workspace, self.draft)
        return change_in_words(*self.history.steps[self._place - 1 : self._place + 1]) if self._place else ""

    @property
    def to_redo(self) -> str:
        steps = self.history.steps[self._place : self._place + 2]
        return change_in_words(*steps) if len(steps) == 2 else ""

    def key(self, *purpose: object) -> Key:
        """Of a run on these points. Only runs on generated samples and examples are shared with other visitors."""
        workspace = self.workspace
        choices = workspace.choices
        inputs = (workspace.origin, workspace.model, choices.selection, choices.stand_ins, choices.seed, *purpose)
        return Key(inputs, is_shared=isinstance(workspace.origin, Generated | Example) and workspace.model is None)

    def edit(self, **changes: Any) -> None:
        """Change fields of the choices that leave the points as they are. That is done at once."""
        workspace = self.workspace.with_choices(replace(self.analysis.choices, **changes))
        if lost := lost_edits(self.analysis.choices.partition, workspace.choices.partition):
            self._scheduler.message = f"These clusters are without your {lost}. Undo brings them back."
        draft = self.draft
        if draft is not None and draft.origin == workspace.origin:
            draft = draft.with_choices(replace(draft.choices, **changes))
        self.history = self.history.then(workspace)
        self._draft_place = None
        self.param.update(workspace=workspace, analysis=self.analysis.changed(**changes), draft=draft)

    def correct(self, **changes: Any) -> None:
        """Like `edit`, but in place of the present step, so that Undo does not lead back to a choice that failed."""
        workspace = self.workspace.with_choices(replace(self.analysis.choices, **changes))
        self.history = self.history.at(self.history.place, workspace)
        self.param.update(workspace=workspace, analysis=self.analysis.changed(**changes))

    def propose(
        self, workspace: Workspace, complete: Complete | None = None, place: int | None = None, at_once: bool = False
    ) -> None:
        """Use a workspace if it gives points to fit. Whatever may be slow about that is done in the background.

        A link's data is small, and is prepared `at_once`, so that the page never opens on other data.
        """
        self._job.clear()
        self.complete = complete
        self._draft_place = place
        self.sheets = ()
        if at_once or self._is_quick(workspace):
            self._conclude(*try_out(self.store, workspace, complete))
            return
        is_read = self.store.is_open(workspace.origin, workspace.model)
        self.param.update(draft=workspace, error="", busy="Preparing the data" if is_read else "Reading the file")
        # Reading takes several times a file's size in memory, so the whole server works on few large ones at once.
        queue = LARGE_TABLES if self.store.size_of(workspace.origin) > _LARGE_BYTES else SOLVERS
        self._job.start(partial(try_out, self.store, workspace, complete), queue=queue)

    def retry(self) -> None:
        """Propose the draft again, now that a file which it lacked is there."""
        self.propose(self.draft, self.complete, self._draft_place)

    def cancel(self) -> None:
        """Drop the draft."""
        self._job.clear()
        self._forget_draft()
        self.param.update(draft=None, error="", busy="")

    def undo(self) -> None:
        if self._has_new_draft:
            self.cancel()
        elif self._place:
            self._go_to(self._place - 1)

    def redo(self) -> None:
        if self.to_redo:
            self._go_to(self._place + 1)

    def restore(self, earlier: History, place: int | None) -> None:
        """Take over the history that the browser has kept.

        `place` is the step that the page's address was written for. A new link has none, and comes after the history.
        """
        is_untouched = len(self.history.steps) == 1 and not self._has_new_draft
        if place is not None and 0 <= place < len(earlier.steps) and is_untouched:
            self.history = earlier.then(earlier.steps[place])
            self._go_to(self.history.place)
            return
        self.history = self.history.after(earlier)
        if self._draft_place is not None:
            self._draft_place = self.history.place
        self.workspace = self.history.present

    @property
    def _has_new_draft(self) -> bool:
        """Whether there is a draft that is not a step of the history."""
        return self.draft is not None and self._draft_place is None

    @property
    def _place(self) -> int:
        return self.history.place if self._draft_place is None else self._draft_place

    def _go_to(self, place: int) -> None:
        self._scheduler.message = ""
        self.propose(self.history.steps[place], place=place)

    def _is_quick(self, workspace: Workspace) -> bool:
        if not self.store.is_open(workspace.origin, workspace.model):
            return False
        if not isinstance(workspace.origin, Uploaded) and workspace.choices.selection.components != "auto":
            return True
        first = self.store.open(workspace.origin).analysis
        analysis = replace(first, choices=workspace.choices, applied=self.store.model(workspace.model))
        return self.complete is None and is_checked(analysis)

    def _follow_job(self, *_: object) -> None:
        job = self._job
        if job.status == "failed":
            self._conclude(self.draft, InputError(job.error))
        elif job.status == "done":
            workspace, outcome = job.result
            if self.complete is None and isinstance(outcome, Analysis):  # The draft has what was edited meanwhile.
                workspace = self.draft
                outcome = replace(outcome, choices=workspace.choices)
            elif self.complete is None:
                workspace = replace(self.draft, model=workspace.model)
            self._conclude(workspace, outcome)
        elif job.busy and job.activity:
            self.busy = job.activity

    def _conclude(self, workspace: Workspace, outcome: Analysis | InputError) -> None:
        if isinstance(outcome, InputError):
            self.sheets = getattr(outcome, "sheets", ())
            if self.store.is_open(workspace.origin, None):
                self.complete = None
            self.param.update(draft=workspace, error=str(outcome), busy="")
            return
        if self._draft_place is None:
            self._say_what_is_left(workspace)
            self.history = self.history.then(workspace)
        else:
            self.history = self.history.at(self._draft_place, workspace)
        self._forget_draft()
        self.param.update(workspace=workspace, analysis=outcome, draft=None, error="", busy="")

    def _forget_draft(self) -> None:
        self.complete = None
        self._draft_place = None
        self.sheets = ()

    def _say_what_is_left(self, workspace: Workspace) -> None:
        is_other_table = workspace.origin != self.workspace.origin
        if is_other_table and self.analysis.choices.has_edits and not workspace.choices.has_edits:
            title = quoted(self.analysis.table.title)
            self._scheduler.message = f"Your pins, names and parts belong to {title}. Undo brings it back with them."
