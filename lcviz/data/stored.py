"""Tables and projections as the header and arrays of an archive, and back. What is read back is checked."""

from typing import get_args

import numpy as np
import pandas as pd

from lcviz.data.archive import Arrays, Header, checked
from lcviz.data.gaps import GapModel
from lcviz.data.options import ReadOptions
from lcviz.data.plain import from_plain, to_plain
from lcviz.data.projection import Projection
from lcviz.data.stored_frames import add_columns, add_frame, read_columns, read_frame
from lcviz.data.table import Column, Reading, Role, Table, Turn
from lcviz.data.transforms import KINDS, Transform
from lcviz_core.arrays import Floats

_PROJECTION_FIELDS = ("centre", "scale", "components", "explained")


def add_projection(projection: Projection, prefix: str, arrays: Arrays) -> Header:
    arrays |= {prefix + name: getattr(projection, name) for name in _PROJECTION_FIELDS}
    if projection.gap_model is not None:
        arrays |= {f"{prefix}gaps.{name}": values for name, values in projection.gap_model._asdict().items()}
    if projection.space is not None:
        arrays[prefix + "space"] = projection.space
    return {
        "columns": projection.columns,
        "transforms": projection.transforms,
        "numbers": projection.numbers,
        "spectrum": projection.spectrum,
        "contrasts": projection.contrasts,
        "reading": to_plain(projection.reading),
        "codes": projection.codes,
        "piles": projection.piles,
        "turns": to_plain(projection.turns),
    }


def read_projection(entry: Header, prefix: str, arrays: Arrays) -> Projection:
    columns = tuple(map(str, entry["columns"]))
    width = len(columns)
    dimension = len(arrays[prefix + "components"])
    transforms = tuple(each and Transform(each[0], float(each[1])) for each in entry["transforms"])
    if len(transforms) not in (0, width) or any(each and each.kind not in KINDS for each in transforms):
        raise ValueError("the transforms do not match the columns")
    space = arrays.get(prefix + "space")
    projection = Projection(
        columns,
        centre=checked(arrays[prefix + "centre"], (width,)),
        scale=checked(arrays[prefix + "scale"], (width,)),
        components=checked(arrays[prefix + "components"], (dimension, width)),
        explained=checked(arrays[prefix + "explained"], (dimension,)),
        transforms=transforms,
        numbers=None if entry["numbers"] is None else tuple(map(int, entry["numbers"])),
        spectrum=tuple(map(float, entry["spectrum"])),
        contrasts=tuple(map(float, entry["contrasts"])),
        gap_model=_read_gap_model(prefix + "gaps.", arrays, width) if prefix + "gaps.means" in arrays else None,
        reading=from_plain(ReadOptions, entry["reading"]),
        codes=tuple(tuple(map(float, codes)) for codes in entry["codes"]),
        piles=tuple(tuple(map(float, piles)) for piles in entry["piles"]),
        turns=tuple(turn and _read_turn(turn) for turn in entry.get("turns", ())),
        space=None if space is None else checked(space, (len(space), width)),
    )
    has_all_columns = {len(projection.codes), len(projection.piles), len(projection.turns)} <= {0, width}
    if len(projection.names) != dimension or not projection.scale.all() or not has_all_columns:
        raise ValueError("the projection does not match its columns")
    return projection


def _read_turn(entry: Header) -> Turn:
    turn = from_plain(Turn, entry)
    if turn.length <= 0:
        raise ValueError("a circle has no length")
    return turn


def _read_gap_model(prefix: str, arrays: Arrays, columns: int) -> GapModel:
    count, width = arrays[prefix + "means"].shape
    return GapModel(
        columns=checked(arrays[prefix + "columns"], (width,), range(columns)),
        centre=checked(arrays[prefix + "centre"], (width,)),
        scale=checked(arrays[prefix + "scale"], (width,)),
        weights=checked(arrays[prefix + "weights"], (count,)),
        means=checked(arrays[prefix + "means"], (count, width)),
        precision=checked(arrays[prefix + "precision"], (width, width)),
    )


def add_table(table: Table, arrays: Arrays) -> Header:
    """The cells as they were read, so that no later change of the reader can move a row or a number.

    The user's DataFrame is stored too, if the table was made from one, but no column is stored twice.
    """
    original = table.original
    cells = [table.frame.index.to_series()]
    entries = []
    for place, (name, column) in enumerate(table.columns.items()):
        shown = table.frame[name]
        is_original = original is not None and _are_the_same(shown, original.iloc[:, place])
        if not is_original:
            cells.append(shown)
        if column.numbers is not None:
            if not np.array_equal(_numbers_in(shown, column.codes), column.numbers, equal_nan=True):
                arrays[f"table.{place}.numbers"] = column.numbers
            if len(column.strays):
                arrays[f"table.{place}.strays"] = column.strays
        entries.append(
            {
                "name": name,
                "role": column.role,
                "doubt": column.doubt,
                "codes": column.codes,
                "unit": column.unit,
                "cofactor": column.cofactor,
                "turn": to_plain(column.turn),
                "has_numbers": column.numbers is not None,
                "is_original": is_original,
            }
        )
    return {
        "title": table.title,
        "reading": table.reading and to_plain(table.reading),
        "rows": len(table.frame),
        "columns": entries,
        "cells": add_columns(cells, "table.cells", arrays),
        "original": None if original is None else add_frame(original, "table.original", arrays),
    }


def read_stored_table(entry: Header, arrays: Arrays) -> Table:
    original = None if entry["original"] is None else read_frame(entry["original"], "table.original", arrays)
    row_numbers, *others = read_columns(entry["cells"], "table.cells", arrays)
    index = pd.Index(row_numbers.to_numpy(np.int64))
    if len(index) != entry["rows"] or (original is not None and original.shape != (len(index), len(entry["columns"]))):
        raise ValueError("the table does not have the size that it declares")
    cells, columns = {}, {}
    for place, each in enumerate(entry["columns"]):
        name = str(each["name"])
        shown = original.iloc[:, place] if original is not None and each["is_original"] else others.pop(0)
        cells[name] = shown.set_axis(index)
        columns[name] = _read_column(each, shown, f"table.{place}.", arrays)
    reading = None if entry["reading"] is None else from_plain(Reading, entry["reading"])
    return Table(str(entry["title"]), pd.DataFrame(cells, copy=False), columns, reading, original=original)


def _read_column(entry: Header, cells: pd.Series, prefix: str, arrays: Arrays) -> Column:
    if entry["role"] not in get_args(Role) or not isinstance(entry["doubt"], str):
        raise ValueError("an unknown kind of column")
    codes = tuple(map(float, entry["codes"]))
    if not entry["has_numbers"]:
        return Column(entry["role"], doubt=entry["doubt"], codes=codes)
    numbers = arrays[prefix + "numbers"] if prefix + "numbers" in arrays else _numbers_in(cells, codes)
    if numbers.shape != cells.shape:
        raise ValueError("the numbers do not match the cells")
    strays = arrays.get(prefix + "strays", np.empty(0, np.int64))
    strays = checked(strays, (len(strays),), range(len(cells))).astype(np.int64)
    turn = _read_turn(entry["turn"]) if entry.get("turn") else None
    cofactor = None if entry.get("cofactor") is None else from_plain(float, entry["cofactor"])
    if cofactor is not None and cofactor <= 0:
        raise ValueError("a cofactor is not positive")
    unit = str(entry.get("unit", ""))
    return Column(entry["role"], np.asarray(numbers, float), strays, entry["doubt"], codes, turn, unit, cofactor)


def _are_the_same(shown: pd.Series, original: pd.Series) -> bool:
    """Whole numbers of two types count as the same."""
    if shown.dtype.kind in "iu" and original.dtype.kind in "iu":
        return shown.convert_dtypes().array.equals(original.convert_dtypes().array)
    return shown.dtype == original.dtype and shown.array.equals(original.array)


def _numbers_in(cells: pd.Series, codes: tuple[float, ...]) -> Floats:
    """All NaN, unless the cells are numbers."""
    if cells.dtype.kind not in "iuf":
        return np.full(len(cells), np.nan)
    numbers = cells.to_numpy(float, na_value=np.nan)
    return np.where(np.isin(numbers, codes), np.nan, numbers) if codes else numbers
