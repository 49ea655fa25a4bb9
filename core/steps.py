"""Running a generator of steps to its end."""

from collections import deque
from collections.abc import Iterable
from typing import TypeVar

Step = TypeVar("Step")


def last_of(steps: Iterable[Step]) -> Step:
    """Unlike unpacking, this lets go of each step as the next arrives."""
    return deque(steps, maxlen=1)[0]
