"""From whatever a user brings to an analysis with its first choices."""

from pathlib import Path
from typing import Any

import pandas as pd

from lcviz.analysis.choices import Choices, Partition
from lcviz.analysis.saved import SUFFIX, Saved, is_saved_analysis, read_analysis
from lcviz.analysis.selecting import first_selection
from lcviz.analysis.value import Analysis, Source
from lcviz.data.frames import table_of_frame
from lcviz.data.options import ReadOptions
from lcviz.data.reading import file_content, read_table


def first_analysis(source: Source) -> Analysis:
    """Of a user's own table."""
    return Analysis(source, Choices(first_selection(source.table), partition=Partition("auto")))


def open_content(content: bytes, name: str, options: ReadOptions | None = None, is_file: bool = True) -> Saved:
    """A table, or a saved analysis. `is_file` is False for what was pasted or piped, which no script can read again."""
    file_name = name if is_file else None
    if holds_an_analysis(content, name):
        return read_analysis(content, file_name)
    return Saved(first_analysis(Source(read_table(content, name, options), file_name)))


def holds_an_analysis(content: bytes, name: str) -> bool:
    """Or claims to, so that a damaged one is refused as such."""
    return is_saved_analysis(content) or name.lower().endswith(SUFFIX)


def open_path(path: Path, options: ReadOptions | None = None) -> Analysis:
    return open_content(file_content(path), path.name, options).analysis


def open_frame(frame: Any) -> Analysis:
    index = frame.index if isinstance(frame, pd.DataFrame | pd.Series) else None
    table = table_of_frame(frame, "DataFrame")
    return first_analysis(Source(table, index=pd.RangeIndex(len(table.frame)) if index is None else index))
