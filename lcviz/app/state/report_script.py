"""Python that repeats a cluster analysis."""

import textwrap
from collections.abc import Sequence

import numpy as np

from lcviz.data.dataset import Dataset
from lcviz.data.frames import FRAME_FORMAT
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz_core.arrays import Ints

_FROM_A_FILE = """\
# Read the table as lcviz did. To start from a DataFrame of your own, replace this line.
table = lcviz.read_table({arguments})
"""
_FROM_A_FRAME = "# `table` is a DataFrame of the data: {title!r}.\n"
_PCA = """\
X = X - np.average(X, axis=0, weights=weights)
{scaling}axes = np.linalg.svd(X * np.sqrt(weights)[:, None], full_matrices=False).Vh[{rows}]
X = X @ (axes * np.sign(axes[range({count}), np.abs(axes).argmax(axis=1)])[:, None]).T  # {names}
"""
_SCALING = "X = X / np.where(np.ptp(X, axis=0) > 0, np.sqrt(np.average(X**2, axis=0, weights=weights)), 1)\n"


def script(dataset: Dataset, mixture: LogConcaveMixture, known: Ints | None, alternative: int) -> str:
    """It leaves `labels`, with the cluster of each row that was used, numbered from 1."""
    defaults = LogConcaveMixture().get_params()
    arguments = (
        f"{name}={value!r}"
        for name, value in mixture.get_params().items()
        if name == "n_components" or (value != defaults[name] and name not in ("progress", "n_jobs"))
    )
    text = f"import numpy as np\nimport lcviz\n\n{_reading(dataset)}{_preparing(dataset)}\n"
    data = "X" + ", sample_weight=weights" * (dataset.weights is not None)
    if known is not None and (known >= 0).any():
        text += "known = np.full(len(X), -1)\n"
        for cluster in np.unique(known[known >= 0]):
            text += f"known[{_listing(np.flatnonzero(known == cluster).tolist())}] = {cluster}\n"
        data += ", known_labels=known"
    text += f"mixture = lcviz.LogConcaveMixture({', '.join(arguments)})\nlabels = mixture.fit_predict({data}) + 1\n"
    return text + f"mixture = mixture.alternatives()[{alternative}]\nlabels = mixture.predict(X) + 1\n" * bool(
        alternative
    )


def _reading(dataset: Dataset) -> str:
    if (reading := dataset.table.reading) is None or reading.format == FRAME_FORMAT:
        return _FROM_A_FRAME.format(title=dataset.title)
    options = (f"{name}={value!r}" for name, value in vars(reading.options).items() if value not in (None, ()))
    return _FROM_A_FILE.format(arguments=", ".join([repr(dataset.title), *options]))


def _preparing(dataset: Dataset) -> str:
    projection, weights = dataset.projection, dataset.weight_column
    text = f"columns = {_listing(list(dataset.columns))}\n"
    text += f"rows = table.dropna(subset={'columns' if weights is None else f'[*columns, {weights!r}]'})\n"
    if weights is not None:
        text += f"rows = rows[rows[{weights!r}] > 0]\nweights = rows[{weights!r}].to_numpy(float)\n"
    text += "X = rows[columns].to_numpy(float, copy=True)\n"
    if projection is None:
        return text
    for axis, transform in enumerate(projection.transforms):
        if transform is not None:
            call = (
                f"log(X[:, {axis}])" if transform.kind == "log" else f"arcsinh(X[:, {axis}] / {transform.cofactor!r})"
            )
            text += f"X[:, {axis}] = np.{call}\n"
    if projection.is_pca:
        rows = [int(name.removeprefix("PC")) - 1 for name in projection.names]
        text += "weights = np.ones(len(X))\n" * (weights is None)
        text += _PCA.format(
            scaling=_SCALING * bool((projection.scale != 1).any()),
            rows=rows,
            count=len(rows),
            names=", ".join(projection.names),
        )
    return text


def _listing(values: Sequence[object]) -> str:
    """Lines break only between the values, never inside a name."""
    lines = [""]
    for value in values:
        lines += [""] * (len(lines[-1]) > 90)
        lines[-1] += f"{value!r}, "
    return (
        f"[{lines[0][:-2]}]"
        if len(lines) == 1
        else "[\n" + textwrap.indent("\n".join(map(str.rstrip, lines)), "    ") + "\n]"
    )
