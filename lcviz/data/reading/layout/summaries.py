"""Rows of totals, means and the like, which look like data. They are told by their labels, and by their arithmetic."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lcviz.data.reading.columns.numbers import is_number
from lcviz.data.table import Table
from lcviz_core.arrays import Floats

Statistic = Callable[[Floats], Any]

_MOST_AT_END = 16
_MOST_INSIDE = 200
_MOST_REPEATS = 3
_COLUMNS_PEEKED = 20
_MOST_ROWS_CHECKED = 100_000  # Nobody sums up a longer table without saying so, and the check takes time.
# Without accents, capitals or punctuation. Python and Arrow both read this pattern.
_TOTAL_OR_MEAN = (
    "(sub ?)?(totals?|totale|totali|totales|totaux|totaal|totalt)|sums?|(gesamt|zwischen)?summe|(ins)?gesamt|somme|suma"
    "|somma|soma|summa|razem|celkem|toplam|overall|means?|averages?|avg|mittel(wert)?|durchschnitt|moyenne|promedio"
    "|gemiddelde?|medelv[aä]rde|gennemsnit|gjennomsnitt|keskiarvo|srednia|prumer|ortalama|итого|всего|сумма|среднее"
    "|合計|合计|總計|总计|総計|小計|小计|平均[值値]?|합계|평균"
)
_SPREAD_OR_MEDIAN = (
    r"median[aeo]?|mediaan|st(an)?d?(ard)? ?(dev|err|abw|afw|av[vw])\w*( [psn])?|stabw|ecart ?type|varian[czs][ea]?"
    r"|(desviacion|desvio|deviazione|odchylenie) \w+|minim(um|o)|maxim(um|o)|медиана|標準偏差|标准差|中央値|中位数"
)
_CLEAR = re.compile(
    rf"((grand|gran|overall|column|sample|arithmetic|weighted) )?({_TOTAL_OR_MEAN}|{_SPREAD_OR_MEDIAN})"
    r"( (of |all |general|values?|result|sd|se|n ).*)?"
)
# Max is also a person, SD a state and Media a department.
_DOUBTFUL = re.compile(
    r"s ?d|s ?e ?m?|std|min|max|n|m|mw|count|range|mode|var|cv|rsd|iqr|q[123]|\d\d ?%.*|ci|media|anzahl|all|skew\w*"
    r"|kurt\w*|(1st|3rd) qu\w*|σ|μ|σ2"
    rf"|(.* )?({_TOTAL_OR_MEAN}|{_SPREAD_OR_MEDIAN}|ci|confidence|quartile|percentile|variation)( .*)?"
)
_SUM_AND_MEAN: tuple[Statistic, ...] = (np.sum, np.mean)
_DEVIATIONS: tuple[Statistic, ...] = (
    np.std,
    lambda values: np.std(values, ddof=1),
    lambda values: np.var(values, ddof=1),
    lambda values: np.std(values, ddof=1) / np.sqrt(len(values)),
)
_STATISTICS: tuple[Statistic, ...] = (*_SUM_AND_MEAN, *_DEVIATIONS, np.median, np.min, np.max, np.ptp, len)


def find_summaries(table: Table, cells: list[pa.Array]) -> list[int]:
    """The positions of the summary rows. `cells` is the text from which the table was assembled."""
    rows = _Rows(table, cells)
    if not rows.measurements:
        return []
    inside = rows.inside()
    blocks = (rows.closing(first, inside) for first in range(max(1, rows.count - _MOST_AT_END), rows.count))
    closing = next((block for block in blocks if block), [])
    summaries = {*inside, *closing}
    return sorted(summaries) if len(summaries) < rows.count else []


def label_of(cells: list[pa.Array], row: int) -> str:
    """The first words in a row."""
    return next(iter(_words(cells, row)), (0, ""))[1]


def summary_kind(cell: str) -> str | None:
    """How surely a cell names a summary: "clear", "doubtful", or None."""
    folded = _folded(cell)
    return "clear" if _CLEAR.fullmatch(folded) else "doubtful" if _DOUBTFUL.fullmatch(folded) else None


def _words(cells: list[pa.Array], row: int) -> list[tuple[int, str]]:
    ends = [*range(len(cells))[:_COLUMNS_PEEKED], *range(len(cells))[_COLUMNS_PEEKED:][-1:]]
    texts = ((column, cells[column][row].as_py().strip()) for column in ends)
    return [(column, text) for column, text in texts if text and (text.endswith("%") or not is_number(text))]


def _folded(label: str) -> str:
    letters = (letter for letter in unicodedata.normalize("NFD", label[:100]) if not unicodedata.combining(letter))
    plain = unicodedata.normalize("NFKC", "".join(letters)).lower()
    return " ".join(re.sub(r"[^\w%]|_", " ", re.sub(r"(?<=.)[(\[].*", "", plain)).split())


def _rounding(value: float) -> float:
    """Half a unit in the last place that was written, but no finer than a spreadsheet's own sums."""
    exponent = Decimal(repr(float(value)).removesuffix(".0")).as_tuple().exponent
    return max(0.5001 * 10.0 ** min(int(exponent), 0), 1e-9 * abs(value))


class _Rows:
    def __init__(self, table: Table, cells: list[pa.Array]) -> None:
        self.cells, self.count, self.numbers = cells, len(table.frame), table.frame.index
        columns = (table.columns[name].numbers for name in table.names("measurement")[:_COLUMNS_PEEKED])
        self.measurements = [values for values in columns if values is not None]
        self.has_words = len(table.names("measurement")) < len(cells) or any(
            len(column.strays) for column in table.columns.values()
        )

    def inside(self) -> list[int]:
        """Subtotals, and a total above the data. There "Average" may well be a class, so the sums must be right."""
        labelled: set[int] = set()
        for column in self.cells[:_COLUMNS_PEEKED] if self.has_words else ():
            if self.count <= _MOST_ROWS_CHECKED or not is_number(column[0].as_py()):
                matches = pc.match_substring_regex(column, rf"(^|[ (-])({_TOTAL_OR_MEAN})($|[ :)])", ignore_case=True)
                labelled.update(pc.indices_nonzero(matches)[: _MOST_INSIDE + 1].to_pylist())
        if not 0 < len(labelled) <= min(_MOST_INSIDE, self.count / 2):
            return []
        rows = sorted(labelled)
        is_data = np.ones(self.count, dtype=bool)
        is_data[rows] = False
        for row in rows:  # A deviation below a mean belongs to no group.
            is_data[list(takewhile(lambda other: self._label(other, 0), range(row + 1, self.count)[:4]))] = False
        data = np.flatnonzero(is_data)
        groups = np.split(data, np.searchsorted(data, rows))
        above = groups[:-1]
        for place in range(1, len(above)):  # A mean below a total describes the same group.
            above[place] = above[place] if len(above[place]) else above[place - 1]
        found = []
        for row, before, after in zip(rows, above, groups[1:], strict=True):
            is_alone = len(rows) <= 2 and self._label(row, row) == "clear"
            for group in (before, after, data):
                if self._chance(row, group, _SUM_AND_MEAN) < (1 if is_alone else 0.01):
                    found.append(row)
                    found += takewhile(partial(self._describes, group), range(row + 1, self.count))
                    break
        return found

    def closing(self, first: int, inside: list[int]) -> list[int]:
        """The summaries and footnotes from this row to the end of the table, if it starts such a block."""
        labels = {row: self._label(row, first) for row in range(first, self.count)}
        repeats = Counter(label_of(self.cells, row) for row in labels if labels[row])
        if repeats[label_of(self.cells, first)] > _MOST_REPEATS:  # The last class of a sorted table
            return []
        if labels[first] != "clear" and (not self._has_numbers(first) or self.count > _MOST_ROWS_CHECKED):
            return []
        data = np.setdiff1d(np.arange(first), inside, assume_unique=True)
        is_apart = self.numbers[first] > self.numbers[first - 1] + 1
        if labels[first] is None:
            chance = self._chance(first, data, _SUM_AND_MEAN)
            if chance < 1 and len(labels) > 1 and "clear" not in labels.values():
                chance *= self._chance(first + 1, data, _DEVIATIONS)  # A mean seldom comes alone.
            is_sure = first > 4 and chance < (0.01 if is_apart else 1e-5)
        else:
            is_sure = labels[first] == "clear" or self._chance(first, data, _STATISTICS) < 1
            if len(labels) > 1 and labels[first + 1]:
                is_sure = is_sure or (is_apart and all(labels.values())) or self._lies_outside(first, data)
        if not is_sure:
            return []
        later = range(first + 1, self.count)
        if all(labels[row] or not self._has_numbers(row) or self._chance(row, data, _STATISTICS) < 1 for row in later):
            return list(labels)
        run = list(takewhile(labels.get, labels))
        return run if len(run) > 1 and any(labels[row] == "clear" for row in run) else []

    def _describes(self, group: np.ndarray, row: int) -> bool:
        return self._label(row, 0) is not None and self._chance(row, group, _STATISTICS) < 1

    def _lies_outside(self, row: int, data: np.ndarray) -> bool:
        """Whether the row is beyond the range of the data in every column, as a count or a deviation mostly is."""
        pairs = [(column[row], column[data]) for column in self.measurements if np.isfinite(column[row])]
        return len(data) >= 10 and all(
            not (others <= value).any() or not (others >= value).any() for value, others in pairs
        )

    def _label(self, row: int, first: int) -> str | None:
        """A word that the column also holds above `first` is an ordinary value, such as the grade "Average"."""
        for column, text in _words(self.cells, row):
            kind = summary_kind(text)
            if kind and is_number(text) and "%" in self.cells[column][0].as_py():
                continue  # 25% in a column of percentages
            if kind and self.cells[column][:first].index(self.cells[column][row]).as_py() < 0:
                return kind
        return None

    def _has_numbers(self, row: int) -> bool:
        return any(np.isfinite(values[row]) for values in self.measurements)

    def _chance(self, row: int, data: np.ndarray, statistics: tuple[Statistic, ...]) -> float:
        """How likely an ordinary row is to equal a statistic of the data as closely as this one does; 1 if not."""
        chance, is_match = 0.99, np.ones(len(statistics), dtype=bool)
        for column in self.measurements:
            if not np.isfinite(value := column[row]):
                continue
            values = column[data]
            values = values[np.isfinite(values)]
            if len(values) < 2:
                return 1.0
            with np.errstate(all="ignore"):
                rounding, spread = _rounding(value), np.ptp(values)
                is_match &= [abs(statistic(values) - value) <= rounding for statistic in statistics]
                if not is_match.any():
                    return 1.0
                if spread > 0:
                    # Rounded data repeat their values, and few rows lie well outside the range of many others.
                    chance *= max(np.mean(np.abs(values - value) <= rounding), min(1.0, 6 * rounding / spread))
                    chance *= 1e-3 if len(values) > 4 and abs(value - np.mean(values)) > 2 * spread else 1.0
        return chance
