"""All that was learned on the way from a table to the fitted coordinates, so that new rows can go the same way."""

from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from lcviz.data.errors import TableError, counted, quoted
from lcviz.data.gaps import GapModel
from lcviz.data.names import column_named, matching_columns
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.angles import with_turns
from lcviz.data.reading.columns.codes import with_codes
from lcviz.data.reading.frames import is_frame, table_of_frame
from lcviz.data.table import Table, Turn
from lcviz.data.transforms import Transform
from lcviz_core.arrays import Bools, Floats, Ints

DRAWS = 16  # Of each gap
_TUPLES_BY_COLUMN = ("columns", "transforms", "codes", "piles", "turns")


@dataclass(frozen=True, eq=False)
class Projection:
    """From p named columns to d coordinates: codes become gaps, then transforms, draws for gaps, and a linear map."""

    columns: tuple[str, ...]
    centre: Floats  # (p,)
    scale: Floats  # (p,)
    components: Floats  # (d, p), the loadings
    explained: Floats  # (d,), shares of the total variance
    transforms: tuple[Transform | None, ...] = ()  # (p,), or empty if there are none
    numbers: tuple[int, ...] | None = None  # Of the components, if they are not the first d; empty without PCA
    spectrum: tuple[float, ...] = field(default=(), repr=False)  # The shares of the leading components
    contrasts: tuple[float, ...] = ()  # Of an automatic view's telling directions, even those beyond d
    gap_model: GapModel | None = field(default=None, repr=False)  # Of the transformed columns
    reading: ReadOptions = ReadOptions()  # noqa: RUF009 - What the user said about missing values
    codes: tuple[tuple[float, ...], ...] = ()  # (p,) the values that the reader took as missing, or empty
    piles: tuple[tuple[float, ...], ...] = ()  # (p,) values far from their column that count as gaps, or empty
    space: Floats | None = field(default=None, repr=False)  # (m, p) the axes that an automatic view was chosen from
    turns: tuple[Turn | None, ...] = ()  # (p,) where the reader put the angles that it unwrapped, or empty

    @classmethod
    def of_columns(cls, columns: tuple[str, ...], kept: Ints) -> "Projection":
        """The coordinates are the columns at these places."""
        whole = cls.only_transforming(columns)
        return replace(whole, components=whole.components[kept], explained=whole.explained[kept])

    @classmethod
    def only_transforming(cls, columns: tuple[str, ...], transforms: tuple[Transform | None, ...] = ()) -> "Projection":
        count = len(columns)
        transforms = transforms or (None,) * count
        return cls(columns, np.zeros(count), np.ones(count), np.eye(count), np.zeros(count), transforms, ())

    @property
    def is_linear(self) -> bool:
        """Whether it does more than transform the columns."""
        return self.numbers != ()

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the coordinates."""
        if self.contrasts:
            return tuple(f"V{number}" for number in range(1, len(self.components) + 1))
        if self.is_linear:
            return tuple(f"PC{number}" for number in self.numbers or range(1, len(self.components) + 1))
        pairs = zip(self.columns, self.transforms, strict=True)
        names = [f"{transform.kind}({name})" if transform else name for name, transform in pairs]
        return tuple(names[place] for place in self.components.argmax(axis=1))

    @property
    def is_used(self) -> Bools:
        """For each column, whether a coordinate depends on it."""
        return np.asarray(self.components.any(axis=0))

    @property
    def takes_gaps(self) -> Bools:
        """For each column, whether a row can do without its value."""
        return np.asarray(~self.is_used | (self.gap_model is not None))

    def apply(self, rows: Any) -> Floats:
        """(n, d) points from a DataFrame, whose columns are found by name, or from an (n, p) array."""
        return self.points_and_draws(self.values_in(rows))[0]

    def values_in(self, rows: Any) -> Floats:
        """(n, p), with NaN in place of the codes for a missing value."""
        if not is_frame(rows):
            rows = np.asarray(rows, dtype=float)
            if rows.ndim == 1:
                rows = rows[:, None] if len(self.columns) == 1 else rows[None]
        elif set(self.columns) <= set(rows.columns):
            rows = rows[list(self.columns)]  # The other columns need not be read.
        table = table_of_frame(rows, "", replace(self.reading, keep_codes=True))
        if is_frame(rows) and (lacking := self.unneeded_in(table)).any():
            values = np.full((len(table.frame), len(self.columns)), np.nan)
            values[:, ~lacking] = self.without_columns(lacking).values_in(rows)
            return values
        names = matching_columns(table, self.columns if is_frame(rows) else None) or tuple(table.columns)
        if len(names) != len(self.columns):
            raise TableError(f"The model needs {counted(len(self.columns), 'column')}, and was given {len(names)}.")
        table = self.without_codes(table, names)
        return np.column_stack([_numbers(table, name) for name in names])

    def unneeded_in(self, table: Table, names: tuple[str, ...] | None = None) -> Bools:
        """For each column, whether it is not used and the table has no numbers for it. `names` may stand for ours."""
        found = [table.columns.get(column_named(table, name)) for name in names or self.columns]
        is_named = any(column is not None for column in found)  # If not, the columns are matched by position.
        return ~self.is_used & np.array([is_named and (column is None or column.numbers is None) for column in found])

    def without_columns(self, is_dropped: Bools) -> "Projection":
        """Those must not be used."""
        kept = np.flatnonzero(~is_dropped)
        tuples: dict[str, Any] = {name: tuple(compress(getattr(self, name), ~is_dropped)) for name in _TUPLES_BY_COLUMN}
        return replace(
            self,
            centre=self.centre[kept],
            scale=self.scale[kept],
            components=self.components[:, kept],
            space=None if self.space is None else self.space[:, kept],
            gap_model=self.gap_model and _marginal(self.gap_model, kept),
            **tuples,
        )

    def without_codes(self, table: Table, names: tuple[str, ...]) -> Table:
        """The table with gaps for what meant one in the fitted table. `names` are its columns that stand for ours."""
        table = with_codes(table, self.reading.missing, dict(zip(names, self.codes, strict=False)))
        return with_turns(table, dict(zip(names, self.turns or (None,) * len(names), strict=False)))

    def points_and_draws(self, values: Floats, draws: Floats | None = None) -> tuple[Floats, Floats | None]:
        """(n, d) points; and if m of the rows have gaps, (DRAWS, m, d) places where those could lie, unless given.

        The point of such a row is one more draw, or the first that is given. It is NaN if a gap matters and there is
        no model to fill it.
        """
        values = self.prepared(values)
        has_gaps = np.isnan(values).any(axis=1)
        if draws is not None:
            points = self._project(values)
            points[has_gaps] = draws[0]
            return points, draws
        return self._project(self.filled(values)), self._draws(values[has_gaps]) if has_gaps.any() else None

    def gap_counts(self, values: Floats) -> Ints:
        """For each row, the cells that are missing, lie in a distant pile, or lack their logarithm."""
        return np.asarray(np.isnan(self._with_gaps(values)).sum(axis=1))

    def prepared(self, values: Floats) -> Floats:
        """Transformed, and with gaps for the distant piles and for values without a logarithm."""
        return transformed(self._with_gaps(values), self.columns, self.transforms)

    @property
    def is_logged(self) -> Bools:
        transforms = self.transforms or (None,) * len(self.columns)
        return np.array([transform is not None and transform.kind == "log" for transform in transforms])

    def _with_gaps(self, values: Floats) -> Floats:
        values = without_piles(values, self.piles)
        may_lack = self.is_logged & self.takes_gaps
        return np.where(may_lack & (values <= 0), np.nan, values) if may_lack.any() else values

    def filled(self, prepared: Floats) -> Floats:
        return prepared if self.gap_model is None else self.gap_model.filled(prepared)

    def _project(self, values: Floats) -> Floats:
        standard = (values - self.centre) / self.scale
        standard[..., ~self.components.any(axis=0)] = 0
        return standard @ self.components.T

    def _draws(self, values: Floats) -> Floats:
        if (model := self.gap_model) is None:
            return np.repeat(self._project(values)[None], DRAWS, axis=0)
        draws = np.empty((DRAWS, len(values), len(self.components)))
        own = model.columns
        for rows, filled in model.spread_draws(values, DRAWS):
            draws[:, rows] = (filled - self.centre[own]) / self.scale[own] @ self.components[:, own].T
        return draws

    def leading(self, count: int) -> "Projection":
        """Only the first few coordinates."""
        kept = {name: getattr(self, name)[:count] for name in ("components", "explained", "contrasts")}
        return replace(self, numbers=self.numbers and self.numbers[:count], **kept)


def _marginal(model: GapModel, kept: Ints) -> GapModel:
    """For a table that has only the columns at these places."""
    own = np.flatnonzero(np.isin(model.columns, kept))
    precision = model.precision
    if len(own) < len(model.columns):
        precision = np.linalg.inv(np.linalg.inv(precision)[np.ix_(own, own)])
    columns = np.searchsorted(kept, model.columns[own])
    return GapModel(columns, model.centre[own], model.scale[own], model.weights, model.means[:, own], precision)


def without_piles(values: Floats, piles: tuple[tuple[float, ...], ...]) -> Floats:
    result = np.array(values) if any(piles) else values
    for column, own in zip(result.T, piles, strict=False):
        if own:
            column[np.isin(column, own)] = np.nan
    return result


def transformed(rows: Floats, columns: tuple[str, ...], transforms: tuple[Transform | None, ...]) -> Floats:
    result = np.array(rows) if transforms else rows
    for axis, transform in enumerate(transforms):
        if transform is not None:
            if transform.kind == "log" and (rows[..., axis] <= 0).any():
                raise TableError(
                    f"Column {quoted(columns[axis])} has values that are not positive, and so no logarithm. Use asinh."
                )
            result[..., axis] = transform.apply(rows[..., axis])
    return result


def _numbers(table: Table, name: str) -> Floats:
    column = table.columns[name]
    if column.role == "empty":
        return np.full(len(table.frame), np.nan)
    if column.numbers is None or len(column.strays) or column.doubt:
        raise TableError(column.doubt or f"Column {quoted(name)} holds text. Give numbers, or NaN for a missing value.")
    return column.numbers
