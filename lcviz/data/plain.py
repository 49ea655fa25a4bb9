"""Frozen dataclasses as JSON values, and back. Their annotations are the schema, so nothing else need list a field."""

import dataclasses
import math
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from lcviz.data.rows import Rows

Value = TypeVar("Value")

_hints = cache(get_type_hints)


def to_plain(value: object) -> Any:
    if isinstance(value, Rows):
        return value.to_text()
    if dataclasses.is_dataclass(value):
        return {field.name: to_plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    return [to_plain(part) for part in value] if isinstance(value, tuple) else value


def from_plain(kind: type[Value], plain: Any) -> Value:
    """Raises ValueError if `plain` does not suit. A field that it lacks gets its default, so fields can be added."""
    try:
        return _read(kind, plain)
    except (TypeError, KeyError, RecursionError) as error:
        raise ValueError(f"not a {kind.__name__}") from error


def _read(kind: Any, plain: Any) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        for option in parts:
            try:
                return _read(option, plain)
            except (TypeError, KeyError):
                continue
    elif origin is Literal:
        if plain in parts:
            return plain
    elif origin is tuple:
        if isinstance(plain, list):
            kinds = parts[:1] * len(plain) if parts[-1] is Ellipsis else parts
            return tuple(_read(*pair) for pair in zip(kinds, plain, strict=True))
    elif kind is Rows:
        return Rows.from_text(_read(str, plain))
    elif isinstance(kind, type) and dataclasses.is_dataclass(kind):
        if isinstance(plain, dict):
            return kind(**{name: _read(_hints(kind)[name], part) for name, part in plain.items()})
    elif kind is float:
        if type(plain) in (int, float) and math.isfinite(plain):
            return float(plain)
    elif kind in (bool, int, str, NoneType) and type(plain) is kind:
        return plain
    raise TypeError(f"not a {kind}")
