"""A solver's steps as records for the browser's player."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from lcviz.app.wire.packing import changes, pack
from lcviz.app.wire.records import Frame, Scene

# After a frame of m megabytes at step t, the next is recorded at step t (1 + 2 min(m, 0.1)). The player speeds up
# likewise, so a recording takes a few megabytes however long the solver runs.
_GAP_A_MEGABYTE = 2.0


class Step(NamedTuple):
    frame: Callable[[int], Frame] | None  # It gets the step's number, and is called only if the step is recorded.
    result: Any  # The best so far
    is_key: bool = False  # Whether it is recorded whatever that costs


Steps = Iterator[Scene | Step]  # The scene comes first.


class Progress(NamedTuple):
    """How far work has come. It is replaced whole, so a page never mixes the records and result of two steps."""

    result: Any = None
    records: int = 0
    step: int = 0


def record(steps: Iterator[Any], records: list[bytes]) -> Iterator[Progress]:
    """`records` has the scene. This appends what is new in the frame of each step that is worth keeping."""
    before: Any = {}
    due = 0.0
    progress = Progress(records=len(records))
    for number, step in enumerate(steps):
        if number >= due or step.is_key:
            if step.frame is not None:
                frame = step.frame(number)
                records.append(pack(changes(frame, before) | {"step": frame["step"]}))
                before = frame
                due = number * (1 + _GAP_A_MEGABYTE * min(len(records[-1]) / 2**20, 0.1))
            progress = Progress(step.result, len(records), number)
        yield progress


def recorded_whole(steps: Steps) -> tuple[list[bytes], int]:
    """At once, on this thread: the records, and the number of the last step."""
    scene: Any = next(steps)
    records = [pack(scene)]
    last_step = max((progress.step for progress in record(steps, records)), default=0)
    return records, last_step
