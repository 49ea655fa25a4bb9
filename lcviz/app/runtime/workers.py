"""Threads that take turns fairly, in a queue that everyone on the server shares.

A worker runs one plain function. At each checkpoint of that function it ends if it was cancelled, and waits if its
turn is over. So only a few workers compute at any time, however many there are.
"""

import os
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Hashable

from lcviz_core.compute.checkpoints import on_checkpoint

# Long enough that handing over the interpreter lock costs little, and short enough for a full class to take turns.
TURN_SECONDS = 0.05
# This is fewer than a queue's turns, so that one person's slow steps leave a turn for the others.
MOST_TURNS_AN_OWNER = 2
_NOTICEABLE_SECONDS = 0.3  # A shorter wait for a turn passes unnoticed, and announcing it would only flicker.


class _Cancelled(BaseException):
    """It is no Exception, so that no handler of errors in the numerical code can swallow it."""


class Worker:
    """It does nothing until it is resumed. Any thread may call its methods."""

    def __init__(self, work: Callable[[], object], queue: "Queue") -> None:
        self.activity = ""  # What the last checkpoint said
        self._queue = queue
        self._thread = threading.Thread(target=self._run, args=[work], name=queue.name, daemon=True)
        self._may_go_on = threading.Semaphore(0)
        self._turn_ends = 0.0
        self._is_cancelled = False
        # The queue changes these three, under its lock.
        self.owner: Hashable | None = None  # For whom it wants turns. None while it is paused.
        self.turn_owner: Hashable | None = None  # For whom it has a turn now
        self.waiting_since: float | None = None

    @property
    def is_kept_waiting(self) -> bool:
        since = self.waiting_since
        return since is not None and time.monotonic() - since > _NOTICEABLE_SECONDS

    def resume(self, owner: Hashable) -> None:
        self._queue.set_owner(self, owner)

    def pause(self) -> None:
        """At its next checkpoint."""
        self._queue.set_owner(self, None)

    def cancel(self) -> None:
        """At its next checkpoint, which frees all that the function holds."""
        self._is_cancelled = True
        self.pause()
        self._may_go_on.release()

    def begin_turn(self) -> None:
        """For the queue to call."""
        self._turn_ends = time.monotonic() + TURN_SECONDS
        if self._thread.ident is None:
            self._thread.start()
        else:
            self._may_go_on.release()

    def _run(self, work: Callable[[], object]) -> None:
        try:
            with on_checkpoint(self._at_checkpoint):
                work()
        except _Cancelled:
            pass
        finally:
            self.pause()
            self._queue.end_turn(self)

    def _at_checkpoint(self, activity: str) -> None:
        self.activity = activity or self.activity
        if not self._is_cancelled and (self.owner is None or time.monotonic() > self._turn_ends):
            self._queue.end_turn(self)
            self._may_go_on.acquire()
        if self._is_cancelled:
            raise _Cancelled


class Queue:
    """Gives turns to the owners in rotation, and each owner's turns to their workers in rotation."""

    def __init__(self, name: str, turns: int) -> None:
        self.name = name
        self._most_turns = turns  # At one time
        self._waiting: dict[Hashable, deque[Worker]] = {}  # In the order in which the owners are served
        self._turns: Counter[Hashable] = Counter()
        self._lock = threading.Lock()

    def set_owner(self, worker: Worker, owner: Hashable | None) -> None:
        with self._lock:
            if worker.waiting_since is not None:
                self._take_out(worker)
            worker.owner = owner
            self._line_up(worker)

    def end_turn(self, worker: Worker) -> None:
        with self._lock:
            if worker.turn_owner is not None:
                self._turns -= Counter([worker.turn_owner])
                worker.turn_owner = None
            self._line_up(worker)

    def _line_up(self, worker: Worker) -> None:
        if worker.owner is not None and worker.turn_owner is None:
            worker.waiting_since = time.monotonic()
            self._waiting.setdefault(worker.owner, deque()).append(worker)
        self._give_turns()

    def _take_out(self, worker: Worker) -> None:
        """Its owner goes to the back of the line."""
        worker.waiting_since = None
        others = self._waiting.pop(worker.owner)
        others.remove(worker)
        if others:
            self._waiting[worker.owner] = others

    def _give_turns(self) -> None:
        while self._turns.total() < self._most_turns:
            owner = next((owner for owner in self._waiting if self._turns[owner] < MOST_TURNS_AN_OWNER), None)
            if owner is None:
                return
            worker = self._waiting[owner][0]
            self._take_out(worker)
            self._turns[owner] += 1
            worker.turn_owner = owner
            worker.begin_turn()


_TURNS = max(os.cpu_count() or 1, MOST_TURNS_AN_OWNER + 1)
SOLVERS = Queue("lcviz-solver", _TURNS)
# Work that follows a drag or a click has a queue of its own, so that it stays quick while solvers wait.
QUICK = Queue("lcviz-quick", _TURNS)
LARGE_TABLES = Queue("lcviz-data", 2)
