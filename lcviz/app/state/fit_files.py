"""The contents of the files that the Fit tab offers."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lcviz.data.dataset import Dataset
from lcviz.data.export import model_bytes, table_bytes, with_results
from lcviz.estimators.density import LogConcaveDensity

N_DRAWS = 10_000

# From a fit, its data, and whether smoothing is on.
Maker = Callable[[LogConcaveDensity, Dataset, bool], bytes]

_SCRIPT = '''"""The fit that was on screen in lcviz. Running this writes its picture to lcviz-fit.html."""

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


def densities(fit: LogConcaveDensity, dataset: Dataset, smoothed: bool) -> bytes:
    """The user's table, with the density at each row that was used."""
    log_density = fit.score_samples(dataset.named_points())
    results = {"density": np.exp(log_density), "log_density": log_density}
    if smoothed:
        results["smoothed_log_density"] = fit.smoothed().score_samples(dataset.named_points())
    return table_bytes(with_results(dataset, results), ".csv")


def draws(fit: LogConcaveDensity, dataset: Dataset, smoothed: bool) -> bytes:
    """New points, under the names of the coordinates."""
    points = (fit.smoothed() if smoothed else fit).sample(N_DRAWS, random_state=0)
    return table_bytes(pd.DataFrame(points, columns=list(dataset.names)), ".csv")


def model(fit: LogConcaveDensity, dataset: Dataset, _smoothed: bool) -> bytes:
    """A file for `lcviz.load`, with the column names and the projection. It can be smoothed after loading."""
    return model_bytes(fit, dataset)


def script(dataset: Dataset, arguments: dict[str, Any], step: int | None, smoothed: bool) -> bytes:
    """Python that repeats a run, to its end or to a step. It holds the points, to the last digit."""
    weighted = dataset.weights is not None
    table = np.column_stack([dataset.points, dataset.weights]) if dataset.weights is not None else dataset.points
    data = "X, sample_weight=table[:, -1]" if weighted else "X"
    text = _SCRIPT.format(
        dimension=dataset.dimension,
        names=list(dataset.names),
        arguments=", ".join(f"{name}={value!r}" for name, value in arguments.items()),
        fitting=(_TO_THE_END if step is None else _TO_A_STEP).format(data=data, step=step),
        drawn="estimator.smoothed()" if smoothed else "estimator",
        rows="\n".join(",".join(map(repr, row)) for row in table.tolist()),
    )
    return text.encode()
