"""The ticks at which a visitor's page takes over the results of background work."""

import time
from collections.abc import Callable

import param

from lcviz.app.runtime.failures import explain

_SHORTEST_TICK, _LONGEST_TICK = 0.01, 0.25


class Scheduler(param.Parameterized):
    """Background threads never touch a parameter. The page calls `tick` while there is work."""

    asked = param.Event(doc="Something wants `tick` to be called soon")
    message = param.String(doc="Plain text to show the visitor, such as an error; cleared when they dismiss it")

    def __init__(self) -> None:
        super().__init__()
        self._tickers: dict[Callable[[], bool], None] = {}
        self._last_request = time.monotonic()
        self._on_close: list[Callable[[], None]] = []

    @property
    def is_ticking(self) -> bool:
        return bool(self._tickers)

    @property
    def seconds_to_next_tick(self) -> float:
        """The longer ago something was asked for, the less a short delay matters."""
        return min(max((time.monotonic() - self._last_request) / 4, _SHORTEST_TICK), _LONGEST_TICK)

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

    def on_close(self, callback: Callable[[], None]) -> None:
        self._on_close.append(callback)

    def not_on_close(self, callback: Callable[[], None]) -> None:
        if callback in self._on_close:
            self._on_close.remove(callback)

    def close(self) -> None:
        """Stop all of this visitor's work."""
        while self._on_close:
            self._on_close.pop()()
        self._tickers.clear()
