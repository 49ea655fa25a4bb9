"""One density for each labelled group, and the ROC curve of two."""

from collections.abc import Sequence

import numpy as np
from scipy import stats
from sklearn.metrics import roc_curve

from lcviz.app.plots import marks
from lcviz.app.plots.mixture import Clustering, mixture_scene
from lcviz.app.plots.packing import Record
from lcviz.app.plots.scene import Coordinates
from lcviz.app.plots.surfaces import smoothed_surface, surface_of, tent_region
from lcviz.data.dataset import Dataset
from lcviz.estimators.classifier import LogConcaveClassifier, class_densities
from lcviz.estimators.two_groups import GroupComparison
from lcviz.style import MOST_POINTS, SHARES, some_of
from lcviz.text import shortened
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.solvers.snapshots import Snapshot

_PACE = (0.4, 0.01)  # Each frame stays long enough for its words to be read.
_NO_LABEL = 255
_LONGEST_NAME = 24
_RATES = np.linspace(0, 1, 101) ** 2  # Closest where a good curve is steep
_TICKS = [0, 0.25, 0.5, 0.75, 1]
_MOST_CORNERS = 1000


def group_scene(dataset: Dataset, coordinates: Coordinates) -> Record:
    return mixture_scene(dataset, coordinates) | {"pace": _PACE, "isGrouped": True}


def points_frame(names: Sequence[str], codes: Ints) -> Record:
    drawn = codes[some_of(len(codes), MOST_POINTS)]
    values = np.where(drawn < 0, _NO_LABEL, drawn).astype(np.uint8)
    labels = {"names": [shortened(name, _LONGEST_NAME) for name in names], "values": values}
    return {"labels": labels} | _words("The groups", "Each point has the colour of its label.")


def tents_frame(fits: Sequence[Snapshot], priors: Floats, codes: Ints, coordinates: Coordinates) -> Record:
    components = [surface_of(fit, coordinates, True) | {"region": tent_region(fit.tent(), coordinates)} for fit in fits]
    is_own = codes[some_of(len(codes), MOST_POINTS), None] == np.arange(len(fits))
    mixture = {"weights": priors.tolist(), "components": components, "shares": (255 * is_own).astype(np.uint8)}
    words = "Each is zero beyond its group's outermost points, so it cannot yet classify a new point there."
    return {"mixture": mixture} | _words("One tent per group", words)


def classifier_frame(
    model: LogConcaveClassifier, dataset: Dataset, is_wrong: Bools, coordinates: Coordinates
) -> Record:
    rows = Clustering(dataset, model.priors_, model.predict_proba, np.zeros(len(is_wrong), np.bool_))
    radii = np.sqrt(stats.chi2.ppf(SHARES, dataset.dimension)).tolist()
    components: list[Record | None] = []
    gaussians: list[Record | None] = []
    for density, _ in class_densities(model):
        if isinstance(density, Smoothed):
            components.append(smoothed_surface(density, coordinates))
            gaussians.append(None)
        else:
            root = density.whitening.inverse / coordinates.scale
            mean = coordinates.apply(density.whitening.centre)
            components.append(None)
            gaussians.append(
                {"mean": mean.tolist(), "root": (root if len(root) > 1 else abs(root)).tolist(), "radii": radii}
            )
    mixture = rows.record(coordinates) | {"components": components, "gaussians": gaussians}
    mixture["wrong"] = is_wrong[some_of(len(is_wrong), MOST_POINTS)]
    words = "Each is smoothed to predict new points. On the boundary, two groups are equally likely."
    return {"mixture": mixture} | _words("One density per group", words)


def _words(heading: str, words: str) -> Record:
    return {"story": f"<h3>{heading}</h3><p>{words}</p>", "caption": heading}


def empirical_roc(cases: tuple[Floats, Floats], controls: tuple[Floats, Floats]) -> Floats:
    """Its corners, from each group's (n, 1) points and weights."""
    values, weights = (np.concatenate(pair) for pair in zip(cases, controls, strict=True))
    corners = np.column_stack(
        roc_curve(np.arange(len(values)) < len(cases[0]), values[:, 0], sample_weight=weights)[:2]
    )
    return corners[np.unique(np.linspace(0, len(corners) - 1, _MOST_CORNERS).round().astype(int))]


def roc_picture(test: GroupComparison, observed: Floats, cases: str, has_band: bool) -> Record:
    """A panel and its key."""
    band = [marks.between(_RATES, *test.roc_interval(_RATES))] if has_band else []
    panel = marks.panel(
        marks.axis("false positive rate", (-0.01, 1.01), ticks=_TICKS),
        marks.axis("true positive rate", (-0.01, 1.01), ticks=_TICKS),
        marks.line([0, 1], [0, 1], "muted", 1, dashed=True),
        marks.polygons(band, "green", alpha=0.25),
        marks.lines([observed], "muted", 1.2),
        marks.line(np.r_[0, _RATES], np.r_[0, test.roc(_RATES)], "green"),
    )
    key = [
        marks.entry(f"ROC curve for {shortened(cases, _LONGEST_NAME)}", "green"),
        *[marks.entry("its 95% band", "green", "patch") | {"alpha": 0.25}] * has_band,
        marks.entry("the data's own curve", "muted"),
    ]
    return {"panel": panel | {"label": "ROC curve"}, "key": key}
