"""Many fits, one a frame: on ever more nodes, and on ever larger samples."""

from collections.abc import Mapping, Sequence

import numpy as np

from lcviz.analysis.experiments import timed_fit
from lcviz.app.runtime.recording import Step, Steps
from lcviz.app.tabs.learn.runs.common import SWEEP_PACE, shown
from lcviz.app.wire import marks
from lcviz.app.wire.records import PlainAxis, PlainPanel
from lcviz.app.wire.scene import blank_scene
from lcviz.data.generators import generate
from lcviz.text import signed
from lcviz_core.density.functionals import squared_hellinger

GRID_SIZE = 1000
SIZES = tuple(25 * 2**power for power in range(10))
_DENSITIES = 2.0 ** np.arange(-5, 4)
_MOST_TRIANGULATED = {1: 800, 2: 800, 3: 400}  # It takes seconds here, and each doubling four times as long.
_POWERS = [10.0**power for power in range(-6, 6)]
_COLOURS = ("accent", "orange")

Results = dict[str, list[tuple[float, ...]]]  # For each method: the value that is swept, and then each measure


def _panel(x: PlainAxis, label: str, results: Results, column: int, log: bool) -> PlainPanel:
    curves = [np.array(rows).reshape(-1, 4)[:, [0, column]].T for rows in results.values()]
    values = np.concatenate([y for _, y in curves])
    if log:
        span = 10 ** np.floor(np.log10(values.min())), 10 ** np.ceil(np.log10(1.1 * values.max()))
        y = marks.axis(label, span, log=True, ticks=_POWERS)
    else:
        room = 0.08 * max(np.ptp(values), 1)
        y = marks.axis(label, (values.min() - room, values.max() + room))
    drawn = (
        draw(swept, own, colour)
        for (swept, own), colour in zip(curves, _COLOURS, strict=True)
        for draw in (marks.line, marks.dots)
    )
    return marks.panel(x, y, *drawn)


def _step(x: PlainAxis, measures: Mapping[str, bool], results: Results, clock: str, card: str) -> Step:
    """`measures` says of each whether its axis is logarithmic."""
    panels = [_panel(x, label, results, column, log) for column, (label, log) in enumerate(measures.items(), 1)]
    for panel in panels[:-1]:
        panel["axes"][0] = x | {"label": ""}
    key = [marks.entry(name, colour) for name, colour in zip(results, _COLOURS, strict=True)]
    return shown({"step": 0, "chart": marks.chart(panels, key), "card": card, "clock": clock})


def grid_steps(dimension: int) -> Steps:
    yield blank_scene(SWEEP_PACE)
    points, presets = generate("normal", GRID_SIZE, dimension).points, {"ours": "default", "the paper's": "paper"}
    results: Results = {name: [] for name in presets}
    timed_fit(points[:50], preset="paper")  # So that no timed fit waits for the compiler
    axis = marks.axis("number of nodes", (100, 400_000), log=True, ticks=_POWERS)
    for density in _DENSITIES:
        for name, preset in presets.items():
            fit, seconds = timed_fit(points, method="sparse", preset=preset, grid_density=density)
            results[name].append((len(fit.whitened_nodes), fit.objective, seconds, fit.n_pieces))
        card = marks.card_html(
            {name: signed(rows[-1][1], ",.2f") for name, rows in results.items()}, "Log-likelihoods."
        )
        measures = {"log-likelihood": False, "seconds": True, "hyperplanes": False}
        yield _step(axis, measures, results, f"at density {density:.2g}×", card)


def growth_steps(dimension: int) -> Steps:
    yield blank_scene(SWEEP_PACE)
    results: Results = {"sparse": [], "triangulated": []}
    axis = marks.axis("number of points n", (20, 16_000), log=True, ticks=_POWERS)
    for size in SIZES:
        points, truth, _ = generate("normal", size, dimension)
        assert truth is not None
        for method in list(results)[: 1 + (size <= _MOST_TRIANGULATED[dimension])]:
            fit, seconds = timed_fit(points, method=method)
            error = squared_hellinger(fit.tent(), truth, np.random.default_rng(0))
            results[method].append((size, fit.n_pieces, seconds, error))
        powers = {f"{method} time": _power(rows) for method, rows in results.items()}
        card = marks.card_html(powers, "How the time grows with n, judged from the last four fits.")
        yield _step(axis, {"pieces": True, "seconds": True, "Hellinger²": True}, results, f"at n = {size:,}", card)


def _power(rows: Sequence[tuple[float, ...]]) -> str:
    sizes, _, seconds, _ = np.log(rows[-4:]).T
    return f"n<sup>{signed(np.polyfit(sizes, seconds, 1)[0], '.1f')}</sup>" if len(sizes) == 4 else "…"
