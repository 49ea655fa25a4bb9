"""A table as it was read: its cells, and what each column is good for."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, count
from typing import Literal

import numpy as np
import pandas as pd

from lcviz.data.options import ReadOptions
from lcviz_core.arrays import Floats, Ints

MOST_LABELS = 30

LogDensity = Callable[[Floats], Floats]
# Only a "measurement" is taken as a coordinate without being asked for.
Role = Literal["measurement", "identifier", "category", "time", "result", "text", "empty"]


@dataclass(frozen=True)
class Turn:
    """One turn of a circle, from `start`. The file gave its angles from `written_start`."""

    start: float
    length: float
    written_start: float

    def unwrapped(self, angles: Floats) -> Floats:
        return angles - self.length * np.floor((angles - self.start) / self.length)

    def as_written(self, angles: Floats) -> Floats:
        return replace(self, start=self.written_start).unwrapped(angles)


@dataclass(frozen=True, eq=False)
class Column:
    """One column's use. `numbers` is None for text, and NaN where a cell is missing or not a number."""

    role: Role
    numbers: Floats | None = None
    strays: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # rows that hold a word, not a number
    doubt: str = (
        ""  # why it cannot be fitted: its decimal mark is not known, or, if it has no numbers, its units differ
    )
    codes: tuple[float, ...] = ()  # values that were found to stand for a missing one; `numbers` is NaN there
    turn: Turn | None = None  # where `numbers` lie, if they are angles that were unwrapped
    unit: str = ""  # what its cells have beside their numbers. With "%", `numbers` are fractions of 1.
    cofactor: float | None = None  # of its asinh, if it is a cytometer's fluorescence channel


@dataclass(frozen=True)
class Reading:
    """How a file was read: every option that applies to its format, as given or as worked out."""

    format: str
    options: ReadOptions = field(default_factory=ReadOptions)
    sheets: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    given: ReadOptions = field(default_factory=ReadOptions)  # Only these repeat the reading in every case.


@dataclass(frozen=True, eq=False)
class Table:
    """Cells under unique column names. The index of `frame` is each row's number in its file."""

    title: str
    frame: pd.DataFrame
    columns: Mapping[str, Column]
    reading: Reading | None = None
    true_log_density: LogDensity | None = None
    file_name: str | None = None  # Of a file from which a script can read the table again
    original: pd.DataFrame | None = field(default=None, repr=False)  # The user's DataFrame, if it was made from one

    def names(self, *roles: Role) -> tuple[str, ...]:
        """The columns that have one of these roles, in the table's order."""
        return tuple(name for name, column in self.columns.items() if column.role in roles)

    def axis_labels(self, names: Iterable[str]) -> tuple[str, ...]:
        """With the unit that a column's cells have, unless its name shows one. Other coordinates keep their names."""
        labels = []
        for name in names:
            unit = self.columns[name].unit if name in self.columns else ""
            if unit == "%":
                labels.append(f"{name} (1 = 100%)")
            else:
                labels.append(f"{name} ({unit})" if unit and not name.endswith((")", "]")) else name)
        return tuple(labels)

    @property
    def numeric_names(self) -> tuple[str, ...]:
        """The columns that can be coordinates or weights."""
        return tuple(name for name, column in self.columns.items() if column.numbers is not None)

    @property
    def label_names(self) -> tuple[str, ...]:
        """The columns with few enough values to be classes, to judge by the first rows."""
        start = self.frame.head(10 * MOST_LABELS)
        most = min(MOST_LABELS, len(start) - 1)
        return tuple(
            name for name in self.columns if self.columns[name].role == "category" or 1 < start[name].nunique() <= most
        )


def table_of_points(
    points: Floats,
    title: str,
    names: tuple[str, ...] | None = None,
    labels: pd.Series | None = None,
    true_log_density: LogDensity | None = None,
) -> Table:
    """A table of (n, p) measurements, with a named series of labels if there are any."""
    names = names or coordinate_names(points.shape[1])
    frame = pd.DataFrame(points, columns=list(names), index=pd.RangeIndex(1, len(points) + 1))
    columns = {name: Column("measurement", frame[name].to_numpy()) for name in names}
    if labels is not None:
        frame[labels.name] = labels.to_numpy()
        columns[str(labels.name)] = Column("category")
    return Table(title, frame, columns, true_log_density=true_log_density)


def coordinate_names(dimension: int) -> tuple[str, ...]:
    """Names for columns that came without any."""
    return tuple(f"x{number}" for number in range(1, dimension + 1))


def unused_name(name: str, taken: Container[str]) -> str:
    """`name`, or the first of `name_2`, `name_3`, ... that is not taken."""
    candidates = chain([name], (f"{name}_{number}" for number in count(2)))
    return next(candidate for candidate in candidates if candidate not in taken)
