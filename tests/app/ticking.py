"""Stands in for the browser's heartbeat."""

import time


def tick_until(session, condition, patience=120.0):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "The condition never came true."
        session.tick()
        time.sleep(0.002)


def settle(session):
    """Tick until nothing more is under way."""
    tick_until(session, lambda: not session.is_ticking)
