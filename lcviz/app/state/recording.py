"""A run's snapshots, kept in bounded memory."""

import bisect
import dataclasses
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

MOST_FRAMES = 600
MOST_BYTES = 48 * 2**20
# However large its snapshots, a run keeps a beginning, a middle and an end.
FEWEST_FRAMES = 8


class Frame(NamedTuple):
    """A snapshot, and its place in the run."""

    step: int
    snapshot: Any


class Recording:
    """Written by the solver's thread and read by the page's. When full, it thins late frames before early ones."""

    def __init__(self, most_frames: int = MOST_FRAMES, most_bytes: int = MOST_BYTES) -> None:
        self._most_frames = most_frames
        self._most_bytes = most_bytes
        self._frames: list[Frame] = []
        self._size = self._first_size = 0  # the first frame brings the data with it, which is not the run's doing
        self._holders: dict[int, int] = {}  # how many frames hold each array
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._frames)

    @property
    def last_step(self) -> int:
        """The number of the newest step, or -1 before the first."""
        with self._lock:
            return self._frames[-1].step if self._frames else -1

    def append(self, snapshot: Any, _seconds: float = 0.0) -> None:
        """Keep the next snapshot. The first and the newest are never dropped."""
        frame = Frame(self.last_step + 1, snapshot)
        with self._lock:
            self._frames.append(frame)
            self._account_for(frame, +1)
            self._first_size = self._first_size or self._size
            while len(self) > self._most_frames or (
                self._size > self._first_size + self._most_bytes and len(self) > FEWEST_FRAMES
            ):
                # Playback speeds up as the run goes on, so a gap is missed by the ratio of its ends.
                steps = np.array([kept.step for kept in self._frames]) + 1.0
                self._account_for(self._frames.pop(1 + int(np.argmin(steps[2:] / steps[:-2]))), -1)

    def frames(self) -> list[Frame]:
        """The frames that are kept, in order."""
        with self._lock:
            return list(self._frames)

    def at(self, step: float, offset: int = 0) -> Frame:
        """The last frame kept at or before a step, or the one `offset` frames from it."""
        with self._lock:
            index = bisect.bisect_right(self._frames, step, key=lambda frame: frame.step) - 1
            return self._frames[min(max(index + offset, 0), len(self._frames) - 1)]

    def _account_for(self, frame: Frame, change: int) -> None:
        """An array that many frames share, as they do the integration nodes, counts once."""
        for array in _arrays_in(frame.snapshot):
            before = self._holders.pop(id(array), 0)
            if before + change:
                self._holders[id(array)] = before + change
            if 0 in (before, before + change):
                self._size += change * array.nbytes


def _arrays_in(value: Any) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for part in value:
            yield from _arrays_in(part)
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            yield from _arrays_in(getattr(value, field.name))
