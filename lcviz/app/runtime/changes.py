"""The changes of data that a visitor can ask for, each as the workspace that it leads to."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lcviz.analysis.choices import Choices
from lcviz.analysis.nesting import whole
from lcviz.analysis.rereading import carried_over
from lcviz.analysis.selecting import changed
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.editor import Editor
from lcviz.app.runtime.origins import Drawn, Example, Generated, Origin, Uploaded
from lcviz.app.runtime.store import FROM_PYTHON
from lcviz.app.runtime.workspace import Workspace
from lcviz.estimators.loading import is_saved_model


def use_origin(editor: Editor, origin: Generated | Example | Drawn) -> None:
    """As it was left, or else with the settings that are in use."""
    last_origin, choices = editor.workspace.last_of(origin.kind) or (None, None)
    if choices is None or last_origin != origin:
        before = editor.analysis.choices
        choices = editor.store.open(origin).analysis.choices.with_settings_of(before)
        if origin.kind == editor.workspace.origin.kind and not isinstance(origin, Example):
            # Another sample of the same kind keeps the number of clusters too.
            choices = replace(choices, partition=before.partition.first())
    editor.propose(_base(editor).using(origin, choices))


def use_kind(editor: Editor, kind: str) -> bool:
    """Go back to the last analysis of this kind, or begin one. Returns whether there is any."""
    if last := editor.workspace.last_of(kind):
        editor.propose(_base(editor).using(*last))
    elif kind in (Generated.kind, Example.kind):
        use_origin(editor, Generated() if kind == Generated.kind else Example())
    else:
        return False
    return True


def use_board(editor: Editor, board: Drawn) -> None:
    """Its points become the data if they can be fitted. If not, those that were there before cease to be."""
    if board.has_estimate:
        use_origin(editor, board)
        return
    workspace = editor.workspace.with_board(board)
    is_outdated = any(
        isinstance(origin, Drawn) and origin.dimension == board.dimension for origin, _ in workspace.tables
    )
    editor.propose(workspace.without(Drawn.kind) if is_outdated else workspace)


def use_analysis(editor: Editor, analysis: Analysis) -> None:
    """Begin with one that came from Python."""
    editor.store.from_python = analysis
    model = None if analysis.applied is None else FROM_PYTHON
    editor.propose(replace(editor.workspace.using(FROM_PYTHON, analysis.choices), model=model), place=0)


def open_file(
    editor: Editor, content: bytes, name: str, is_pasted: bool = False, on_page: Callable[[str], object] = len
) -> Uploaded:
    """A table, a saved mixture or a saved analysis. The last two call `on_page` with the link of where to go."""
    awaited = [file.digest for file in editor.offered.files if not editor.store.has(file)]
    file = Uploaded(name, editor.store.add(content), is_pasted=is_pasted)
    choices = editor.analysis.choices
    is_analysis = not editor.store.can_be_read_again(file)

    def complete(workspace: Workspace, first: Analysis) -> Workspace:
        if is_analysis:
            return replace(workspace.with_choices(first.choices), model=None if first.applied is None else file)
        return workspace.with_choices(first.choices.with_settings_of(choices))

    if editor.draft is not None and file.digest in awaited:
        editor.retry()
    elif is_saved_model(content):
        # A table that is still being read goes on, so that both can be dropped on the page together.
        workspace, pending = (editor.offered, editor.complete) if editor.busy else (editor.workspace, None)
        editor.propose(replace(workspace, model=file, choices=whole(workspace.choices)), pending)
        on_page("tab=cluster")
    else:
        editor.propose(_base(editor).using(file, Choices().with_settings_of(choices)), complete)
        if is_analysis:
            _when_in_use(editor, file, lambda: on_page(editor.store.open(file).page or "tab=cluster"))
    return file


def read_again(editor: Editor, **options: Any) -> None:
    """The file on offer, with some of its ReadOptions changed."""
    file = editor.offered.origin
    if not isinstance(file, Uploaded):
        return
    choices = editor.offered.choices
    before = editor.offered_table
    used = editor.workspace.origin
    if before is None and isinstance(used, Uploaded) and used.digest == file.digest:  # The last reading failed.
        choices = editor.workspace.choices
        before = editor.analysis.table

    def complete(workspace: Workspace, first: Analysis) -> Workspace:
        assert before is not None
        return workspace.with_choices(carried_over(whole(choices), before, first.table))

    workspace = editor.offered.using(replace(file, options=replace(file.options, **options)), choices)
    editor.propose(workspace, editor.complete if before is None else complete)


def choose(editor: Editor, **changes: Any) -> None:
    """Change fields of the selection. Pins and names belong to rows, and stay."""
    choices = editor.offered.choices
    if choices.selection.components is None and changes.get("components") and choices.parent is None:
        changes = _wider_columns(editor) | changes
    selection = changed(choices.selection, **changes)
    is_same_fit = replace(selection, labels=None) == replace(choices.selection, labels=None)
    partition = choices.partition if is_same_fit else replace(choices.partition, alternative=0)
    cases = choices.cases if selection.labels == choices.selection.labels else None
    editor.propose(editor.offered.with_choices(replace(choices, selection=selection, partition=partition, cases=cases)))


def choose_stand_in(editor: Editor, needed: str, column: str | None) -> None:
    """The table's column for one that the open model needs."""
    choices = editor.offered.choices
    pairs = tuple((name, own) for name, own in (dict(choices.stand_ins) | {needed: column}).items() if own is not None)
    editor.propose(editor.offered.with_choices(replace(choices, stand_ins=pairs)))


def close_model(editor: Editor) -> None:
    editor.propose(replace(editor.offered, model=None), editor.complete)


def _base(editor: Editor) -> Workspace:
    """A refused table is dropped, but a model that waits for its table stays open."""
    return replace(editor.workspace, model=editor.offered.model)


def _wider_columns(editor: Editor) -> dict[str, Any]:
    """Back from a look at a few raw columns, those that were last projected."""
    offered = editor.offered
    history = editor.history
    for step in reversed(history.steps[: history.place + 1]):
        if step.origin == offered.origin and (wide := step.choices.selection).components is not None:
            is_wider = set(offered.choices.selection.columns or ()) <= set(wide.columns or ())
            return {name: getattr(wide, name) for name in ("columns", "log", "asinh")} if is_wider else {}
    return {}


def _when_in_use(editor: Editor, origin: Origin, callback: Callable[[], object]) -> None:
    """Once the draft has been prepared, unless it was refused or overtaken."""

    def look(*_: object) -> None:
        if not editor.busy:
            editor.param.unwatch(watcher)
            if editor.workspace.origin == origin and not editor.error:
                callback()

    watcher = editor.param.watch(look, "busy")
    look()
