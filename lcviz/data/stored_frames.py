"""A DataFrame as Arrow bytes and a JSON description, and back, with its types, its index and its column labels.

Arrow carries the values. The few pandas types that it would change or refuse are first split into plainer columns.
"""

import ast
import datetime
import decimal
import struct
from collections.abc import Callable, Iterator
from typing import Any

import dateutil.tz
import numpy as np
import pandas as pd
import pyarrow as pa

from lcviz.data.archive import Arrays, Header
from lcviz.data.limits import MOST_CELLS

# A column of Python objects is stored as the text of each cell, and the place of its type in this table. Add new
# types at the end. Any other object is stored as its text.
_OBJECT_TYPES: dict[type, tuple[Callable[[Any], str], Callable[[str], Any]]] = {
    str: (str, str),
    float: (repr, float),
    int: (str, int),
    bool: (str, lambda text: text == "True"),
    type(None): (str, lambda _: None),
    type(pd.NA): (str, lambda _: pd.NA),
    type(pd.NaT): (str, lambda _: pd.NaT),
    bytes: (bytes.hex, bytes.fromhex),
    complex: (repr, complex),
    decimal.Decimal: (str, decimal.Decimal),
    datetime.date: (str, datetime.date.fromisoformat),
    datetime.time: (str, datetime.time.fromisoformat),
    datetime.datetime: (str, datetime.datetime.fromisoformat),
    datetime.timedelta: (
        lambda span: str(span // datetime.timedelta.resolution),
        lambda text: int(text) * datetime.timedelta.resolution,
    ),
    pd.Timestamp: (str, pd.Timestamp),
    pd.Timedelta: (str, pd.Timedelta),
    pd.Period: (lambda period: f"{period.freqstr} {period}", lambda text: pd.Period(*text.split(" ", 1)[::-1])),
    **dict.fromkeys((tuple, list, dict, set), (repr, lambda text: _literal(text))),
}
_TYPE_NUMBERS = {kind: number for number, kind in enumerate(_OBJECT_TYPES)}
_MOST_PARTS = 2  # Of a column that is split
_LONGEST_LITERAL = 100_000  # Parsing takes hundreds of bytes of memory for each letter.


def add_frame(frame: pd.DataFrame, name: str, arrays: Arrays) -> Header:
    return {
        "values": add_columns([column for _, column in frame.items()], name, arrays),
        "index": add_index(frame.index, f"{name}.index", arrays),
        "labels": add_index(frame.columns, f"{name}.labels", arrays),
    }


def read_frame(entry: Header, name: str, arrays: Arrays) -> pd.DataFrame:
    frame = pd.DataFrame(dict(enumerate(read_columns(entry["values"], name, arrays))), copy=False)
    frame.index = read_index(entry["index"], f"{name}.index", arrays, len(frame))
    frame.columns = read_index(entry["labels"], f"{name}.labels", arrays, frame.shape[1])
    return frame


def add_index(index: pd.Index, name: str, arrays: Arrays) -> Header:
    entry: Header = {"names": [_object_as_text(level) for level in index.names]}
    if isinstance(index, pd.RangeIndex):
        return entry | {"range": [index.start, index.stop, index.step]}
    if isinstance(index, pd.MultiIndex):
        entry["codes"] = add_columns(list(map(pd.Series, index.codes)), name, arrays)
        entry["levels"] = [add_index(level, f"{name}.level{k}", arrays) for k, level in enumerate(index.levels)]
        return entry
    entry["values"] = add_columns([pd.Series(index, dtype=index.dtype)], name, arrays)
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        entry["frequency"] = index.freqstr
    return entry


def read_index(entry: Header, name: str, arrays: Arrays, size: int | None = None) -> pd.Index:
    index: Any
    if "range" in entry:
        index = pd.RangeIndex(*entry["range"])
    elif "levels" in entry:
        levels = [read_index(level, f"{name}.level{k}", arrays) for k, level in enumerate(entry["levels"])]
        index = pd.MultiIndex(levels, read_columns(entry["codes"], name, arrays))
    else:
        (values,) = read_columns(entry["values"], name, arrays)
        index = pd.Index(values, dtype=values.dtype, tupleize_cols=False)
    if len(index) > MOST_CELLS or size not in (None, len(index)):
        raise ValueError("the index does not match the table")
    if entry.get("frequency"):
        try:
            index.freq = entry["frequency"]
        except ValueError:  # The name of a calendar with holidays does not say which days they are.
            index.freq = None
    return index.set_names([_object_from_text(*level) for level in entry["names"]])


def add_columns(columns: list[pd.Series], name: str, arrays: Arrays) -> list[Header]:
    """Columns of one length, as one Arrow stream. Returns how each was split."""
    parts: list[pd.Series] = []
    entries = [_split(column, parts, f"{name}.{place}", arrays) for place, column in enumerate(columns)]
    plain = pd.DataFrame({str(place): part.reset_index(drop=True) for place, part in enumerate(parts)}, copy=False)
    table = pa.Table.from_pandas(plain, preserve_index=False).replace_schema_metadata().combine_chunks()
    stream = pa.BufferOutputStream()
    with pa.ipc.new_stream(stream, table.schema) as writer:
        writer.write_table(table)
    arrays[name] = np.frombuffer(stream.getvalue(), np.uint8)
    return entries


def read_columns(entries: list[Header], name: str, arrays: Arrays) -> list[pd.Series]:
    stream = pa.py_buffer(arrays[name])
    if any(map(_is_compressed, pa.ipc.MessageReader.open_stream(stream))):
        raise ValueError("a compressed stream could unpack to any size")
    table = pa.ipc.open_stream(stream).read_all()
    if table.num_rows * table.num_columns > _MOST_PARTS * MOST_CELLS or not all(map(_is_flat, table.schema.types)):
        raise ValueError("not a table that lcviz writes")
    table.validate(full=True)
    parts = iter(table.columns)
    return [_joined(entry, parts, f"{name}.{place}", arrays) for place, entry in enumerate(entries)]


def _split(column: pd.Series, parts: list[pd.Series], name: str, arrays: Arrays) -> Header:
    """Add the plain parts of a column to `parts`, and return what is needed to join them."""
    kind = column.dtype

    def split(values: Any, suffix: str = "") -> Header:
        return _split(pd.Series(values, dtype=values.dtype), parts, name + suffix, arrays)

    if isinstance(kind, pd.CategoricalDtype):
        categories = add_index(kind.categories, f"{name}.categories", arrays)
        return {"codes": split(column.cat.codes), "categories": categories, "ordered": bool(kind.ordered)}
    if isinstance(kind, pd.DatetimeTZDtype):
        return {"utc": split(column.dt.tz_convert(None)), "zone": _zone_as_plain(kind.tz)}
    if isinstance(kind, pd.PeriodDtype):
        return {"ordinals": split(column.array.view("i8")), "dtype": str(kind)}
    if isinstance(kind, pd.IntervalDtype):
        intervals = pd.IntervalIndex(column)
        return {"left": split(intervals.left), "right": split(intervals.right), "closed": intervals.closed}
    if isinstance(kind, pd.SparseDtype):
        return {"dense": split(column.sparse.to_dense()), "fill": _object_as_text(kind.fill_value)}
    if isinstance(kind, pd.ArrowDtype) and _is_flat(kind.pyarrow_dtype):
        parts.append(column)
        return {"dtype": "arrow"}
    if isinstance(kind, pd.ArrowDtype) and pa.types.is_dictionary(kind.pyarrow_dtype):
        coded = _arrow_array(column)
        words = add_columns([_arrow_series(coded.dictionary)], f"{name}.dictionary", arrays)
        return {"indices": split(_arrow_series(coded.indices)), "dictionary": words, "ordered": coded.type.ordered}
    if kind.kind == "c":
        return {"real": split(column.to_numpy().real), "imaginary": split(column.to_numpy().imag), "dtype": str(kind)}
    if isinstance(kind, pd.StringDtype) or kind.kind in "biufmM":
        parts.append(column)
        return {"dtype": str(kind)}
    cells = [_object_as_text(cell) for cell in column]
    parts.append(pd.Series([number for number, _ in cells], dtype=np.int8))
    parts.append(pd.Series([text for _, text in cells], dtype="str"))
    return {"dtype": "object"}


def _joined(entry: Header, parts: Iterator[pa.ChunkedArray], name: str, arrays: Arrays) -> pd.Series:
    def joined(key: str) -> pd.Series:
        return _joined(entry[key], parts, name, arrays)

    if "codes" in entry:
        categories = read_index(entry["categories"], f"{name}.categories", arrays)
        return pd.Series(pd.Categorical.from_codes(joined("codes").to_numpy(), categories, entry["ordered"]))
    if "utc" in entry:
        return joined("utc").dt.tz_localize("UTC").dt.tz_convert(_zone_from_plain(entry["zone"]))
    if "ordinals" in entry:
        period: Any = pd.api.types.pandas_dtype(entry["dtype"])
        return pd.Series(pd.arrays.PeriodArray(joined("ordinals").to_numpy(), dtype=period))
    if "left" in entry:
        return pd.Series(pd.IntervalIndex.from_arrays(joined("left"), joined("right"), entry["closed"]))
    if "dense" in entry:
        dense = joined("dense")
        return dense.astype(pd.SparseDtype(dense.dtype, _object_from_text(*entry["fill"])))
    if "dictionary" in entry:
        (words,) = read_columns(entry["dictionary"], f"{name}.dictionary", arrays)
        indices = _arrow_array(joined("indices"))
        return _arrow_series(pa.DictionaryArray.from_arrays(indices, _arrow_array(words), ordered=entry["ordered"]))
    if "real" in entry:
        numbers = joined("real").to_numpy().astype(entry["dtype"])
        numbers.imag = joined("imaginary")
        return pd.Series(numbers)
    values = next(parts)
    if entry["dtype"] == "arrow":
        return _arrow_series(values)
    if entry["dtype"] == "object":
        cells = map(_object_from_text, values.to_pylist(), next(parts).to_pylist())
        return pd.Series(np.fromiter(cells, object, len(values)), dtype=object)
    kind = pd.api.types.pandas_dtype(entry["dtype"])
    if not (isinstance(kind, pd.StringDtype) or kind.kind in "biufmM"):
        raise ValueError("not a type that lcviz writes")
    return values.to_pandas(types_mapper=lambda _: None if isinstance(kind, np.dtype) else kind).astype(kind)


def _arrow_array(column: Any) -> pa.Array:
    return column.array.__arrow_array__().combine_chunks()


def _arrow_series(values: Any) -> pd.Series:
    return pd.Series(pd.arrays.ArrowExtensionArray(values))


def _object_as_text(cell: Any) -> tuple[int, str]:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    kind = type(cell) if type(cell) in _OBJECT_TYPES else str
    return _TYPE_NUMBERS[kind], _OBJECT_TYPES[kind][0](cell)


_READERS = [read for _, read in _OBJECT_TYPES.values()]


def _object_from_text(number: int, text: str) -> Any:
    return _READERS[number](text)


def _literal(text: str) -> Any:
    """A container of anything but plain values stays text."""
    try:
        return ast.literal_eval(text) if len(text) <= _LONGEST_LITERAL else text
    except (ValueError, SyntaxError):
        return text


def _zone_as_plain(zone: Any) -> Any:
    """A name that pandas knows, or a fixed offset in seconds with its name."""
    if isinstance(zone, dateutil.tz.tzlocal):
        return "tzlocal()"
    if isinstance(zone, dateutil.tz.tzutc):
        return "dateutil/UTC"
    if isinstance(zone, dateutil.tz.tzfile):
        # The path of the zone's file is all that dateutil remembers of its name.
        return "dateutil/" + str(vars(zone)["_filename"]).rpartition("zoneinfo/")[2]
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return name
    offset = zone.utcoffset(datetime.datetime(2000, 1, 1))
    name = zone.tzname(datetime.datetime(2000, 1, 1))
    return [offset.total_seconds(), None if name == datetime.timezone(offset).tzname(None) else name]


def _zone_from_plain(plain: Any) -> Any:
    if plain == "dateutil/UTC":
        return dateutil.tz.UTC
    if isinstance(plain, str):
        if ".." in plain or "//" in plain:
            raise ValueError("a time zone must not name a file")
        return plain
    offset, name = datetime.timedelta(seconds=plain[0]), plain[1]
    return datetime.timezone(offset) if name is None else datetime.timezone(offset, name)


def _is_flat(kind: pa.DataType) -> bool:
    """Whether each value takes room of its own in the stream, so that a small file cannot hold a huge table."""
    is_text = kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())
    return is_text or pa.types.is_decimal(kind) or (pa.types.is_primitive(kind) and not pa.types.is_null(kind))


def _is_compressed(message: pa.ipc.Message) -> bool:
    """pyarrow does not tell, so this looks for the field `compression` in the message's FlatBuffers table."""
    content = message.metadata.to_pybytes()

    def number(code: str, place: int) -> int:
        return int(struct.unpack_from(code, content, place)[0])

    def child(table: int, field: int) -> int | None:
        fields = table - number("<i", table)
        slot = 4 + 2 * field
        if slot >= number("<H", fields) or not (offset := number("<H", fields + slot)):
            return None
        return table + offset + number("<I", table + offset)

    if message.type == "schema":
        return False
    batch = child(number("<I", 0), field=2)
    return message.type != "record batch" or batch is None or child(batch, field=3) is not None
