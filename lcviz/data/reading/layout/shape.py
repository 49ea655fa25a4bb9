"""Tables whose rows are not the samples: long ones, with a row for each value, and transposed ones."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from lcviz.data.errors import TableError, counted, quoted, quotes_in
from lcviz.data.limits import MOST_COLUMNS, check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.assembly import assemble
from lcviz.data.table import Table
from lcviz_core.arrays import Floats, Ints

_VARIABLE_NAME = re.compile(
    r"(variable|var|measure(ment)?|param(eter)?|analyte|trait|feature|attribute|metric|indicator|marker|element"
    r"|compound|metabolite|gene|protein|property|characteristic|merkmal)s?([ ._]?(name|id))?",
    re.IGNORECASE,
)
_KEY_NAME = re.compile("name|key", re.IGNORECASE)  # tidyr's, which may also be a person's
_VALUE_NAME = re.compile(r"(.*[ ._])?(values?|val|result|wert|valeur|valor)", re.IGNORECASE)
_MOST_OTHER_COLUMNS = 20  # Of a long table
_FEWEST_SAMPLES = 5
_FEW_ROWS = 10


class _Finding(NamedTuple):
    """A "sure" table is reshaped. For a "likely" one the reading stops, and a "possible" one gets a note."""

    certainty: Literal["sure", "likely", "possible", "unlikely"]
    form: str  # What the table is, after "The table is"
    reshaped: Callable[[], tuple[list[str], list[pa.Array], Ints]]  # The header, the columns and the rows' numbers


def with_a_row_for_each_sample(table: Table, options: ReadOptions) -> Table:
    """Reshape the table if that is asked for or beyond doubt."""
    if options.reshape is False or table.reading is None:
        return table
    finding = _long_form(table) or _transposed(table)
    if options.reshape or finding.certainty == "sure":
        return _reshaped(table, finding, options)
    if finding.certainty == "likely":
        raise TableError(
            f"The table seems to be {finding.form}. lcviz needs a row for each sample. Say whether to reshape it.",
            option="reshape",
        )
    return _with_doubt(table, finding)


def with_a_note_on_its_shape(table: Table) -> Table:
    """For a DataFrame, whose rows must stay as they are, since results are matched to them."""
    finding = _long_form(table) or _transposed(table)
    return _with_doubt(table, finding, "Pivot or transpose it first, if each row should be a sample.")


def _with_doubt(
    table: Table, finding: _Finding, remedy: str = 'If so, give --reshape, or tick "Reshape" in the app\'s preview.'
) -> Table:
    if finding.certainty == "unlikely" or table.reading is None:
        return table
    warnings = (*table.reading.warnings, f"The table may be {finding.form}. {remedy}")
    return replace(table, reading=replace(table.reading, warnings=warnings))


def _reshaped(table: Table, finding: _Finding, options: ReadOptions) -> Table:
    assert table.reading is not None
    for column in table.columns.values():
        if column.doubt and column.numbers is not None:
            raise TableError(column.doubt, option="decimal")
    header, cells, row_numbers = finding.reshaped()
    note = (
        f"The table is {finding.form}. It was reshaped to {counted(len(row_numbers), 'row')}, one for each sample. "
        'To read it as it stands, give --no-reshape, or untick "Reshape" in the app\'s preview.'
    )
    # Notes on columns of numbers are made anew.
    old_names = set(map(quoted, table.numeric_names))
    warnings = (*(warning for warning in table.reading.warnings if not quotes_in(warning) & old_names), note)
    reading = replace(table.reading, warnings=warnings)
    new = assemble(table.title, header, cells, replace(options, decimal="."), reading, row_numbers)
    assert new.reading is not None
    settled = replace(new.reading.options, decimal=table.reading.options.decimal, reshape=True)
    return replace(new, reading=replace(new.reading, options=settled))


def _long_form(table: Table) -> _Finding | None:
    """One column names a variable, one has its value, and the others say which sample that is of."""
    measured = table.names("measurement")
    value = next(filter(_VALUE_NAME.fullmatch, table.numeric_names), measured[0] if len(measured) == 1 else None)
    if value is None or not 2 < len(table.columns) <= _MOST_OTHER_COLUMNS:
        return None
    words = [name for name in table.names("category", "text") if name != value]
    named = [*filter(_VARIABLE_NAME.fullmatch, words), *filter(_KEY_NAME.fullmatch, words)]
    for variable in named or table.names("category"):
        variables, names = pd.factorize(table.frame[variable])
        if not 1 < len(names) <= min(MOST_COLUMNS, len(variables) / _FEWEST_SAMPLES) or variables.min() < 0:
            continue
        keys = _keys(table, variables, (variable, value))
        samples = table.frame.groupby(keys, dropna=False, sort=False).ngroup().to_numpy() if keys else variables
        count = samples.max() + 1
        is_grid = len(np.unique(samples * len(names) + variables)) == len(samples) > count * len(names) / 2
        if not is_grid or count < _FEWEST_SAMPLES:
            continue
        # Repeated measures of one quantity have this form too, and are meant to be read as they stand.
        signs = bool(named) + bool(_VALUE_NAME.fullmatch(value))
        values = pd.Series(table.columns[value].numbers).groupby(variables).quantile([0.25, 0.5, 0.75]).unstack()
        has_scales = _have_own_scales(values.to_numpy().T)
        form = f"in long form, with the variables' names in {quoted(variable)} and their values in {quoted(value)}"
        pivot = partial(_pivoted, table, keys, value, samples, variables, list(map(str, names)))
        if signs == 2:
            return _Finding("sure", form, pivot)
        if signs == 1:
            return _Finding("likely" if has_scales else "possible" if named else "unlikely", form, pivot)
        return _Finding("possible" if has_scales else "unlikely", form, pivot)
    if named and _VARIABLE_NAME.fullmatch(named[0]) and _VALUE_NAME.fullmatch(value):
        return _without_samples(table, named[0], value)
    return None


def _without_samples(table: Table, variable: str, value: str) -> _Finding | None:
    """It is named like a long table, but its rows cannot be matched. It is still fit for comparing the variables."""
    if table.frame[variable].is_unique:
        return None
    form = f"in long form, so that {quoted(value)} mixes the variables named in {quoted(variable)}"

    def refuse() -> tuple[list[str], list[pa.Array], Ints]:
        raise TableError(
            f"The table is {form}, but the other columns do not give each sample one row for each variable. "
            "Remove repeated rows, and columns that describe a single value."
        )

    return _Finding("possible", form, refuse)


def _keys(table: Table, variables: Ints, skipped: tuple[str, ...]) -> list[str]:
    """The columns that may describe a sample: not a row's own number, nor a variable's unit."""
    keys = []
    for name in table.columns:
        if name not in skipped:
            codes = pd.Series(pd.factorize(table.frame[name])[0])
            if not codes.is_unique and codes.groupby(variables).nunique().max() > 1:
                keys.append(name)
    return keys


def _pivoted(
    table: Table, keys: list[str], value: str, samples: Ints, variables: Ints, names: list[str]
) -> tuple[list[str], list[pa.Array], Ints]:
    """A sample has the number of its first row in the file."""
    first_rows = np.unique(samples, return_index=True)[1]
    check_shape(len(first_rows), len(keys) + len(names))
    rows = np.full((len(names), len(first_rows)), -1)
    rows[variables, samples] = np.arange(len(samples))
    values = _as_text(table, value)
    cells = [_as_text(table, key).take(first_rows) for key in keys]
    cells += [values.take(pa.array(own, mask=own < 0)) for own in rows]
    return [*keys, *names], cells, table.frame.index.to_numpy()[first_rows]


def _transposed(table: Table) -> _Finding:
    """The first column names the variables, and every column of numbers is a sample."""
    corner = next(iter(table.columns))
    samples = table.numeric_names
    has_names = table.columns[corner].numbers is None
    form = "transposed, with a row for each variable and a column of numbers for each sample"
    turn = partial(_turned, table, has_names)
    rows = len(table.frame)
    if len(samples) < max(2 * rows, _FEW_ROWS) or rows < 2 or len(samples) < 0.8 * len(table.columns):
        return _Finding("unlikely", form, turn)
    if has_names and _VARIABLE_NAME.fullmatch(corner) and table.frame[corner].is_unique:
        return _Finding("sure", form, turn)
    values = np.array([table.columns[name].numbers for name in samples])
    has_scales = _have_own_scales(pd.DataFrame(values).quantile([0.25, 0.5, 0.75]).to_numpy())
    if has_scales:
        return _Finding("likely" if rows < _FEW_ROWS else "possible", form, turn)
    return _Finding("possible" if rows < _FEWEST_SAMPLES else "unlikely", form, turn)


def _turned(table: Table, has_names: bool) -> tuple[list[str], list[pa.Array], Ints]:
    """A sample has the number of its column in the file."""
    samples = table.numeric_names
    if not samples:
        raise TableError("The table has no column of numbers, so it cannot be reshaped.", option="reshape")
    count = len(table.frame)
    check_shape(len(samples), count + 1)
    header = _as_text(table, table.frame.columns[0]).fill_null("").to_pylist() if has_names else [""] * count
    values = pa.concat_arrays([_as_text(table, name) for name in samples])
    cells = [values.take(np.arange(len(samples)) * count + row) for row in range(count)]
    assert table.reading is not None
    if table.reading.options.header is not False:
        header = ["sample_id", *header]
        cells = [pa.array(samples, pa.large_string()), *cells]
    return header, cells, table.frame.columns.get_indexer(samples) + 1


def _have_own_scales(quartiles: Floats) -> bool:
    """Whether one variable's typical size is three times another's, and their middle halves lie far apart."""
    low, median, high = quartiles[:, np.isfinite(quartiles).all(axis=0)]
    if len(median) < 2:
        return False
    sizes = np.abs(median)
    return bool(sizes.max() > 3 * sizes.min() and low.max() - high.min() > np.median(high - low))


def _as_text(table: Table, name: str) -> pa.Array:
    """With decimal points, and any bounds, words and codes for a missing value as the file has them."""
    cells = table.frame[name].astype("string")
    assert table.reading is not None
    if table.columns[name].numbers is not None and table.reading.options.decimal == ",":
        cells = cells.str.replace(r"([0-9]),([0-9])", r"\1.\2", regex=True)
    return pa.array(cells.to_numpy(object, na_value=None), pa.large_string())
