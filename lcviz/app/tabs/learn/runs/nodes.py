"""The same sample fitted on ever more nodes, beside the error with which nodes integrate."""

from functools import cache

import numpy as np

from lcviz.analysis.density import estimate
from lcviz.analysis.experiments import integration_errors, timed_fit
from lcviz.app.runtime.recording import Steps
from lcviz.app.tabs.fit.frames import Frames
from lcviz.app.tabs.learn.runs.common import SWEEP_PACE, SetUp, analysis_of, sample, shown
from lcviz.app.wire import marks
from lcviz.app.wire.records import MarkChart
from lcviz.app.wire.scene import Coordinates, scene_of
from lcviz.data.generators import generate

_SIZE, _REPEATS = 200, 12
_DENSITIES = 2.0 ** np.arange(-5, 2)
_COUNTS = np.geomspace(100, 10_000, 9).round()
_RULES = {"paper": ("the paper's grid", "orange"), "default": ("our nodes", "accent"), "random": ("at random", "muted")}


def set_up(preset: str, seed: int) -> SetUp:
    return sample("normal", _SIZE, seed, 2) | {"solver.preset": preset, "fit.nodes": True}


@cache
def _errors() -> MarkChart:
    tents = [estimate(generate("normal", _SIZE, 2, seed).points).tent() for seed in range(_REPEATS)]
    errors = [integration_errors(tents, int(count)) for count in _COUNTS]
    panel = marks.panel(
        marks.axis("number of nodes", (80, 12_000), log=True, ticks=[100, 1000, 10_000]),
        marks.axis("error of the integral", (2e-5, 0.3), log=True),
        *(marks.line(_COUNTS, [each[rule] for each in errors], colour) for rule, (_, colour) in _RULES.items()),
    )
    return marks.chart([panel], [marks.entry(*each) for each in _RULES.values()], stacked=False)


def steps(preset: str, seed: int) -> Steps:
    analysis = analysis_of(set_up(preset, seed))
    points, coordinates = analysis.dataset.points, Coordinates.of(analysis)
    yield scene_of(analysis.dataset, coordinates) | {"pace": (0.8, SWEEP_PACE[1])}
    best = timed_fit(points, method="triangulated").fit.objective
    for density in _DENSITIES:
        fit = timed_fit(points, preset=preset, grid_density=density).fit
        frame, count = Frames(coordinates).of(fit, 0), len(fit.whitened_nodes)
        figures = {
            "nodes": f"{count:,}",
            "hyperplanes": str(fit.n_pieces),
            "log-likelihood lost": f"{best - fit.objective:.2f}",
        }
        here = marks.line(count, (1e-6, 1), "ink", 1.5, dashed=True)
        frame |= {"chart": _errors(), "overlays": [[here]], "card": marks.card_html(figures)}
        yield shown(frame | {"clock": f"on {count:,} nodes"})
