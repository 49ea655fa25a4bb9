"""A fair queue that steps generators on background threads, shared by everyone on the server."""

import logging
import os
import threading
import time
from collections import Counter, deque
from collections.abc import Hashable, Iterator
from typing import Any

from lcviz_core.errors import InputError

# Long enough that handing over the interpreter lock costs little, short enough that a full class takes turns briskly.
SLICE_SECONDS = 0.05
# Always fewer than the threads, so that one person's slow steps leave a thread for the others.
MOST_THREADS_AN_OWNER = 2
_LINGER_SECONDS = 2.0
_NOTICEABLE_SECONDS = 0.3  # A shorter wait for a turn passes unnoticed, and announcing it would only flicker.

_log = logging.getLogger(__name__)


class Job:
    """One generator in the queue, which may yield None just to let others have a turn.

    Any thread may read its attributes and cancel it.
    """

    def __init__(self, steps: Iterator[Any]) -> None:
        self.latest: Any = None
        self.error = ""
        self.cancelled = False
        self.queued_since: float | None = time.monotonic()
        self.ended = threading.Event()
        self._steps = steps

    @property
    def is_kept_waiting(self) -> bool:
        since = self.queued_since
        return since is not None and time.monotonic() - since > _NOTICEABLE_SECONDS

    def cancel(self) -> None:
        """Take no further step. A step under way runs to its end."""
        self.cancelled = True

    def advance(self, seconds: float) -> bool:
        """Step for about this long, and tell whether there is more to do."""
        deadline = time.monotonic() + seconds
        try:
            while not self.cancelled:
                if (item := next(self._steps)) is not None:
                    self.latest = item
                if time.monotonic() >= deadline:
                    return True
        except StopIteration:
            pass
        except Exception as error:
            self.error = explain(error)
        # Letting go of the generator frees the solver's arrays, and runs its clean-up on this thread.
        self._steps = iter(())
        self.ended.set()
        return False


def explain(error: Exception) -> str:
    """An error in words for the user. Only the unexpected ones go to the server's log."""
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Try fewer points."
    if isinstance(error, InputError):
        return str(error)
    _log.error("Background work failed", exc_info=error)
    return f"The computation failed ({type(error).__name__}). Your data is unchanged; the server's log has the details."


class Runner:
    """Gives time slices to owners in turn, and to each owner's jobs in turn. Threads exist only while there is work."""

    def __init__(self, name: str, threads: int) -> None:
        self._name = name
        self._most_threads = threads
        self._threads = 0
        self._idle_threads = 0
        self._queues: dict[Hashable, deque[Job]] = {}  # in the order of the owners' turns
        self._running: Counter[Hashable] = Counter()
        self._changed = threading.Condition()

    def submit(self, job: Job, owner: Hashable) -> Job:
        """Queue a job. However many jobs an owner has, they get one turn a round."""
        with self._changed:
            self._queues.setdefault(owner, deque()).append(job)
            queued = sum(len(queue) for queue in self._queues.values())
            if queued > self._idle_threads and self._threads < self._most_threads:
                self._threads += 1
                threading.Thread(target=self._work, name=self._name, daemon=True).start()
            self._changed.notify()
        return job

    def _work(self) -> None:
        while self._give_a_turn():
            pass

    def _give_a_turn(self) -> bool:
        with self._changed:
            self._idle_threads += 1
            owner = self._changed.wait_for(self._next_owner, _LINGER_SECONDS)
            self._idle_threads -= 1
            if not owner:
                self._threads -= 1
                return False
            queue = self._queues.pop(owner)
            job = queue.popleft()
            if queue:
                self._queues[owner] = queue
            self._running[owner] += 1
        job.queued_since = None
        unfinished = job.advance(SLICE_SECONDS)
        with self._changed:
            self._running -= Counter([owner])
            if unfinished:
                job.queued_since = time.monotonic()
                self._queues.setdefault(owner, deque()).append(job)
            self._changed.notify()
        return True

    def _next_owner(self) -> Hashable | None:
        return next((owner for owner in self._queues if self._running[owner] < MOST_THREADS_AN_OWNER), None)


_THREADS = max(os.cpu_count() or 1, MOST_THREADS_AN_OWNER + 1)
SOLVERS = Runner("lcviz-solver", _THREADS)
# What follows a drag or a click has a queue of its own, so that it stays quick while solvers wait.
QUICK_JOBS = Runner("lcviz-quick", _THREADS)
LARGE_TABLES = Runner("lcviz-data", 2)
