"""Trying a workspace before it is used. This may run on any thread."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lcviz.analysis.density import drawable
from lcviz.analysis.saved import Saved
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.store import Store
from lcviz.app.runtime.workspace import Workspace
from lcviz.data.errors import TableError
from lcviz_core import MAX_DIMENSION
from lcviz_core.density.sample import prepare_sample
from lcviz_core.errors import InputError

# Completes a workspace whose table had yet to be read.
Decide = Callable[[Workspace, Saved], Workspace]


class Draft(NamedTuple):
    """A workspace that is being prepared, or that gives no points to fit."""

    workspace: Workspace
    place: int | None = None  # In the history, if Undo or Redo leads to it
    decide: Decide | None = None


class Attempt(NamedTuple):
    workspace: Workspace
    analysis: Analysis | None = None  # None if its table or model could not be read
    error: str = ""  # Plain text; it may hold the user's column names
    sheets: tuple[str, ...] = ()  # What else a workbook holds, if the chosen sheet could not be read
    page: str = ""  # Of a saved analysis


def iter_attempt(store: Store, draft: Draft) -> Iterator[Attempt | str]:
    """What it is doing, in words; and at last whether the points have a maximum-likelihood estimate."""
    attempt = Attempt(draft.workspace)
    try:
        opened = store.open(draft.workspace.entry.origin)
        workspace = draft.decide(draft.workspace, opened) if draft.decide else draft.workspace
        try:
            applied = store.model(workspace.model)
        except InputError as error:  # A model that cannot be opened must not stay in the way.
            is_missing = workspace.model is not None and not store.has(workspace.model)
            yield Attempt(workspace if is_missing else replace(workspace, model=None), error=str(error))
            return
        analysis = Analysis(opened.analysis.source, workspace.entry.choices, applied)
        attempt = Attempt(workspace, analysis, page=opened.page)
        yield from analysis.iter_dataset()
        yield from drawable(analysis).iter_dataset()
        _check(analysis)
    except InputError as error:
        attempt = attempt._replace(error=str(error), sheets=getattr(error, "sheets", ()))
    yield attempt


def _check(analysis: Analysis) -> None:
    dataset, results = analysis.dataset, analysis.source.results
    if dataset.dimension > MAX_DIMENSION:
        raise TableError(
            f"{dataset.dimension} columns are chosen, and at most {MAX_DIMENSION} can be fitted. Project them."
        )
    if analysis.applied is None and not is_checked(analysis):
        prepare_sample(dataset.points, dataset.weights, dataset.names)
        results.put(("checked", analysis.choices.selection), True)


def is_checked(analysis: Analysis) -> bool:
    """Whether its points are known, and fit for use."""
    is_sound = analysis.applied is not None or analysis.source.results.get(("checked", analysis.choices.selection))
    return analysis.has_dataset and bool(is_sound)
