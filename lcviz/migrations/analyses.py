"""Analyses of format 1, as the header and arrays of the present format."""

import datetime
import re
import zoneinfo
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pandas as pd
import pyarrow as pa

from lcviz.data.archive import Arrays, Header, Shapes, checked
from lcviz.data.limits import check_shape
from lcviz.data.plain import from_plain
from lcviz.data.stored import add_table
from lcviz.data.table import Column, Reading, Table
from lcviz.migrations.models import upgraded_params, upgraded_projection

_ARRAYS_A_COLUMN = 3  # At most: its numbers, and two for its cells
_OLD_DISPLAY = {"cluster.view_3d": "solid", "cluster.gaussian": 1, "cluster.steps": 1, "cluster.errors": 1}


def old_table_bytes(header: Header, shapes: Shapes) -> int:
    """Format 1 did not limit how well a table packs. So its arrays need only have the length of a permitted table."""
    if header["version"] > 1:
        return 0
    (rows,) = shapes["table.row_numbers"]
    width = len(header["table"]["columns"])
    check_shape(rows, width)
    arrays = sum(shape == (rows,) for name, shape in shapes.items() if name.startswith("table."))
    return 8 * rows * min(arrays, 1 + _ARRAYS_A_COLUMN * width)


def upgrade_analysis(header: Header, arrays: Arrays) -> None:
    """In place."""
    if header["version"] > 1:
        return
    table = _table(header["table"], arrays)
    if "index" in header:
        table = replace(table, original=table.frame.set_axis(_index(header["index"], arrays)))
    for name in [name for name in arrays if name.startswith(("table.", "index."))]:
        del arrays[name]
    header["table"] = add_table(table, arrays)
    header["projections"] = [entry and upgraded_projection(entry) for entry in header["projections"]]
    _upgrade_choices(header["choices"])
    header["page"] = _upgraded_page(header["page"])


def _upgraded_page(query: str) -> str:
    """It left out each setting that had its default, and four of the Cluster tab's defaults have since changed."""
    values = dict(parse_qsl(query))
    if not any(name.startswith("cluster.") for name in values):
        return query
    return urlencode(_OLD_DISPLAY | values)


def _upgrade_choices(choices: Header) -> None:
    partition = choices["partition"]
    settings = upgraded_params(dict(partition["settings"]))
    partition["settings"] = [[name, value] for name, value in settings.items() if (name, value) != ("init", "auto")]
    if choices["parent"] is not None:  # The open part was always its parent's last.
        choices["place"] = len(choices["parent"]["parts"])
    for other in filter(None, [choices["parent"], *choices["parts"]]):
        _upgrade_choices(other)


def _table(entry: Header, arrays: Arrays) -> Table:
    index = pd.Index(arrays["table.row_numbers"].astype(np.int64))
    cells, columns = {}, {}
    for place, each in enumerate(entry["columns"]):
        prefix = f"table.{place}."
        name = each["name"]
        columns[name] = Column(each["role"], doubt=each["doubt"])
        if prefix + "numbers" in arrays:
            numbers = np.asarray(arrays[prefix + "numbers"].reshape(len(index)), float)
            strays = checked(arrays[prefix + "strays"], (len(arrays[prefix + "strays"]),), range(len(index)))
            columns[name] = Column(each["role"], numbers, strays, each["doubt"])
        cells[name] = _cells(each["cells"], prefix, arrays, len(index)).set_axis(index)
    reading = entry["reading"] and from_plain(Reading, entry["reading"])
    return Table(entry["title"], pd.DataFrame(cells, copy=False), columns, reading)


def _index(entries: list[Header], arrays: Arrays) -> pd.Index:
    size = len(arrays["table.row_numbers"])
    levels = [
        pd.Index(_cells(each["cells"], f"index.{place}.", arrays, size), name=each["name"])
        for place, each in enumerate(entries)
    ]
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)


def _cells(kind: str, prefix: str, arrays: Arrays, size: int) -> pd.Series:
    if kind.startswith("words among "):
        words = _text(prefix + "words.", arrays, size)
        return _cells(kind.removeprefix("words among "), prefix, arrays, size).astype(object).mask(words.notna(), words)
    if kind == "text":
        return _text(prefix, arrays, size)
    values = arrays[prefix + ("numbers" if kind == "numbers" else "values")].reshape(size)
    if kind == "integers":
        return pd.Series(pd.arrays.IntegerArray(values, arrays[prefix + "missing"]))
    if kind.startswith("times in "):
        return pd.Series(values).dt.tz_localize("UTC").dt.tz_convert(_zone(kind.removeprefix("times in ")))
    return pd.Series(values, copy=False)


def _text(prefix: str, arrays: Arrays, size: int) -> pd.Series:
    lengths = arrays[prefix + "lengths"].reshape(size).astype(np.int64)
    ends = np.append(0, np.cumsum(lengths.clip(0)))
    buffers: Any = map(pa.py_buffer, (ends, arrays[prefix + "utf8"].tobytes()))
    text = pa.LargeStringArray.from_buffers(size, *buffers)
    text.validate(full=True)
    return pd.Series(text, dtype="str").mask(lengths < 0)


def _zone(printed: str) -> datetime.tzinfo:
    """Format 1 has the zone as Python prints it. If that does not say which it is, the same instants come in UTC."""
    if offset := re.fullmatch(r"UTC([+-])(\d\d):(\d\d)", printed):
        return datetime.timezone(
            int(offset[1] + "1") * datetime.timedelta(hours=int(offset[2]), minutes=int(offset[3]))
        )
    name = printed.removesuffix("')").removeprefix("tzfile('").rpartition("zoneinfo/")[2]
    return zoneinfo.ZoneInfo(name) if name != "UTC" and name in zoneinfo.available_timezones() else datetime.UTC
