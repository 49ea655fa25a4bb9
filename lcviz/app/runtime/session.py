"""Everything that belongs to one browser tab."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import param

from lcviz.app.runtime.display import Display
from lcviz.app.runtime.editor import Editor
from lcviz.app.runtime.scheduler import Scheduler
from lcviz.app.runtime.watching import watch

Shown = TypeVar("Shown", bound=Display)


class Session(Scheduler):
    """What the visitor has decided is in `editor`. How each tab shows it is in `displays`."""

    tab = param.String(default="fit", doc="The key of the tab on show")
    clustered: param.Parameter[Any] = param.Parameter(doc="The Cluster tab's analysis and its result, for `explore`")

    def __init__(self, displays: Sequence[type[Display]] = ()) -> None:
        super().__init__()
        self.editor = Editor(self)
        self.displays = {kind.tab: kind() for kind in displays}

    def display(self, kind: type[Shown]) -> Shown:
        return cast(Shown, self.displays[kind.tab])

    def while_shown(self, tab: str, callback: Callable[[], None], *parameters: param.Parameter) -> None:
        """Call back now and when a parameter changes; but a hidden tab waits, and catches up once when it is shown."""
        stale = True

        def catch_up() -> None:
            nonlocal stale
            if stale and self.tab == tab:
                stale = False
                callback()

        def go_stale() -> None:
            nonlocal stale
            stale = True
            catch_up()

        watch(go_stale, *parameters)
        watch(catch_up, self.param.tab)
