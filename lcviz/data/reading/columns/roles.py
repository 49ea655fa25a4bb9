"""Telling measurements from row numbers, identifiers and class labels. A role is only a default."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lcviz.data.table import MOST_LABELS, Role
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


def numeric_role(heading: str | None, values: Floats, *, is_first: bool) -> Role:
    """The role of a column of numbers. `heading` is None if the table has no header."""
    known = values[~np.isnan(values)]
    if len(known) == 0:
        return "empty"
    has_fractions = np.any(known != np.round(known))
    # An index may hold times or positions, but then they are in order. Other fractions have only lost their name.
    is_index = not has_fractions or np.all(known[1:] >= known[:-1]) or np.all(known[1:] <= known[:-1])
    if heading is not None and is_first and _INDEX_NAME.fullmatch(heading) and (heading or is_index):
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
    if _LABEL_NAME.fullmatch(name) and len(np.unique(known)) <= min(MOST_LABELS, len(known) / 2):
        return "category"
    return "measurement"


def text_role(text: pa.Array) -> Role:
    """A category if a few values repeat, and they are not dates."""
    is_few = pc.count_distinct(text).as_py() <= min(MOST_LABELS, len(text) / 2)
    return "category" if is_few and not are_dates(text) else "text"


def are_dates(text: pa.Array) -> bool:
    return bool(pc.all(pc.match_substring_regex(text[:100], _DATE)).as_py())
