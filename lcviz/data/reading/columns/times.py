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


def read_times(name: str, text: pa.Array, missing: frozenset[str], has_dates: bool) -> tuple[Column, str] | None:
    """The column with a note, which may be empty; or None unless most cells are such as 1:05:30 or 5:30."""
    cells = pc.if_else(pc.is_in(pc.utf8_lower(text), pa.array(missing, text.type)), None, text)
    if not pc.any(pc.match_substring_regex(cells.drop_null()[:100], _TIME)).as_py():
        return None
    parts = pc.extract_regex(cells, _TIME)
    if 2 * (len(parts) - parts.null_count) <= len(cells) - cells.null_count:
        return None
    days, hours, minutes, seconds = (_part(parts, field) for field in ("days", "hours", "minutes", "seconds"))
    values = 3600 * np.nan_to_num(hours) + 60 * minutes + seconds
    values = values + _DAY * np.nan_to_num(days) * (
        signs := np.where(pc.starts_with(cells, "-").fill_null(False), -1, 1)
    )
    values = np.where(np.isnan(days), signs * values, values)  # In "-1 day, 23:00:00" only the days are negative.
    strays, known = np.flatnonzero(np.isnan(values) & np.asarray(cells.is_valid())), values[~np.isnan(values)]
    is_short = np.isnan(hours).all()
    role = time_role(name, values, has_hours=not is_short, has_dates=has_dates)
    example = quoted(cells[int(np.argmax(~np.isnan(values)))].as_py())
    note = f"Read times such as {example} in column {quoted(name)} as {known[0]:g} seconds."
    if is_short:
        note += " If they are hours and minutes, the unit is minutes."
    return Column(role, values, strays), "" if role == "time" and not is_short else note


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
