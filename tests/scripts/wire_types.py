"""Writes `browser/wire.d.ts` from the types in `lcviz/app/wire/`: `python -m tests.scripts.wire_types`."""

import json
from collections.abc import Sequence
from types import NoneType, UnionType
from typing import Annotated, Literal, NotRequired, Required, Union, get_args, get_origin, get_type_hints, is_typeddict

from lcviz.app import BROWSER
from lcviz.app.wire import components, course, records

TARGET = BROWSER / "wire.d.ts"
_PLAIN = {str: "string", int: "number", float: "number", bool: "boolean", NoneType: "null", None: "never"}


def typescript(kind):
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return parts[1]
    if origin in (Required, NotRequired):
        return typescript(parts[0])
    if origin in (Union, UnionType):
        return " | ".join(dict.fromkeys(map(typescript, parts)))
    if origin is Literal:
        return " | ".join(map(json.dumps, parts))
    if origin in (list, Sequence):
        return f"Array<{typescript(parts[0])}>"
    if origin is tuple:
        return f"[{', '.join(map(typescript, parts))}]"
    if origin is dict:
        return f"Record<string, {typescript(parts[1])}>"
    return kind.__name__ if is_typeddict(kind) else _PLAIN[kind]


def declarations():
    lines = ["// Made from lcviz/app/wire/, which explains each field, by `python -m tests.scripts.wire_types`.", ""]
    members = {name: value for module in (records, components, course) for name, value in vars(module).items()}
    for name, value in members.items():
        if is_typeddict(value):
            fields = (
                f"{field}{'' if field in value.__required_keys__ else '?'}: {typescript(kind)}"
                for field, kind in get_type_hints(value, include_extras=True).items()
            )
            lines.append(f"interface {name} {{ {'; '.join(fields)} }}")
        elif get_origin(value) in (Union, UnionType):
            lines.append(f"type {name} = {typescript(value)};")
    lines.append("interface Kinds {")
    for kind in (value for value in members.values() if isinstance(value, components.Kind)):
        props, message = (typescript(None if part is NoneType else part) for part in get_args(kind.__orig_class__))
        lines.append(f"  {kind.name}: {{ props: {props}; message: {message} }};")
    return "\n".join([*lines, "}", ""])


if __name__ == "__main__":
    TARGET.write_text(declarations(), encoding="utf-8", newline="\n")
