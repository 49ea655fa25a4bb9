"""Everything that belongs to one browser tab."""

import time
import weakref
from collections.abc import Callable
from typing import TypeVar, cast

import param

from lcviz.app.state.data import DataState
from lcviz.app.state.runner import Job, Runner, explain
from lcviz.app.state.watching import watch
from lcviz.style import Look

Settings = TypeVar("Settings", bound=param.Parameterized)
_QUIET_SECONDS = 1.0


class Session(param.Parameterized):
    """One visitor's data, settings and background work.

    Background threads never touch a parameter. The page calls `tick` whenever the browser is ready for another
    frame, and results are taken over there, so a slow browser gets fewer frames and never a backlog.
    """

    tab = param.String(default="fit", doc="The key of the tab on show")
    dark = param.Boolean(default=False, doc="Light marks on a dark page")
    large = param.Boolean(default=False, doc="Large type, for projectors")
    ticking = param.Boolean(default=False, doc="Whether anything wants `tick` to be called")
    message = param.String(doc="Plain text to show the visitor, such as an error; cleared when they dismiss it")

    def __init__(self, data: DataState | None = None) -> None:
        super().__init__()
        self.data = data or DataState()
        self._settings: dict[type, param.Parameterized] = {}
        self._tickers: dict[Callable[[], bool], None] = {}
        self._last_request = time.monotonic()
        self._jobs: weakref.WeakSet[Job] = weakref.WeakSet()

    @property
    def look(self) -> Look:
        """What pictures need to know of `dark` and `large`."""
        return Look(self.dark, self.large)

    @property
    def is_only_waiting(self) -> bool:
        """Whether nothing new has been asked for lately, as during a compilation. Ticks may then be rare."""
        return time.monotonic() - self._last_request > _QUIET_SECONDS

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
        self.ticking = True

    def tick(self) -> None:
        """Take over finished work and move the players on."""
        for ticker in list(self._tickers):
            # Removed first: it may ask for further ticks while it runs.
            self._tickers.pop(ticker, None)
            try:
                if ticker():
                    self._tickers[ticker] = None
            except Exception as error:
                self.message = explain(error)
        self.ticking = bool(self._tickers)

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

    def close(self) -> None:
        """Stop all of this visitor's work."""
        for job in list(self._jobs):
            job.cancel()
        self._tickers.clear()
