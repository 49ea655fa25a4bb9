"""Where a table comes from, as a plain value. Visitors with the same generated sample or example share their runs."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lcviz.data.examples import EXAMPLES, example_table
from lcviz.data.generators import GENERATORS, POLYGON_CORNERS, generated_table
from lcviz.data.options import ReadOptions
from lcviz.data.table import Table, table_of_points
from lcviz_core.arrays import Floats
from lcviz_core.density.sample import prepare_sample
from lcviz_core.errors import InputError

BOUNDS = {"dimension": (1, 3), "size": (2, 100_000), "corners": (3, 1000), "seed": (0, 2**32 - 1)}
BOARD_SPAN = (0.0, 10.0)
MOST_DRAWN_POINTS = 500


@dataclass(frozen=True)
class Generated:
    kind: ClassVar[str] = "generator"
    generator: str = "normal"
    dimension: int = 2
    size: int = 500
    corners: int = POLYGON_CORNERS  # Takes the place of size for the polygon
    seed: int = 0

    def __post_init__(self) -> None:
        is_bounded = all(least <= getattr(self, name) <= most for name, (least, most) in BOUNDS.items())
        if self.generator not in GENERATORS or not is_bounded:
            raise ValueError("no such sample")

    def table(self) -> Table:
        size = self.corners if self.generator == "polygon" else self.size
        return generated_table(self.generator, size, self.dimension, self.seed)


@dataclass(frozen=True)
class Example:
    kind: ClassVar[str] = "example"
    example: str = "wisconsin"

    def __post_init__(self) -> None:
        if self.example not in EXAMPLES:
            raise ValueError("no such example")

    def table(self) -> Table:
        return example_table(self.example)


@dataclass(frozen=True)
class Drawn:
    """A board's points, which may be too few to fit."""

    kind: ClassVar[str] = "drawn"
    coordinates: tuple[float, ...]  # Of one point after another
    dimension: int

    def __post_init__(self) -> None:
        if self.dimension not in (1, 2) or len(self.points) > MOST_DRAWN_POINTS:
            raise ValueError("no such board")

    @property
    def points(self) -> Floats:
        return np.array(self.coordinates, dtype=float).reshape(-1, self.dimension)

    @property
    def has_estimate(self) -> bool:
        try:
            prepare_sample(self.points)
        except InputError:
            return False
        return True

    def table(self) -> Table:
        return table_of_points(self.points, "Drawn by hand")


@dataclass(frozen=True)
class Uploaded:
    """A file or pasted cells. The session's store has the bytes."""

    kind: ClassVar[str] = "file"
    name: str
    digest: str
    options: ReadOptions = ReadOptions()  # noqa: RUF009
    is_pasted: bool = False


Origin = Generated | Example | Drawn | Uploaded
