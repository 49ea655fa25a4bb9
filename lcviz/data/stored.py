"""Tables and projections as the header and arrays of an archive, and back. What is read back is checked."""

from dataclasses import asdict
from typing import Any, get_args

import numpy as np
import pandas as pd
import pyarrow as pa

from lcviz.data.archive import Arrays, Header, checked
from lcviz.data.limits import check_shape
from lcviz.data.plain import from_plain
from lcviz.data.projection import Projection
from lcviz.data.table import Column, Reading, Role, Table
from lcviz.data.transforms import KINDS, Transform

_PROJECTION_FIELDS = ("centre", "scale", "components", "explained")


def add_projection(projection: Projection, prefix: str, arrays: Arrays) -> Header:
    arrays |= {prefix + name: getattr(projection, name) for name in _PROJECTION_FIELDS}
    return {
        "projected_from": projection.columns,
        "transforms": projection.transforms,
        "component_numbers": projection.numbers,
        "spectrum": projection.spectrum,
        "contrasts": projection.contrasts,
    }


def read_projection(entry: Header, prefix: str, arrays: Arrays) -> Projection:
    """A model of format 1 has only the columns in its `entry`."""
    columns, dimension = tuple(map(str, entry["projected_from"])), len(arrays[prefix + "components"])
    shapes = ((len(columns),), (len(columns),), (dimension, len(columns)), (dimension,))
    centre, scale, components, explained = map(checked, (arrays[prefix + name] for name in _PROJECTION_FIELDS), shapes)
    transforms = tuple(each and Transform(each[0], float(each[1])) for each in entry.get("transforms", ()))
    if len(transforms) not in (0, len(columns)) or any(each and each.kind not in KINDS for each in transforms):
        raise ValueError("the transforms do not match the columns")
    numbers = None if (listed := entry.get("component_numbers")) is None else tuple(map(int, listed))
    spectrum, contrasts = (tuple(map(float, entry.get(name, ()))) for name in ("spectrum", "contrasts"))
    projection = Projection(columns, centre, scale, components, explained, transforms, numbers, spectrum, contrasts)
    if len(projection.names) != dimension or not scale.all():
        raise ValueError("the components do not match their names")
    return projection


def add_table(table: Table, arrays: Arrays) -> Header:
    """The cells as they were read, so that no later change of the reader can move a row or a number."""
    arrays["table.row_numbers"] = table.frame.index.to_numpy(np.int64)
    entries = []
    for place, (name, column) in enumerate(table.columns.items()):
        prefix, cells = f"table.{place}.", table.frame[name]
        if column.numbers is not None:
            arrays |= {prefix + "numbers": column.numbers, prefix + "strays": column.strays}
        if (
            column.numbers is not None
            and cells.dtype == float
            and np.array_equal(cells, column.numbers, equal_nan=True)
        ):
            kind = "numbers"
        else:
            kind = _add_cells(cells, prefix, arrays)
        entries.append({"name": name, "role": column.role, "doubt": column.doubt, "cells": kind})
    return {"title": table.title, "reading": table.reading and asdict(table.reading), "columns": entries}


def read_stored_table(entry: Header, arrays: Arrays) -> Table:
    index = pd.Index(arrays["table.row_numbers"].astype(np.int64))
    check_shape(size := len(index), len(entry["columns"]))
    cells, columns = {}, {}
    for place, each in enumerate(entry["columns"]):
        prefix, name = f"table.{place}.", str(each["name"])
        if each["role"] not in get_args(Role) or not isinstance(each["doubt"], str):
            raise ValueError("an unknown kind of column")
        columns[name] = column = Column(each["role"], doubt=each["doubt"])
        if prefix + "numbers" in arrays:
            numbers, strays = arrays[prefix + "numbers"].astype(float).reshape(size), arrays[prefix + "strays"]
            strays = checked(strays, (len(strays),), range(size)).astype(np.int64)
            columns[name] = Column(column.role, numbers, strays, column.doubt)
        cells[name] = _read_cells(each["cells"], prefix, arrays).set_axis(index)
    reading = entry["reading"] and from_plain(Reading, entry["reading"])
    return Table(str(entry["title"]), pd.DataFrame(cells, copy=False), columns, reading)


def add_index(index: pd.Index, arrays: Arrays) -> list[Header]:
    """That of a user's DataFrame. A level of objects other than numbers, text and times becomes text."""
    levels = (pd.Series(index.get_level_values(place)) for place in range(index.nlevels))
    return [
        {"name": None if level.name is None else str(level.name), "cells": _add_cells(level, f"index.{place}.", arrays)}
        for place, level in enumerate(levels)
    ]


def read_index(entries: list[Header], arrays: Arrays) -> pd.Index:
    levels = [
        pd.Index(_read_cells(each["cells"], f"index.{place}.", arrays), name=each["name"])
        for place, each in enumerate(entries)
    ]
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)


def _add_cells(cells: pd.Series, prefix: str, arrays: Arrays) -> str:
    """Returns their kind."""
    if isinstance(cells.dtype, pd.DatetimeTZDtype):
        arrays[prefix + "values"] = cells.dt.tz_convert(None).to_numpy()
        return f"times in {cells.dtype.tz}"
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "biufMm":
        arrays[prefix + "values"] = cells.to_numpy()
        return "values"
    if cells.dtype.kind in "iu":
        arrays[prefix + "values"] = cells.to_numpy(f"{cells.dtype.kind}8", na_value=0)
        arrays[prefix + "missing"] = cells.isna().to_numpy()
        return "integers"
    if cells.dtype == object:
        is_number = np.array([isinstance(cell, int | float | np.number) for cell in cells], dtype=bool)
        if (is_number & cells.notna()).any():  # Numbers with stray words among them
            _add_text(cells.mask(is_number), prefix + "words.", arrays)
            return "words among " + _add_cells(cells.where(is_number, None).convert_dtypes(), prefix, arrays)
    if cells.dtype.kind == "f":
        arrays[prefix + "values"] = cells.to_numpy(float, na_value=np.nan)
        return "values"
    _add_text(cells, prefix, arrays)
    return "text"


def _read_cells(kind: str, prefix: str, arrays: Arrays) -> pd.Series:
    if kind.startswith("words among "):
        words = _read_text(prefix + "words.", arrays)
        return _read_cells(kind.removeprefix("words among "), prefix, arrays).astype(object).mask(words.notna(), words)
    if kind == "text":
        return _read_text(prefix, arrays)
    values = arrays[prefix + ("numbers" if kind == "numbers" else "values")]
    if kind == "integers":
        return pd.Series(pd.arrays.IntegerArray(values, arrays[prefix + "missing"]))
    if kind.startswith("times in "):
        return pd.Series(values).dt.tz_localize("UTC").dt.tz_convert(kind.removeprefix("times in "))
    return pd.Series(values, copy=False)


def _add_text(cells: pd.Series, prefix: str, arrays: Arrays) -> None:
    """UTF-8 end to end. An array of NumPy's strings would give every cell the room of the longest."""
    encoded = [cell.encode() for cell in cells.astype("str").fillna("").tolist()]
    arrays[prefix + "utf8"] = np.frombuffer(b"".join(encoded), np.uint8)
    arrays[prefix + "lengths"] = np.where(cells.isna(), -1, np.fromiter(map(len, encoded), np.int64, len(encoded)))


def _read_text(prefix: str, arrays: Arrays) -> pd.Series:
    lengths = arrays[prefix + "lengths"].astype(np.int64)
    ends = np.append(0, np.cumsum(lengths.clip(0)))
    parts: Any = map(pa.py_buffer, (ends, arrays[prefix + "utf8"].tobytes()))
    text = pa.LargeStringArray.from_buffers(len(lengths), *parts)
    text.validate(full=True)
    return pd.Series(text, dtype="str").mask(lengths < 0)
