"""Python that repeats an analysis. It calls the code that made it, and so cannot come out differently."""

import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from lcviz.analysis.clusters import Clustered, given_clusters
from lcviz.analysis.density import AS_PLAYED
from lcviz.analysis.leaves import SEPARATOR, Node
from lcviz.analysis.naming import cluster_names
from lcviz.analysis.saved import SUFFIX
from lcviz.analysis.value import Analysis
from lcviz.data.options import ReadOptions
from lcviz.data.selection import Selection

_LINE = 100

_NO_FILE = "# Let `table` be your DataFrame, or the path of the .lcviz file that Save analysis writes."
_LABELS = "labels = analysis.labels  # Numbered from 0, so one less than in the app; -1 for a row that was left out"
_DENSITY_SCRIPT = '''"""The fit that was on screen in lcviz. Running this writes its picture to lcviz-fit.html."""

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.embed import file_html

from lcviz import LogConcaveDensity


def main():
    table = np.loadtxt(DATA.splitlines(), delimiter=",", ndmin=2)
    X = pd.DataFrame(table[:, :{dimension}], columns={names!r})
    estimator = LogConcaveDensity({arguments})
{fitting}
    print("log-likelihood:", estimator.log_likelihood_)
    print("hyperplanes:", estimator.n_pieces_)
    with open("lcviz-fit.html", "w", encoding="utf-8") as page:
        page.write(file_html(hv.render({drawn}.plot()), "inline", "lcviz"))


DATA = """\\
{rows}
"""

if __name__ == "__main__":
    main()
'''
_TO_THE_END = "    estimator.fit({data})"
_TO_A_STEP = """    for step, _ in enumerate(estimator.iter_fit({data})):
        if step == {step}:  # the one on screen; the estimator keeps its best density so far
            break"""


def density_script(analysis: Analysis, step: int | None, smoothed: bool) -> str:
    """Repeats a run, to its end or to a step. It holds the points, to the last digit."""
    dataset = analysis.dataset
    table = dataset.points if dataset.weights is None else np.column_stack([dataset.points, dataset.weights])
    data = "X" if dataset.weights is None else "X, sample_weight=table[:, -1]"
    return _DENSITY_SCRIPT.format(
        dimension=dataset.dimension,
        names=list(dataset.names),
        arguments=", ".join(
            f"{name}={value!r}" for name, value in analysis.choices.density_arguments(**AS_PLAYED).items()
        ),
        fitting=(_TO_THE_END if step is None else _TO_A_STEP).format(data=data, step=step),
        drawn="estimator.smoothed()" if smoothed else "estimator",
        rows="\n".join(",".join(map(repr, row)) for row in table.tolist()),
    )


def cluster_script(nodes: Sequence[Node]) -> str:
    """It leaves `analysis`, `labels`, `part_1` and so on. It stands in a report, so it holds no cell of the table."""
    source = nodes[0].analysis.table
    reading = {}
    blocks, table = ["import lcviz"], repr(source.file_name)
    if source.file_name is None:
        blocks, table = ["import lcviz", _NO_FILE], "table"
    if source.reading is not None and not (source.file_name or "").lower().endswith(SUFFIX):
        reading = {
            name: value for name, value in asdict(source.reading.given).items() if value != getattr(ReadOptions(), name)
        }
    for place, (titles, analysis, result, *_) in enumerate(nodes):
        keywords = {"reading": reading} | _keywords(analysis, result)
        lines = [table, *(f"{name}={_literal(value)}" for name, value in keywords.items() if value != {})]
        call = f"lcviz.analyse(\n{_indented(lines)}\n)"
        blocks.append(
            f"# {SEPARATOR.join(titles)!r}\npart_{place} = {call}" if place else f"analysis = {call}\n{_LABELS}"
        )
    return "\n\n".join(blocks) + "\n"


def _keywords(analysis: Analysis, result: Clustered) -> dict[str, Any]:
    """Those of `lcviz.analyse`. The columns and components are always given, since their defaults may improve."""
    choices, dataset, usual = analysis.choices, analysis.dataset, Selection()
    selection, partition = choices.selection, choices.partition
    keywords: dict[str, Any] = {"columns": list(dataset.columns), "components": selection.components}
    keywords["clusters"] = partition.count
    for name in ("standardise", "log", "asinh", "weights", "known"):
        if getattr(selection, name) != getattr(usual, name):
            keywords[name] = getattr(selection, name)
    keywords["keep_gaps"] = selection.keeps_gaps
    if selection.rows is not None:
        keywords["rows"] = selection.rows.positions.tolist()
    keywords |= dict(partition.settings)
    if result.snapshot.phase != "done":  # It was stopped.
        keywords["max_iter"] = max(result.snapshot.iteration, 1)
    if choices.seed:
        keywords["random_state"] = choices.seed
    if partition.pins is not None:
        given = given_clusters(analysis)
        keywords["pins"] = {k: dataset.rows[given == k].tolist() for k in np.unique(given[given >= 0]).tolist()}
    elif partition.alternative:
        keywords["alternative"] = partition.alternative
    keywords["names"] = {k: name for k, name in enumerate(cluster_names(analysis, result.clustering)) if name}
    return keywords


def _literal(value: Any) -> str:
    """Lines break only between values, never inside a name."""
    if len(text := repr(value)) <= _LINE or not isinstance(value, dict | list | tuple):
        return text
    if isinstance(value, dict):
        return f"{{\n{_indented([f'{key!r}: {_literal(part)}' for key, part in value.items()])}\n}}"
    lines = [repr(value[0])]
    for part in map(repr, value[1:]):
        if len(lines[-1]) + len(part) > _LINE:
            lines.append(part)
        else:
            lines[-1] += f", {part}"
    return f"[\n{_indented(lines)}\n]"


def _indented(entries: Sequence[str]) -> str:
    return textwrap.indent("\n".join(f"{entry}," for entry in entries), "    ")
