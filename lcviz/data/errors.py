"""Errors about tables, worded once for the app and the command line."""

import re
from collections.abc import Iterable

from lcviz_core.errors import InputError

_LONGEST_QUOTE = 40
_LONGEST_LIST = 8


class TableError(InputError):
    """A table cannot be read or used as asked. `option` names the reading option that would settle it."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option
        self.sheets: tuple[str, ...] = ()  # what else the file holds, if one sheet or array could not be read


def quoted(value: object) -> str:
    """A cell or a name as it appears in a message: on one line, short, and with control characters spelled out."""
    text = str(value)
    return repr(text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…")


def quotes_in(message: str) -> set[str]:
    """All that `quoted` has put into it. Python uses double quotes only round a text with an apostrophe."""
    return set(re.findall(r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"[^"]*'[^"]*")""", message))


def listed(values: Iterable[object]) -> str:
    """The first few values, quoted, and a count of the rest."""
    every = list(values)
    shown = ", ".join(quoted(value) for value in every[:_LONGEST_LIST])
    return shown if len(every) <= _LONGEST_LIST else f"{shown} and {len(every) - _LONGEST_LIST:,} more"


def counted(count: int, noun: str) -> str:
    """For example "1 row" or "2,500 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
