"""The course: for each lesson its run, its controls, and the set-up that it hands to the other tabs.

A lesson's words are in `words/`, under its key. The app and the static site both read this table.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from lcviz.app.runtime.kernels import Need
from lcviz.app.runtime.link_fields import as_text
from lcviz.app.runtime.recording import Steps
from lcviz.app.tabs.draw.board import rules_for
from lcviz.app.tabs.learn.runs import (
    any_data,
    bandwidth,
    certificate,
    chord,
    cut,
    kinks,
    mixtures,
    nodes,
    planes,
    poles,
    rate,
    soft_max,
    sweeps,
    wrong_model,
)
from lcviz.app.tabs.learn.runs.common import SetUp, sample
from lcviz.app.ui.html import busy_html
from lcviz.app.wire import marks
from lcviz.app.wire.records import Options
from lcviz_core.warmup import CERTIFICATE, MIXTURE


@dataclass(frozen=True)
class Lesson:
    """The names in `inputs`, `layers` and `grip` are those of `LearnDisplay`'s settings."""

    title: str
    idea: str
    steps: Callable[..., Steps]
    options: Options  # Of its picture. With `steps`, the player is on show.
    set_up: Callable[[Any], SetUp]  # From the settings
    inputs: tuple[str, ...] = ()  # The arguments of `steps`
    layers: tuple[str, ...] = ()  # The browser applies these by itself.
    grip: str = ""  # It holds the places of the handles.
    presets: Mapping[str, Callable[[], tuple[float, ...]]] = field(default_factory=dict)  # Buttons that place them
    again: str = "New sample"  # The button for the next seed
    tabs: tuple[str, ...] = ("fit", "compare")
    dimension: int = 1  # Unless it is an input
    jobs: tuple[str, ...] = ("auto",)  # Whose kernels it needs
    is_sweep: bool = False  # If so, the player follows the fits as they come.

    @property
    def settings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, (*self.inputs, *self.layers, self.grip))))

    def inputs_from(self, settings: Any) -> dict[str, Any]:
        return {name: getattr(settings, name) for name in self.inputs}

    def needs(self, settings: Any) -> list[Need]:
        return [(self.inputs_from(settings).get("dimension", self.dimension), job) for job in self.jobs]

    def options_from(self, settings: Any) -> Options:
        layers: Any = {name: getattr(settings, name) for name in self.layers}
        if self.grip:
            layers["places"] = as_text(getattr(settings, self.grip))
        return Options(picture=self.options["picture"], steps=False) | self.options | layers


_CELLS = Options(picture="fit", view="cells", points=True, square=True, fixed=True, steps=True)
_MARKS, _SWEEP = Options(picture="marks"), Options(picture="marks", steps=True)
_BOTH = ("sparse", "triangulated")


def _few_points(_: Any) -> SetUp:
    return sample("normal", 30, 0, dimension=2) | {"fit.view_2d": "tent"}


_ESTIMATE = {
    "log-concave": Lesson(
        "Log-concave",
        "The log density never dips below a chord.",
        chord.steps,
        Options(picture="chord", handles={"noun": "Chord end", "moves": "x", "spans": [chord.REACH, (0, 1)]}),
        lambda settings: sample(settings.shape, chord.SIZE, settings.seed),
        ("shape", "seed"),
        grip="chord",
    ),
    "tent": Lesson(
        "The tent",
        "The estimate is a tent over poles at the data.",
        poles.steps,
        Options(
            picture="poles",
            handles={"noun": "Pole", "moves": "y", "spans": [poles.SPAN, poles.REACH], "across": poles.PLACES},
        ),
        _few_points,
        grip="poles",
        presets={"Show the best tent": poles.best_heights, "Start again": lambda: poles.FIRST_HEIGHTS},
    ),
    "board": Lesson(
        "Your points",
        "Draw data on a line, and the estimate follows.",
        poles.steps,
        Options(picture="board", handles=rules_for(1)),
        lambda settings: {"dimension": 1, "points": settings.points} if len(set(settings.points)) > 1 else {},
        grip="points",
        presets={"Two groups": lambda: (1.2, 1.6, 1.9, 2.1, 2.6, 7.3, 7.9, 8.1, 8.4, 8.9), "Clear": tuple},
    ),
    "bandwidth": Lesson(
        "No bandwidth",
        "Unlike a kernel estimate, it has nothing to tune.",
        bandwidth.steps,
        Options(picture="kernel"),
        lambda settings: sample(bandwidth.GENERATOR, bandwidth.SIZE, settings.seed),
        ("seed",),
        ("bandwidth",),
    ),
    "wrong-model": Lesson(
        "Wrong model",
        "With two peaks or heavy tails, it finds the nearest log-concave density.",
        wrong_model.steps,
        _MARKS,
        lambda settings: sample(settings.truth, settings.truth_size, settings.seed),
        ("truth", "truth_size", "seed"),
        tabs=("fit", "cluster"),
    ),
    "rate": Lesson(
        "More data",
        "The error falls as fast as a well-tuned kernel estimate's.",
        rate.steps,
        _MARKS,
        lambda settings: sample(rate.GENERATOR, settings.size, settings.seed),
        ("size", "seed"),
    ),
}
_EXACT = {
    "kinks": Lesson(
        "Kinks",
        "When the tent's triangles change, the likelihood has a corner.",
        kinks.steps,
        Options(picture="kinks"),
        _few_points,
        layers=("height",),
        dimension=2,
        jobs=("triangulated",),
    ),
    "zigzag": Lesson(
        "Zigzag",
        "The exact method crosses those corners again and again.",
        kinks.zigzag_steps,
        Options(picture="kinks", steps=True),
        _few_points,
        ("seed",),
        again="New start",
        tabs=("compare",),
        dimension=2,
        jobs=("triangulated",),
    ),
    "polygon": Lesson(
        "The 25-gon",
        "A flat roof takes 23 triangles, or one plane.",
        planes.polygon_steps,
        _CELLS | {"picture": "pair"},
        lambda settings: planes.polygon_sample(settings.corners),
        ("corners",),
        dimension=2,
        jobs=_BOTH,
    ),
}
_SPARSE = {
    "soft-max": Lesson(
        "Soft max",
        "Rounding off the tent's edges makes the likelihood smooth.",
        soft_max.steps,
        Options(picture="softMax"),
        lambda _: (
            sample(soft_max.GENERATOR, soft_max.SIZE, soft_max.SEED) | {"solver.gamma": 0.1, "fit.panel": "settings"}
        ),
        layers=("gamma",),
    ),
    "nodes": Lesson(
        "Nodes",
        "The integral becomes a sum over fixed points. Too few give a worse fit.",
        nodes.steps,
        _CELLS | {"picture": "marks", "nodes": True, "points": False},
        lambda settings: nodes.set_up(settings.preset, settings.seed),
        ("preset", "seed"),
        dimension=2,
        jobs=_BOTH,
    ),
    "start": Lesson(
        "The start",
        "A few very smooth planes give the first guess.",
        planes.start_steps,
        _CELLS | {"points": False, "contours": True},
        lambda settings: planes.start_sample(settings.start, settings.seed),
        ("start", "seed"),
        dimension=2,
    ),
    "pruning": Lesson(
        "Pruning",
        "Planes that lose their cells are dropped.",
        planes.pruning_steps,
        _CELLS,
        lambda settings: planes.pruning_sample(settings.seed),
        ("seed",),
        dimension=2,
    ),
    "cells": Lesson(
        "Cells in 3-D",
        "In space, each plane owns a convex polyhedron.",
        partial(planes.pruning_steps, dimension=3),
        _CELLS | {"points": False},
        lambda settings: planes.pruning_sample(settings.seed, 3) | {"fit.shaded": settings.shaded},
        ("seed",),
        ("cut", "spread", "shaded"),
        dimension=3,
    ),
}
_COST = {
    "grid": Lesson(
        "Grid density",
        "More nodes take more time, and help less and less.",
        sweeps.grid_steps,
        _SWEEP,
        lambda settings: sample("normal", sweeps.GRID_SIZE, 0, settings.dimension) | {"fit.panel": "settings"},
        ("dimension",),
        jobs=("sparse",),
        is_sweep=True,
    ),
    "growth": Lesson(
        "Growth",
        "How pieces, time and error grow with n, for both methods.",
        sweeps.growth_steps,
        _SWEEP,
        lambda settings: sample("normal", 400, 0, settings.dimension),
        ("dimension",),
        jobs=_BOTH,
        is_sweep=True,
    ),
    "certificate": Lesson(
        "Certificate",
        "A proof of how close a fit is to the best possible.",
        certificate.steps,
        _SWEEP,
        lambda settings: certificate.set_up(settings.preset, settings.seed),
        ("preset", "seed"),
        dimension=2,
        jobs=("sparse", CERTIFICATE),
    ),
}
_CLUSTERS = {
    "mixtures": Lesson(
        "Mixtures",
        "Skewed clusters are not ellipses.",
        mixtures.steps,
        Options(
            picture="rivals",
            axes=[marks.axis(name, mixtures.SPAN) for name in ("x1", "x2")],
            gaussian=True,
            boundary=True,
            errors=True,
            handles={"noun": "Cluster", "moves": "xy", "spans": [mixtures.SPAN, mixtures.SPAN]},
            unfitted=busy_html("Both mixtures are fitted once the clusters rest."),
        ),
        lambda settings: sample("skewed-clusters", 500, settings.seed, dimension=2),
        ("skew", "centres", "seed"),
        grip="centres",
        presets={"Back to back": lambda: mixtures.FIRST_CENTRES, "Apart": lambda: (3.2, 3.8, 7.2, 3.8)},
        tabs=("cluster",),
        dimension=2,
        jobs=(MIXTURE,),
    ),
    "cut": Lesson(
        "A cut",
        "Any single group of points can be cut in two, and that does not make two clusters.",
        cut.steps,
        Options(picture="cluster", view="contours", boundary=True),
        lambda settings: sample("two-modes" if settings.distance else "normal", 500, settings.seed, 2),
        ("distance", "seed"),
        tabs=("cluster",),
        dimension=2,
        jobs=(MIXTURE,),
    ),
}
_BEYOND = {
    "any-data": Lesson(
        "Any data",
        "If one log-concave density does not fit, a weighted sum of several can.",
        any_data.steps,
        _MARKS,
        lambda settings: sample(settings.truth, settings.truth_size, settings.seed) | {"fit.automatic": True},
        ("truth", "truth_size", "seed"),
        tabs=("fit",),
        jobs=("auto", MIXTURE),
    ),
}
CHAPTERS = {
    "The estimate": _ESTIMATE,
    "The exact method": _EXACT,
    "The sparse method": _SPARSE,
    "Cost and proof": _COST,
    "Clusters": _CLUSTERS,
    "Beyond log-concavity": _BEYOND,
}
LESSONS = {key: lesson for chapter in CHAPTERS.values() for key, lesson in chapter.items()}
