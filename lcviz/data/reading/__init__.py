"""The one reader: a file's bytes in, a table or a TableError out. The format is told from the bytes.

`formats/` and `text/` give cells, `layout/` finds the table among them, and `columns/` gives each column its type.
"""

from dataclasses import replace
from pathlib import Path

from lcviz.data.errors import TableError, quoted
from lcviz.data.limits import MOST_FILE_BYTES, check_file_size
from lcviz.data.options import ReadOptions
from lcviz.data.reading.formats.binary import binary_reader, read_isolated
from lcviz.data.reading.layout.shape import with_a_row_for_each_sample
from lcviz.data.reading.text.delimited import read_delimited
from lcviz.data.table import Table


def read_table(content: bytes, name: str, options: ReadOptions | None = None) -> Table:
    """Read the contents of a file. `name` is only a title: nothing is opened, and nothing is ever unpickled."""
    check_file_size(len(content))
    options = options or ReadOptions()
    reader = binary_reader(content, name)
    table = read_delimited(content, name, options) if reader is None else read_isolated(reader, content, name, options)
    table = with_a_row_for_each_sample(table, options)
    return replace(table, reading=table.reading and replace(table.reading, given=options))


def file_content(path: Path) -> bytes:
    """Of a file on this machine. For the library and the command line: the app never opens a path."""
    try:
        check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            return file.read(MOST_FILE_BYTES + 1)  # A pipe has no size to check beforehand.
    except OSError as error:
        raise TableError(f"Cannot open {quoted(path.name or path)}: {error.strerror}.") from error


def read_file(path: Path, options: ReadOptions | None = None) -> Table:
    return read_table(file_content(path), path.name, options)
