"""Notes on columns of labels that may not give the groups that were meant."""

from collections.abc import Iterator

import pandas as pd

from lcviz.data.errors import counted, listed, quoted
from lcviz.data.reading.columns.missing import missing_labels
from lcviz.data.table import MOST_LABELS, Table

_MOST_NOTES = 3


def label_notes(table: Table, extra: tuple[str, ...]) -> tuple[str, ...]:
    names = (name for name in table.names("category") if table.columns[name].numbers is None)
    return tuple(note for name in names for note in _notes(quoted(name), table.frame[name], extra))[:_MOST_NOTES]


def _notes(name: str, cells: pd.Series, extra: tuple[str, ...]) -> Iterator[str]:
    counts = cells.value_counts(sort=False)
    if len(counts) > MOST_LABELS:
        return
    labels = [label for label in counts.index if label not in missing_labels(list(counts.index), extra)]
    if "NA" in labels:
        yield (
            f"'NA' in column {name} was kept as a label, since the others are codes like it. If it means that the "
            'label is missing, say so with --missing=NA, or under "Also missing" in the app\'s preview.'
        )
    folded = [" ".join(label.casefold().split()) for label in labels]
    if alike := [label for label, own in zip(labels, folded, strict=True) if folded.count(own) > 1]:
        yield (
            f"Column {name} has labels that differ only in capitals or spaces, and they were kept apart: "
            f"{listed(sorted(alike, key=str.casefold))}. If they mean the same, correct the file."
        )
    if len(counts) > 1 and counts.max() == 1 and pd.notna(cells.iloc[0]) and pd.isna(cells.iloc[-1]):
        yield (
            f"Column {name} has a label in only {len(counts)} of {counted(len(cells), 'row')}. If each also stands "
            "for the rows below it, fill them in."
        )
