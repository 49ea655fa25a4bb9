"""Stata, SPSS and SAS files, whose numbers can carry value labels and codes for missing values."""

import io
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.io.sas.sas_constants import sas_date_formats, sas_datetime_formats

from lcviz.data.errors import TableError, counted, quoted
from lcviz.data.limits import MOST_CELLS, MOST_ROWS, check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.assembly import assemble
from lcviz.data.reading.columns.codes import with_detected_codes
from lcviz.data.reading.columns.rating_codes import is_survey_code
from lcviz.data.reading.columns.times import date_cells, duration_cells
from lcviz.data.table import MOST_LABELS, Reading, Role, Table

ValueLabels = Mapping[Any, str]

# The signature of each format, its name, and pyreadstat's function.
_FORMATS = (
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\x00-\x02]", "Stata file", "read_dta"),
    (rb"\$FL[23]@\(#\)", "SPSS file", "read_sav"),
    (rb"(?s).{200,480}SPSSPORT", "SPSS portable file", "read_por"),
    (rb"\x00{12}\xc2\xea\x81\x60", "SAS file", "read_sas7bdat"),
    (rb"HEADER RECORD\*{7}LIB", "SAS transport file", "read_xport"),
)
_MOST_NOTES = 6
_DAY = 86_400
_EPOCHS = {"SPSS": -141_428 * _DAY, "Stata": -3653 * _DAY, "SAS": -3653 * _DAY}  # In seconds from 1970
# For each package's display formats: a pattern, what the numbers are, and their unit in seconds
_TIME_FORMATS = {
    "SPSS": (("DATETIME|YMDHMS", "moment", 1), ("[AEJS]?DATE|QYR|MOYR|WKYR", "date", 1), ("[DM]?TIME", "duration", 1)),
    "Stata": (("%-?t[cC]HH:MM(:SS)?$", "duration", 1e-3), ("%-?t[cC]", "moment", 1e-3), ("%-?t?d", "date", _DAY)),
    "SAS": (
        (r"TIME|HHMM|HOUR|MMSS|TOD|([EB]|IS)8601T[MZ]|NLTIM", "duration", 1),
        ("|".join([*sas_datetime_formats, "IS8601D[TNZ]", "NLDATM", "DTYYQC"]), "moment", 1),
        ("|".join([*sas_date_formats, "IS8601DA", "NLDATE"]), "date", _DAY),
    ),
}
_STATA_PERIOD = "%-?t[wmqhy]"
_NO_ANSWER = re.compile(
    r"missing|refus|declin|\b(no|not|n)[ /]?(answer|response|appli|asked|stated|avail|a\b)|(n.?t|not) know|unknown"
    r"|\bdk\b|inap|keine? angabe|weiß nicht|verweigert|sans réponse|ne sait|no sabe|no contesta",
    re.IGNORECASE,
)


def is_labelled(content: bytes) -> bool:
    """Whether this is a file of one of these packages."""
    return any(re.match(magic, content) for magic, _, _ in _FORMATS)


def read_labelled(content: bytes, name: str, options: ReadOptions) -> Table:
    """Values that the file declares missing, such as SPSS's ranges and Stata's .a to .z, become gaps."""
    import pyreadstat  # Slow to import, and most files are text.

    format_, function = next(rest for magic, *rest in _FORMATS if re.match(magic, content))
    read = getattr(pyreadstat, function)
    asked = {"encoding": options.encoding} if options.encoding and function != "read_por" else {}
    try:
        _, declared = read(io.BytesIO(content), metadataonly=True, **asked)
        check_shape(declared.number_rows or 0, declared.number_columns)
        # Not every file declares its length.
        most = 0 if declared.number_rows else min(MOST_ROWS, MOST_CELLS // max(declared.number_columns, 1)) + 1
        frame, details = read(io.BytesIO(content), row_limit=most, disable_datetime_conversion=True, **asked)
    except (UnicodeError, pyreadstat.ReadstatError) as error:
        if not isinstance(error, UnicodeError) and not re.search("encoding|character set", str(error)):
            raise
        raise TableError("The file's text cannot be decoded. Set its encoding.", option="encoding") from error
    check_shape(*frame.shape)
    names = list(frame.columns)
    cells, declared = [], dict[int, Role]()
    for place, column in enumerate(names):
        cells.append(_arrow(frame[column]))
        shown_as = details.original_variable_types.get(column) or ""
        if frame[column].dtype.kind in "iuf":
            times = _times(format_.split()[0], shown_as, frame[column].to_numpy(float, na_value=np.nan))
            cells[-1] = cells[-1] if times is None else times
            declared |= {place: "time"} if re.match(_STATA_PERIOD, shown_as) else {}
    table = assemble(name, names, cells, replace(options, keep_codes=True), Reading(format_), declared=declared)
    table = with_value_labels(table, [details.variable_value_labels.get(column, {}) for column in names], options)
    return _with_nominal(table, [details.variable_measure.get(column) == "nominal" for column in names])


def _times(package: str, shown_as: str, values: np.ndarray) -> pa.Array | None:
    """pyreadstat's own conversion wraps durations at 24 hours, and fails on a whole file for one odd date."""
    for pattern, kind, unit in _TIME_FORMATS[package]:
        if re.match(pattern, shown_as):
            seconds = values * unit
            return (
                duration_cells(seconds)
                if kind == "duration"
                else date_cells(seconds + _EPOCHS[package], kind == "moment")
            )
    return None


def _with_nominal(table: Table, is_nominal: list[bool]) -> Table:
    """SPSS gives this level to any column of few whole numbers by itself, so it must leave some measurement."""
    measured = table.names("measurement")
    nominal = [name for name, own in zip(table.columns, is_nominal, strict=True) if own and name in measured]
    nominal = [name for name in nominal if table.frame[name].nunique() <= MOST_LABELS]
    changed = {name: replace(table.columns[name], role="category") for name in nominal if len(nominal) < len(measured)}
    return replace(table, columns={**table.columns, **changed})


def with_value_labels(table: Table, labels: list[ValueLabels], options: ReadOptions) -> Table:
    """A column whose few values all have labels is a category that shows them. Its codes can still be chosen.

    Labels on only some values, such as the ends of a scale, leave a measurement as it is. `table` must still have its
    codes for missing values: they are found here, once the labels have said what they can.
    """
    frame, columns = table.frame.copy(deep=False), dict(table.columns)
    unanswered: dict[str, dict[float, str]] = {}
    for (name, column), label_of in zip(table.columns.items(), labels, strict=True):
        if not label_of:
            continue
        codes = frame[name] if column.numbers is None else pd.Series(column.numbers, index=frame.index)
        used = codes.dropna().unique()
        if 0 < len(used) <= MOST_LABELS and all(code in label_of for code in used):
            frame[name] = codes.map(label_of).astype("str")
            columns[name] = replace(column, role="category")
        elif column.role == "measurement":
            labelled = sorted(code for code in used if code in label_of)
            unanswered[name] = {code: label_of[code] for code in labelled if _NO_ANSWER.search(label_of[code])}
    # The words alone are not enough, since 1 = "Declined sharply" is an answer.
    certain = {name: list(filter(is_survey_code, label_of)) for name, label_of in unanswered.items()}
    table = with_detected_codes(replace(table, frame=frame, columns=columns), options, certain)
    notes = [note for name, label_of in unanswered.items() if (note := _kept_note(table, name, label_of))]
    reading = table.reading and replace(table.reading, warnings=(*table.reading.warnings, *notes[:_MOST_NOTES]))
    return replace(table, reading=reading)


def _kept_note(table: Table, name: str, label_of: Mapping[float, str]) -> str:
    """On values whose labels seem to stand for no answer, and which are still numbers."""
    column = table.columns[name]
    kept = [code for code in label_of if code not in column.codes]
    if not kept:
        return ""
    meanings = ", ".join(f"{code:g} is {quoted(label_of[code])}" for code in kept)
    cells = int(np.isin(np.asarray(column.numbers), kept).sum())
    return (
        f"In column {quoted(name)}, {meanings}, but the file does not declare that missing, so it was kept as "
        f"a number ({counted(cells, 'cell')}). To leave it out, give "
        f'{" ".join(f"--missing={code:g}" for code in kept)}, or use "Also missing" in the app\'s preview.'
    )


def _arrow(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "iuf":
        return whole_or_real(column.to_numpy(dtype=float, na_value=np.nan))
    cells = [None if pd.isna(cell) else cell for cell in column]
    if all(isinstance(cell, int | float | None) for cell in cells):
        return whole_or_real(np.array(cells, dtype=float))
    return pa.array([None if cell is None else str(cell) for cell in cells], pa.large_string())


def whole_or_real(values: np.ndarray) -> pa.Array:
    """These packages store counts and identifiers as doubles, which would be exported as 17.0."""
    gaps = np.isnan(values)
    known = values[~gaps]
    if np.all(np.abs(known) < 2**53) and np.array_equal(known, np.round(known)):
        return pa.array(np.where(gaps, 0, values).astype(np.int64), mask=gaps)
    return pa.array(values)
