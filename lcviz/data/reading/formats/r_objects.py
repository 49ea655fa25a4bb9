"""R's .rds and .RData files. They are parsed into a tree and never evaluated; only plain vectors are looked at."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa

from lcviz.data.errors import TableError, listed
from lcviz.data.limits import check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.assembly import assemble
from lcviz.data.reading.columns.times import date_cells
from lcviz.data.reading.formats.labelled import ValueLabels, whole_or_real, with_value_labels
from lcviz.data.reading.formats.sheets import choose_sheet, offering
from lcviz.data.reading.text.decoding import FALLBACK
from lcviz.data.table import MOST_LABELS, Reading, Role, Table, unused_name

_SIGNATURE = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n[0-9]{6}\r?\n[0-9]{6}\r?\n")
_NUMBERS = ("INT", "REAL")
_ATOMIC = (*_NUMBERS, "LGL", "STR")
_LATIN_1, _UTF_8 = 4, 8  # flags of a string
_DEEPEST_LIST = 3
_REMEDY = "Save the data frame alone, with saveRDS()."


def is_r_file(content: bytes) -> bool:
    """Whether these unpacked bytes come from R's save() or saveRDS()."""
    return bool(_SIGNATURE.match(content))


def read_r(content: bytes, name: str, options: ReadOptions) -> Table:
    """A data frame, matrix or vector, which may be inside a list. The largest, unless another is asked for."""
    top = _parse(content, options.encoding)
    tables: dict[str, _Node] = {}
    for title, node in top.pairs() if content.startswith(b"RD") else [("", top)]:
        if not title.startswith("."):  # R hides these, such as .Random.seed.
            for path, found in _tables_in(node, title):
                tables[unused_name(path or "data", tables)] = found
    if not tables:
        raise TableError(f"The file holds no data frame, matrix or vector of numbers. {_REMEDY}")
    names = sorted(tables, key=lambda title: _rank(title, tables[title]))
    chosen, warnings = choose_sheet(names, options.sheet, "object")
    with offering(names):
        columns, notes = _columns(tables[chosen])
        headings, cells = [column.heading for column in columns], [column.cells for column in columns]
        declared: dict[int, Role] = {place: "category" for place, column in enumerate(columns) if column.is_factor}
        reading = Reading("R file", ReadOptions(sheet=chosen), tuple(names), (*warnings, *notes))
        as_written = replace(options, keep_codes=True)
        table = assemble(name, headings if any(headings) else None, cells, as_written, reading, declared=declared)
    return with_value_labels(table, [column.labels for column in columns], options)


class _Column(NamedTuple):
    heading: str
    cells: pa.Array
    labels: ValueLabels
    is_factor: bool = False


@dataclass(frozen=True)
class _Node:
    """An object in the tree that `rdata` parses. Its own converter fails on the functions and models of a workspace."""

    parsed: Any
    encoding: str

    @property
    def kind(self) -> str:
        return self.parsed.info.type.name

    @property
    def classes(self) -> list[str | None]:
        return self.text_of("class")

    @property
    def shape(self) -> tuple[int, ...]:
        """Rows and columns, as R's NROW and NCOL count them."""
        if self.kind == "VEC":
            rows = [item.shape[0] for _, item in self.items() if item.kind in _ATOMIC]
            return max(rows, default=0), len(self.parsed.value)
        dim = self.attribute("dim")
        sizes = (len(self.parsed.value),) if dim is None else tuple(map(int, dim.parsed.value))
        return sizes if len(sizes) > 1 else (*sizes, 1)

    def child(self, parsed: Any) -> "_Node":
        return _Node(parsed.referenced_object or parsed, self.encoding)

    def items(self) -> list[tuple[str, "_Node"]]:
        """The elements of a list, with their names."""
        names = self.text_of("names") or [""] * len(self.parsed.value)
        return [(name or "", self.child(item)) for name, item in zip(names, self.parsed.value, strict=True)]

    def pairs(self) -> Iterator[tuple[str, "_Node"]]:
        """The same for a pairlist, in which R keeps attributes and workspaces."""
        node = self
        while node.kind == "LIST":
            first, rest = node.parsed.value
            yield self._decoded(self.child(node.parsed.tag).parsed.value) or "", self.child(first)
            node = self.child(rest)

    def attribute(self, name: str) -> "_Node | None":
        return dict(self.child(self.parsed.attributes).pairs()).get(name) if self.parsed.attributes else None

    def text(self) -> list[str | None]:
        return [self._decoded(string) for string in self.parsed.value] if self.kind == "STR" else []

    def text_of(self, attribute: str) -> list[str | None]:
        found = self.attribute(attribute)
        return [] if found is None else found.text()

    def numbers(self) -> np.ndarray:
        values = np.ma.filled(self.parsed.value.astype(float), np.nan)
        return np.where(np.isnan(values), np.nan, values)  # R's NA is a NaN that signals.

    def _decoded(self, string: Any) -> str | None:
        if string.value is None:
            return None
        encoding = "utf-8" if string.info.gp & _UTF_8 else "cp1252" if string.info.gp & _LATIN_1 else self.encoding
        try:
            return string.value.decode(encoding)
        except (UnicodeError, LookupError):
            return string.value.decode("utf-8", FALLBACK)


def _parse(content: bytes, encoding: str | None) -> _Node:
    from lcviz.data.reading.formats.r_parser import parse  # Slow to import, and most files are text.

    try:
        parsed = parse(content)
    except (NotImplementedError, KeyError, RecursionError, ValueError) as error:
        raise TableError(f"The file is damaged, or holds a kind of R object that cannot be read. {_REMEDY}") from error
    return _Node(parsed.object, encoding or parsed.extra.encoding or "utf-8")


def _tables_in(node: _Node, path: str, depth: int = 0) -> Iterator[tuple[str, _Node]]:
    if node.kind in _NUMBERS and len(node.shape) == 2 and "factor" not in node.classes:
        yield path, node
    if node.kind != "VEC":
        return
    items = node.items()
    lengths = {len(item.parsed.value) if item.kind in _ATOMIC and item.shape[1:] == (1,) else 0 for _, item in items}
    if "data.frame" in node.classes or (len(lengths) == 1 and min(lengths) > 1 and all(name for name, _ in items)):
        yield path, node
    elif depth < _DEEPEST_LIST:
        for number, (name, item) in enumerate(items, 1):
            yield from _tables_in(item, f"{path}${name or number}".removeprefix("$"), depth + 1)


def _rank(path: str, node: _Node) -> tuple[bool, int, int]:
    """Tables come before vectors, and those in the open before the innards of a fitted model."""
    rows, columns = node.shape
    return node.kind != "VEC" and columns == 1, path.count("$"), -rows * columns


def _columns(table: _Node) -> tuple[list[_Column], list[str]]:
    """Also notes on those that were skipped, and on times without a zone."""
    check_shape(*table.shape)
    columns, skipped, zoneless = list[_Column](), [], []
    for name, node in _flattened(table, ""):
        values = None
        if node.kind in _ATOMIC and len(node.shape) == 2 and node.shape[0] == table.shape[0]:
            check_shape(node.shape[0], len(columns) + node.shape[1])
            with contextlib.suppress(pa.ArrowException, ValueError, IndexError, OverflowError):
                values, labels = _cells(node), _value_labels(node)
        if values is None:
            skipped.append(name)
            continue
        (rows, width), parts = node.shape, _axis_names(node, 1)
        zoneless += [name] if "POSIXct" in node.classes and _zone(node) is None else []
        is_factor = "factor" in node.classes and 2 * len(node.text_of("levels")) <= max(rows, 2 * MOST_LABELS)
        for part in range(width):
            suffix = parts[part] if parts and not (name and width == 1) else part + 1 if name and width > 1 else ""
            heading = f"{name}.{suffix}" if name and suffix else name or str(suffix or "")
            columns.append(_Column(heading, values[part * rows : (part + 1) * rows], labels, is_factor))
    if row_names := table.text_of("row.names") or _axis_names(table, 0):
        columns = [column._replace(heading=column.heading or f"x{number}") for number, column in enumerate(columns, 1)]
        columns.insert(0, _Column("row.names", pa.array(row_names, pa.large_string()), {}))
    notes = [f"Skipped the columns of lists, complex numbers or other objects: {listed(skipped)}."] if skipped else []
    if zoneless:
        notes.append(f"The times in {listed(zoneless)} have no known zone, and are shown in UTC. R shows local time.")
    return columns, notes


def _flattened(node: _Node, name: str) -> Iterator[tuple[str, _Node]]:
    if node.kind == "VEC" and (not name or "data.frame" in node.classes):
        for number, (inner, item) in enumerate(node.items(), 1):
            yield from _flattened(item, ".".join(filter(None, (name, inner or f"x{number}"))))
    else:
        yield name, node


def _axis_names(matrix: _Node, axis: int) -> list[str | None]:
    names = matrix.attribute("dimnames")
    return [] if names is None or axis >= len(names.parsed.value) else names.items()[axis][1].text()


def _cells(node: _Node) -> pa.Array:
    if node.kind == "STR":
        return pa.array(node.text(), pa.large_string())
    classes = node.classes
    if "integer64" in classes:  # bit64 keeps the bits of an integer in a double, and the least one for NA.
        integers = np.ascontiguousarray(node.parsed.value, dtype=float).view(np.int64)
        return pa.array(integers, mask=integers == np.iinfo(np.int64).min)
    values = node.numbers()
    if node.kind == "LGL":
        return pa.array(["FALSE", "TRUE"], pa.large_string()).take(whole_or_real(values))
    if "factor" in classes:
        return pa.array(node.text_of("levels"), pa.large_string()).take(whole_or_real(values - 1))
    if "Date" in classes:
        return date_cells(86_400 * values, with_time=False)
    if "POSIXct" in classes:
        return date_cells(values + _offsets(values, _zone(node)), with_time=True)
    # haven keeps the codes that SPSS declares missing in these two attributes.
    if (codes := node.attribute("na_values")) is not None:
        values[np.isin(values, codes.numbers())] = np.nan
    if (span := node.attribute("na_range")) is not None:
        values[(span.numbers()[0] <= values) & (values <= span.numbers()[1])] = np.nan
    return whole_or_real(values)


def _zone(node: _Node) -> ZoneInfo | None:
    """R also takes "GMT+1", which is an hour west."""
    name = next(iter(node.text_of("tzone")), None) or ""
    for key in (name, "Etc/" + name.replace("UTC", "GMT")) if name else ():
        with contextlib.suppress(KeyError, ValueError, OSError):
            return ZoneInfo(key)
    return None


def _offsets(seconds: np.ndarray, zone: ZoneInfo | None) -> np.ndarray:
    """From UTC. Beyond the years that pandas can hold, those at its ends."""
    moments = pd.to_datetime(np.nan_to_num(seconds).clip(-9e9, 9e9).astype(np.int64), unit="s")
    return (moments.tz_localize("UTC").tz_convert(zone or "UTC").tz_localize(None) - moments).total_seconds().to_numpy()


def _value_labels(node: _Node) -> ValueLabels:
    if "factor" in node.classes:  # Levels such as 4.50 are read as numbers, and keep their spelling.
        return {
            float(level): level for level in node.text_of("levels") if level and re.fullmatch(r"-?\d*\.?\d+", level)
        }
    labels = node.attribute("labels")
    if labels is None or labels.kind not in _ATOMIC:
        return {}
    codes = labels.text() if labels.kind == "STR" else labels.numbers().tolist()
    return {code: label for code, label in zip(codes, labels.text_of("names"), strict=False) if label}
