"""Trying a workspace before it is used. This may run on any thread."""

from collections.abc import Callable
from dataclasses import replace

from lcviz.analysis.density import drawable
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.store import Store
from lcviz.app.runtime.workspace import Workspace
from lcviz.data.errors import TableError
from lcviz_core import MAX_DIMENSION
from lcviz_core.density.sample import prepare_sample
from lcviz_core.errors import InputError

# Fills in the choices of a workspace whose table had yet to be read. It gets that table's first analysis.
Complete = Callable[[Workspace, Analysis], Workspace]


def try_out(store: Store, workspace: Workspace, complete: Complete | None) -> tuple[Workspace, Analysis | InputError]:
    """The completed workspace, with its analysis or with the reason why it gives no points to fit."""
    try:
        first = store.open(workspace.origin).analysis
        if complete is not None:
            workspace = complete(workspace, first)
        try:
            applied = store.model(workspace.model)
        except InputError:
            if workspace.model is not None and store.has(workspace.model):  # A damaged model must not stay in the way.
                workspace = replace(workspace, model=None)
            raise
        analysis = replace(first, choices=workspace.choices, applied=applied)
        _check(analysis)
    except InputError as error:
        return workspace, error
    return workspace, analysis


def is_checked(analysis: Analysis) -> bool:
    """Whether its points are known, and fit for use."""
    is_sound = analysis.applied is not None or analysis.results.get(("checked", analysis.choices.selection))
    return analysis.has_dataset and bool(is_sound)


def _check(analysis: Analysis) -> None:
    dataset = analysis.dataset
    if dataset.dimension > MAX_DIMENSION:
        raise TableError(
            f"{dataset.dimension} columns are chosen, and at most {MAX_DIMENSION} can be fitted. Choose Auto or PCA."
        )
    if analysis.applied is None and not is_checked(analysis):
        prepare_sample(dataset.points, dataset.weights, dataset.names)
        drawable(analysis).dataset  # noqa: B018 - The Fit tab needs it, and must not wait for it.
        analysis.results.put(("checked", analysis.choices.selection), True)
