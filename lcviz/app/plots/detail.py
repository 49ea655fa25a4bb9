"""How much a picture draws. The fit always uses everything, and the key says when a picture does not."""

from typing import NamedTuple

from lcviz_core.density.functionals import TENT_NODES

MOST_NODES = 5000


class Detail(NamedTuple):
    """The most that is worked out for one frame."""

    planes: dict[int, int]  # by dimension; the time for their cells grows as the square of this
    poles: dict[int, int]  # of the tent that gives the contours
    level_nodes: int  # that measure the probability inside a contour
    shades: int
    death_marks: int


STILL = Detail({1: 400, 2: 8000, 3: 8000}, {1: 4000, 2: 10_000, 3: 10_000}, TENT_NODES, 28, 300)
# For a large sample while its run plays.
MOVING = Detail({1: 400, 2: 800, 3: 800}, {1: 500, 2: 700, 3: 700}, 3000, 14, 60)


def subset_notes(drawn: int, total: int, things: str) -> list[str]:
    """A note, if not everything is drawn."""
    return [f"drawing {drawn:,} of {total:,} {things}"] if drawn < total else []
