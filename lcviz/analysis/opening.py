"""From whatever a user brings to an analysis with the default choices."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

from lcviz.analysis.defaults import default_choices
from lcviz.analysis.saved import SUFFIX, Saved, is_saved_analysis, read_analysis
from lcviz.analysis.value import Analysis
from lcviz.data.errors import TableError, quoted
from lcviz.data.options import ReadOptions
from lcviz.data.reading import file_content, read_table
from lcviz.data.reading.frames import as_pandas, table_of_frame
from lcviz.data.reading.layout.shape import with_a_note_on_its_shape
from lcviz.data.table import Table


def first_analysis(table: Table) -> Analysis:
    return Analysis(table, default_choices(table))


def open_content(content: bytes, name: str, options: ReadOptions | None = None, is_file: bool = True) -> Saved:
    """A table, or a saved analysis. `is_file` is False for what was pasted or piped, which no script can read again."""
    file_name = name if is_file else None
    if holds_an_analysis(content, name):
        return read_analysis(io.BytesIO(content), file_name)
    return Saved(first_analysis(replace(read_table(content, name, options), file_name=file_name)))


def holds_an_analysis(content: bytes, name: str) -> bool:
    """Or claims to, so that a damaged one is refused as such."""
    return is_saved_analysis(content) or name.lower().endswith(SUFFIX)


def content_of(path: Path) -> bytes:
    """An analysis holds more than its table, so it may be larger than the limit for a table."""
    if path.suffix.lower() != SUFFIX:
        return file_content(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise TableError(f"Cannot open {quoted(path.name)}: {error.strerror}.") from error


def open_path(path: Path, options: ReadOptions | None = None) -> Analysis:
    return open_content(content_of(path), path.name, options).analysis


def open_frame(frame: Any, options: ReadOptions | None = None) -> Analysis:
    original = as_pandas(frame)
    table = with_a_note_on_its_shape(table_of_frame(original, "DataFrame", options or ReadOptions()))
    return first_analysis(replace(table, original=original))
