"""What a command has to say and to write. Nothing is written until all of it is ready."""

import json
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lcviz.cli.arguments import explain
from lcviz.data.atomic import write_whole
from lcviz_core.errors import InputError


@dataclass(frozen=True)
class Report:
    """Text for standard output, notes for standard error, and the contents of files."""

    text: str
    notes: list[str] = field(default_factory=list)
    files: dict[Path, bytes] = field(default_factory=dict)
    refusals: list[InputError] = field(default_factory=list)  # Of files that could not be made

    def deliver(self) -> bool:
        """Write every file that can be written, and print the result in any case. Return whether all were written."""
        refusals = list(self.refusals)
        notes = list(self.notes)
        for path, content in self.files.items():
            try:
                write_whole(path, content)
                notes.append(f"wrote {path}")
            except InputError as error:
                refusals.append(error)
        try:
            sys.stdout.write(self.text)
            sys.stdout.flush()
        finally:
            for note in notes:
                tell(note)
            for refusal in refusals:
                tell(f"error: {explain(refusal)}")
        return not refusals


def tell(message: str) -> None:
    """Print one line on standard error."""
    print(f"lcviz: {printable(' '.join(message.split()))}", file=sys.stderr, flush=True)


@contextmanager
def announced(work: str) -> Iterator[None]:
    """For work without steps to count. A terminal hears of it if it takes over a second."""
    timer = threading.Timer(1.0, tell, [work])
    if sys.stderr.isatty():
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


def as_json(summary: dict[str, Any]) -> str:
    return json.dumps(summary, allow_nan=False) + "\n"


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
