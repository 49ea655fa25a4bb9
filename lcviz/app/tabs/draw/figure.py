"""The Draw tab's picture as a figure for print."""

from typing import Any

from lcviz.estimators.density import LogConcaveDensity
from lcviz_core.arrays import Floats


def plot_board(points: Floats, width: int) -> Any:
    from lcviz.estimators.plotting import drawn_density
    from lcviz.figures.densities import plot_density
    from lcviz.figures.options import PlotOptions

    estimate = LogConcaveDensity(preset="quick").fit(points)
    return plot_density(drawn_density(estimate, points), "density", PlotOptions(width=width))
