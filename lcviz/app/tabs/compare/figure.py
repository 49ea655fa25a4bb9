"""The Compare tab's picture as a figure for print."""

from typing import Any

from lcviz.analysis.density import estimator_at
from lcviz.analysis.race import Standing
from lcviz.analysis.value import Analysis
from lcviz.app.wire.records import Options
from lcviz.app.wire.scene import cut_position
from lcviz_core.errors import InputError
from lcviz_core.solvers.table import solvers_for

_EXACT = "triangulated"


def plot_race(analysis: Analysis, shown: Options, standings: dict[str, Standing], width: int) -> Any:
    from lcviz.estimators.plotting import drawn_density
    from lcviz.figures.options import PlotOptions
    from lcviz.figures.solvers import plot_solvers

    dataset = analysis.dataset
    methods = [solver.name for solver in solvers_for(dataset.dimension)]
    if not standings.keys() >= set(methods):
        raise InputError("The race was stopped before every solver had an estimate. Press Continue first.")
    estimates = {
        method: drawn_density(estimator_at(analysis, method, standings[method].snapshot), dataset.points)
        for method in methods
    }
    is_finished = all(standing.is_finished for standing in standings.values())
    title = dataset.title if is_finished else f"{dataset.title}, stopped before the end"
    options = PlotOptions(title=title, width=width, points=shown["points"])
    at = cut_position(dataset.points, shown["axis"], shown["cut"])
    return plot_solvers(estimates, _EXACT, shown["view"], options, shown["axis"], at)
