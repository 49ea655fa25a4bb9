"""Everything that belongs to one browser tab."""

import time
import weakref
from collections.abc import Callable
from typing import Any, TypeVar, cast

import param

from lcviz.app.state.data import DataState
from lcviz.app.state.runner import Job, Runner, explain
from lcviz.app.state.watching import watch

Settings = TypeVar("Settings", bound=param.Parameterized)
_SHORTEST_TICK, _LONGEST_TICK = 0.01, 0.25


class Session(param.Parameterized):
    """One visitor's data, settings and background work.

    Background threads never touch a parameter. The page calls `tick` while there is work, and results are taken over
    there.
    """

    tab = param.String(default="fit", doc="The key of the tab on show")
    asked = param.Event(doc="Something wants `tick` to be called soon")
    cluster_memo = param.Dict(default={}, doc="The user's pins and names, as plain values that outlast a reload")
    clustered: param.Parameter[Any] = param.Parameter(doc="The Cluster tab's last result")
    clustered_selection: param.Parameter[Any] = param.Parameter(doc="The Selection that it was fitted to")
    message = param.String(doc="Plain text to show the visitor, such as an error; cleared when they dismiss it")

    def __init__(self, data: DataState | None = None) -> None:
        super().__init__()
        self.data = data or DataState()
        self._settings: dict[type, param.Parameterized] = {}
        self._tickers: dict[Callable[[], bool], None] = {}
        self._last_request = time.monotonic()
        self._jobs: weakref.WeakSet[Job] = weakref.WeakSet()
        self._farewells: list[Callable[[], None]] = []

    @property
    def is_ticking(self) -> bool:
        return bool(self._tickers)

    @property
    def seconds_to_next_tick(self) -> float:
        """The longer ago something was asked for, the less a short delay matters."""
        return min(max((time.monotonic() - self._last_request) / 4, _SHORTEST_TICK), _LONGEST_TICK)

    def settings(self, kind: type[Settings]) -> Settings:
        """This visitor's one instance of a settings model. It exists before the tab that shows it is built."""
        if kind not in self._settings:
            self._settings[kind] = kind()
        return cast(Settings, self._settings[kind])

    def submit(self, job: Job, runner: Runner) -> Job:
        """Queue a job in this visitor's name. It is cancelled when they leave."""
        self._jobs.add(job)
        return runner.submit(job, owner=self.name)

    def on_ticks(self, ticker: Callable[[], bool]) -> None:
        """Call `ticker` at every tick until it returns False."""
        self._tickers[ticker] = None
        self._last_request = time.monotonic()
        self.asked = True

    def tick(self) -> None:
        """Take over finished work."""
        for ticker in list(self._tickers):
            # Removed first: it may ask for further ticks while it runs.
            self._tickers.pop(ticker, None)
            try:
                if ticker():
                    self._tickers[ticker] = None
            except Exception as error:
                self.message = explain(error)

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

    def on_close(self, farewell: Callable[[], None]) -> None:
        self._farewells.append(farewell)

    def close(self) -> None:
        """Stop all of this visitor's work."""
        for job in list(self._jobs):
            job.cancel()
        while self._farewells:
            self._farewells.pop()()
        self._tickers.clear()
