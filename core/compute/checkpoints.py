"""Places in a long computation at which whoever runs it may pause it, end it, or learn what it is doing."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_listeners = threading.local()


def checkpoint(activity: str = "") -> None:
    """Does nothing, unless this thread has a listener. The app's listener waits for a turn, or raises to cancel.

    `activity` says in a few words what comes next. Never call this while holding a lock.
    """
    if (listener := getattr(_listeners, "listener", None)) is not None:
        listener(activity)


@contextmanager
def on_checkpoint(listener: Callable[[str], None]) -> Iterator[None]:
    """For the calling thread alone."""
    before = getattr(_listeners, "listener", None)
    _listeners.listener = listener
    try:
        yield
    finally:
        _listeners.listener = before
