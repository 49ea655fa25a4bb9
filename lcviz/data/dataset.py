"""The points that are fitted, and the way back from them to their table."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lcviz.data.errors import counted, listed, quoted
from lcviz.data.projection import Projection
from lcviz.data.table import LogDensity, Table
from lcviz_core.arrays import Floats, Ints

_ROWS_NAMED = 5
_GAPPY_COLUMNS_NAMED = 3
_COSTLY_SHARE = 0.2  # of the table's rows


@dataclass(frozen=True, eq=False)
class LeftOut:
    """Rows that were left out for one reason."""

    reason: str
    rows: Ints  # positions in the table
    gaps_in: str | None = None  # the column, if the reason is its missing values

    def describe(self, table: Table) -> str:
        """One sentence with the count, the reason, and the first rows by their numbers in the file."""
        return f"{counted(len(self.rows), 'row')} left out: {self.reason} ({row_numbers(table, self.rows)})."


def row_numbers(table: Table, rows: Ints) -> str:
    """For example "rows 3, 8": the first few of these positions in the table, by their numbers in the file."""
    numbers = ", ".join(str(number) for number in table.frame.index[rows[:_ROWS_NAMED]])
    return f"{'row' if len(rows) == 1 else 'rows'} {numbers}{', …' if len(rows) > _ROWS_NAMED else ''}"


@dataclass(frozen=True, eq=False)
class Dataset:
    """Chosen columns of a table's usable rows, projected if that was asked for."""

    table: Table
    points: Floats  # (n, d)
    names: tuple[str, ...]  # (d,), of the coordinates
    columns: tuple[str, ...]  # the table's columns that the coordinates come from
    rows: Ints  # (n,), positions in the table
    weights: Floats | None = None
    labels: NDArray | None = None  # (n,) text; "" where the table has none
    projection: Projection | None = None
    true_log_density: LogDensity | None = None
    left_out: tuple[LeftOut, ...] = ()
    weight_column: str | None = None
    known: NDArray | None = None  # (n,) text, as `labels`; but these do enter a mixture's fit
    gaps: Ints | None = None  # (n,) missing cells, if any row with some is kept
    draws: Floats | None = None  # (draws, rows with gaps, d): where those rows could lie
    is_new: bool = False  # Whether a saved model has chosen the columns

    @property
    def title(self) -> str:
        """The file's name or the sample's description. It is the user's text: escape it."""
        return self.table.title

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self.points.shape[1]

    @property
    def is_projected(self) -> bool:
        """Whether the coordinates are combinations of the columns."""
        return self.projection is not None and self.projection.is_linear

    def leading(self, count: int) -> "Dataset":
        """Only the first few coordinates."""
        return replace(
            self,
            points=self.points[:, :count],
            names=self.names[:count],
            columns=self.columns if self.projection else self.columns[:count],
            projection=self.projection and self.projection.leading(count),
            draws=None if self.draws is None else self.draws[..., :count],
        )

    def gap_remarks(self) -> list[str]:
        if self.gaps is None:
            return []
        rows = self.rows[self.gaps > 0]
        where = row_numbers(self.table, rows)
        filled = f"{counted(len(rows), 'row')} with gaps, which are filled by draws from similar rows ({where})."
        return [*self._pile_remarks(), filled]

    def _pile_remarks(self) -> list[str]:
        columns = zip(self.projection.columns, self.projection.piles, strict=False) if self.projection else ()
        piles = [f"{value:.10g} in {quoted(name)}" for name, own in columns for value in own]
        named = ", ".join(piles[:_ROWS_NAMED]) + (", …" if len(piles) > _ROWS_NAMED else "")
        remark = f"Rows pile up at {named}, far from the other values. Those cells count as gaps, and make no cluster."
        return [remark] if piles else []

    def left_out_remarks(self) -> list[str]:
        """A sentence for each reason, the costliest first. The gaps of all but a few columns share one."""
        groups = sorted(self.left_out, key=lambda group: -len(group.rows))
        lesser = [group for group in groups if group.gaps_in is not None][_GAPPY_COLUMNS_NAMED:]
        if len(lesser) > 1:
            reason = f"missing values in columns {listed(group.gaps_in for group in lesser)}"
            rest = LeftOut(reason, np.sort(np.concatenate([group.rows for group in lesser])))
            groups = [*(group for group in groups if group not in lesser), rest]
        return [group.describe(self.table) + self._remedy(group) for group in groups]

    def _remedy(self, group: LeftOut) -> str:
        is_costly = len(group.rows) > _COSTLY_SHARE * len(self.table.frame)
        can_go = group.gaps_in in self.columns and len(self.columns) > 1 and not self.is_new
        return " Consider leaving that column out." if is_costly and can_go else ""

    def named_points(self) -> pd.DataFrame:
        """The points under their names, which an estimator then uses in its errors and saves with the model."""
        return pd.DataFrame(self.points, columns=list(self.names))
