"""Deciding each column's role: first by its own name and values, then beside the others. A role is only a default."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lcviz.data.errors import listed
from lcviz.data.reading.columns.derived import counters, results_of_lcviz, totals
from lcviz.data.table import MOST_LABELS, Column, Role
from lcviz_core.arrays import Floats

_INDEX_NAME = re.compile(r"|unnamed: \d+|__index_level_\d+__|\.\.\.1|row[ ._]?names?", re.IGNORECASE)
_IDENTIFIER_NAME = re.compile(
    r"(?i:(.*[ ._-])?(id|uid|identifier)|id[ ._-].*|(row|user|subject|patient|sample|customer)[ ._]?(id|no\.?|number))"
    r"|.*[a-z]I[dD]|(?i:(post(al)?|zip)[ ._-]?code|zip|plz)"
)
# These also name measurements, so they count only when no value repeats.
_SERIAL_NAME = re.compile(r"index|idx|row|no\.?|nr\.?|#|obs|key|case|subject|patient|sample", re.IGNORECASE)
_LABEL_NAME = re.compile(r"labels?|class|target|cluster|group|category|species|diagnosis|digit", re.IGNORECASE)
_DATE_NAME = re.compile(r"(?i:(.*[ ._-])?(date|datetime|timestamp|datum|fecha|dob)([ ._(-].*)?|.*datum)|.*[a-z]Date")
_EARLIEST_DATE = 10_000  # 1927 in a spreadsheet, and less than any 20240131 or Unix time. Days of the year stay below.
_DATE = r"^[0-9]{1,4}[-/. ]([0-9]{1,2}|[A-Za-z]{3,9})[-/. ][0-9]{1,4}"
_CLOCK_NAME = re.compile(
    r"((elapsed|acquisition|event|relative|rel|unix|epoch|log|run|test)[ ._-]*)?"
    r"(time([ ._-]?stamp)?|zeit|temps|tiempo|tempo|tijd|tid|время|時間|时间|t(?=[ ._]?[(\[]|_))"
    r"([ ._/-]+(elapsed|[mµun]?s|secs?|seconds|mins?|minutes|h|hrs?|hours|ticks))?([ ._]*[(\[].*[)\]])?",
    re.IGNORECASE,
)
_DURATION_NAME = re.compile(r"duration|elapsed|finish|\blap|split|pace|dauer", re.IGNORECASE)
_DAY = 86_400
_MORNING = 6 * 3600  # Times of day mostly reach beyond six in the morning, and durations mostly do not.
_MOST_LEVELS = 8
_FEWEST_TICKS = 5
_ROWS_PEEKED = 5000


def numeric_role(heading: str | None, values: Floats, *, is_first: bool, is_worded: bool) -> Role:
    """The role of a column of numbers. `heading` is None if the table has no header.

    `is_worded` says that the cells are such as "5 mg" or "<18", a few of which are the levels of a factor.
    """
    known = values[~np.isnan(values)]
    if len(known) == 0:
        return "empty"
    if is_worded and len(np.unique(known)) <= min(_MOST_LEVELS, len(known) / 2):
        return "category"
    has_fractions = (known != known.round()).any()
    if heading is not None and is_first and _INDEX_NAME.fullmatch(heading):
        # An index may hold times or positions, but then they are in order. Other fractions have only lost their name.
        is_index = not has_fractions or np.all(known[1:] >= known[:-1]) or np.all(known[1:] <= known[:-1])
        if heading or is_index:
            return "identifier"
    name = heading or ""
    if _DATE_NAME.fullmatch(name) and np.median(known) >= _EARLIEST_DATE:
        return "identifier"
    if has_fractions:
        return "measurement"
    if _IDENTIFIER_NAME.fullmatch(name) or (name and _INDEX_NAME.fullmatch(name)):
        return "identifier"
    if _SERIAL_NAME.fullmatch(name) and len(np.unique(known)) == len(known):
        return "identifier"
    if _LABEL_NAME.fullmatch(name) and _are_class_codes(known):
        return "category"
    return "measurement"


def time_role(name: str, seconds: Floats, *, has_hours: bool, has_dates: bool) -> Role:
    """Of cells such as 5:30 or 1:05:30. Times of day are a "time", and durations a "measurement"."""
    known = seconds[~np.isnan(seconds)]
    if _DURATION_NAME.search(name) or known.min() < 0 or known.max() >= (_DAY if has_hours else 24 * 60):
        return "measurement"
    steps = np.diff(known)
    is_regular = len(steps) > 2 and np.mean(steps == np.median(steps)) > 0.5
    # Hours and minutes have no fractions, as a stopwatch's 1:01.74 has.
    is_time_of_day = (has_dates or known.max() > _MORNING) if has_hours else (known == known.round()).all()
    return "time" if is_regular or is_time_of_day else "measurement"


def text_role(text: pa.Array) -> Role:
    """A category if a few values repeat, and they are not dates."""
    is_few = pc.count_distinct(text).as_py() <= min(MOST_LABELS, len(text) / 2)
    return "category" if is_few and not are_dates(text) else "text"


def are_dates(text: pa.Array) -> bool:
    return bool(pc.all(pc.match_substring_regex(text[:100], _DATE)).as_py())


def with_roles_in_table(
    columns: dict[str, Column], in_quotes: Collection[str] = ()
) -> tuple[dict[str, Column], list[str]]:
    """Take out of the measurements what measures nothing, with notes. A kind stays if no other measurement would.

    `in_quotes` are the columns whose numbers the file quotes, though it leaves other numbers bare.
    """
    numbers = {name: column.numbers for name, column in columns.items() if column.numbers is not None}

    def clocks(measured: dict[str, Floats]) -> list[str]:
        return [name for name in measured if _CLOCK_NAME.fullmatch(name) and _runs_like_a_clock(numbers[name])]

    def quoted_codes(measured: dict[str, Floats]) -> list[str]:
        return [name for name in measured if name in in_quotes and _are_class_codes(numbers[name])]

    kinds: list[tuple[Role, Callable[[dict[str, Floats]], list[str]], str]] = [
        ("result", lambda measured: results_of_lcviz(measured, list(columns)), ""),
        ("identifier", counters, ""),
        ("time", clocks, "it is a clock, which only rises"),
        ("category", quoted_codes, "the file quotes its codes as it does text"),
        ("result", totals, "it sums or averages other columns"),
    ]
    measured = {name: own[:_ROWS_PEEKED] for name, own in numbers.items() if columns[name].role == "measurement"}
    columns = dict(columns)
    notes = []
    for role, find, reason in kinds:
        found = find(measured)
        if 0 < len(found) < len(measured):
            for name in found:
                columns[name] = replace(columns[name], role=role)
                del measured[name]
            if reason:
                notes.append(f"Not taken as a measurement, since {reason}: {listed(found)}.")
    return columns, notes


def _are_class_codes(values: Floats) -> bool:
    known = values[~np.isnan(values)]
    return bool((known == known.round()).all()) and len(np.unique(known)) <= min(MOST_LABELS, len(known) / 2)


def _runs_like_a_clock(values: Floats) -> bool:
    """It may pause, and start again where recordings were joined. A table sorted by a duration only looks like it."""
    known = values[np.isfinite(values)]
    steps = np.diff(known)
    if np.count_nonzero(steps > 0) < _FEWEST_TICKS or np.mean(steps < 0) > 0.01:
        return False
    # A sorted sample thins out towards its top, where a clock keeps its pace. A pause stretches only one span.
    spans = np.diff(np.quantile(np.cumsum(np.maximum(steps, 0)), np.linspace(0, 1, 21)))
    return not spans[-2:].min() > 1.5 * np.median(spans) > 0
