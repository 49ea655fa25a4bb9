"""Durations and times of day as seconds, and the text of dates and durations that a file holds as numbers."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lcviz.data.errors import quoted
from lcviz.data.reading.columns.roles import time_role
from lcviz.data.table import Column
from lcviz_core.arrays import Floats

_DAY = 86_400
_TIME = (
    r"^(?P<sign>-?)(?:(?P<days>[0-9]+) days?,? )?"
    r"(?:(?P<hours>[0-9]{1,6}):)?(?P<minutes>[0-9]{1,3}):(?P<seconds>[0-5][0-9](?:[.,][0-9]+)?)$"
)
_LATEST = 2.0**53  # Seconds, for dates


def read_times(name: str, cells: pa.Array, has_dates: bool) -> tuple[Column, str] | None:
    """The column with a note, which may be empty; or None unless most cells are such as 1:05:30 or 5:30."""
    if not pc.any(pc.match_substring(cells, ":")).as_py():
        return None
    parts = pc.extract_regex(cells, _TIME)
    if parts.null_count == len(parts):
        return None
    days, hours, minutes, seconds = (_part(parts, field) for field in ("days", "hours", "minutes", "seconds"))
    signs = np.where(pc.starts_with(cells, "-").fill_null(False), -1, 1)
    values = 3600 * np.nan_to_num(hours) + 60 * minutes + seconds
    # In "-1 day, 23:00:00" only the days are negative.
    values = np.where(np.isnan(days), signs * values, values + signs * _DAY * days)
    first = int(np.argmax(~np.isnan(values)))
    # A stopwatch shows 58.28 below a minute. A bare 7 beside 7:30 is not seconds, and lies far from the times.
    bare = _part(pc.extract_regex(cells, r"^(?P<seconds>[0-5]?[0-9](?:[.,][0-9]+)?)$"), "seconds")
    has_seconds = bool(np.fmax.reduce(bare) >= values[values >= 60].min(initial=np.inf) / 2)
    if has_seconds:
        values = np.where(np.isnan(values), bare, values)
    if 2 * np.count_nonzero(~np.isnan(values)) <= len(cells) - cells.null_count:
        return None
    strays = np.flatnonzero(np.isnan(values) & np.asarray(cells.is_valid()))
    is_short = np.isnan(hours).all()
    role = "measurement" if has_seconds else time_role(name, values, has_hours=not is_short, has_dates=has_dates)
    note = f"Read times such as {quoted(cells[first].as_py())} in column {quoted(name)} as {values[first]:g} seconds."
    if is_short and not has_seconds:
        note += " If they are hours and minutes, the unit is minutes."
    column = Column(role, values, strays, unit="" if is_short and not has_seconds else "s")
    return column, "" if role == "time" and not is_short else note


def duration_text(seconds: float) -> str:
    """For example 25:00:00, or 0:00:01.5."""
    whole, micro = divmod(round(abs(seconds) * 1e6), 10**6)
    fraction = f".{micro:06}".rstrip("0") if micro else ""
    return f"{'-' if seconds < 0 else ''}{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{fraction}"


def duration_cells(seconds: Floats) -> pa.Array:
    return pa.array([duration_text(each) if np.isfinite(each) else None for each in seconds], pa.large_string())


def date_cells(seconds: Floats, with_time: bool) -> pa.Array:
    """From seconds since 1970. NumPy's dates, unlike Python's, go beyond the year 9999."""
    is_known = np.abs(seconds) < _LATEST
    moments = np.floor(np.where(is_known, seconds, 0)).astype(np.int64).astype("datetime64[s]")
    text = pa.array(np.datetime_as_string(moments, "s" if with_time else "D"), pa.large_string(), mask=~is_known)
    return pc.replace_substring_regex(text, "([0-9])T", r"\1 ")


def _part(parts: pa.Array, field: str) -> Floats:
    text = pc.replace_substring(pc.struct_field(parts, field), ",", ".")
    return pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64()).to_numpy(zero_copy_only=False)
