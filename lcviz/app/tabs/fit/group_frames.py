"""The runs on labelled data: one density for each group, and the ROC curve of two."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lcviz.analysis.clustering import Clustering
from lcviz.analysis.density import estimate
from lcviz.analysis.groups import Groups, cases_code, groups_of, iter_classifier, iter_comparison, unlabelled_note
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.recording import Step, Steps
from lcviz.app.tabs.fit.roc import roc_picture
from lcviz.app.wire.mixture import assigned_rows, component, gaussian, mixture_scene
from lcviz.app.wire.records import Frame, Mixture, PlainPart
from lcviz.app.wire.scene import Coordinates
from lcviz.app.wire.surfaces import smoothed_surface
from lcviz.data.dataset import Dataset, row_numbers
from lcviz.estimators.classifier import LogConcaveClassifier, class_densities
from lcviz.estimators.two_groups import GroupComparison
from lcviz.style import MOST_POINTS, SHARES, subsample
from lcviz.text import shortened
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.compute.lazy import last_of
from lcviz_core.density.closed_form import FiniteMixture, PowerProduct
from lcviz_core.density.line import line_of
from lcviz_core.density.regions import outlines, pieces, regions_of
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.solvers.snapshots import Snapshot

MOST_DRAWN_GROUPS = 12  # There are no more colours.
ROWS_A_STEP = 2000  # So many are classified between two checkpoints.
_BAND_EVERY = 200  # Resamples. Each new band costs as much as some tens of them.
_CURVE_POINTS = 200
_PACE = (0.4, 0.01)  # Each frame stays long enough for its words to be read.
_NO_LABEL = 255
_LONGEST_NAME = 24


class Grouped(NamedTuple):
    classifier: LogConcaveClassifier
    sizes: tuple[float, ...]  # Each group's rows, counted by their weights
    errors: tuple[float, ...]  # Those of them that are classified as another's
    notes: tuple[str, ...]  # Plain text
    can_be_compared: bool


class Compared(NamedTuple):
    cases: str
    controls: str
    test: GroupComparison
    picture: PlainPart


def group_steps(analysis: Analysis) -> Steps:
    """Three frames: the points, each group's tent, and the classifier. Only the last has a result, a Grouped."""
    dataset, coordinates = analysis.dataset, Coordinates.of(analysis)
    yield mixture_scene(dataset, coordinates) | {"pace": _PACE, "isGrouped": True}
    groups = groups_of(analysis, MOST_DRAWN_GROUPS)
    steps = iter_classifier(analysis, groups)
    yield _step(partial(_points_frame, groups))
    last = last_of(steps)
    classifier = last.classifier
    assert classifier is not None
    if not last.notes:  # A group that is too small or flat has no tent.
        tents = [estimate(*groups.sample(code), preset="quick") for code in range(len(groups.names))]
        yield _step(partial(_tents_frame, tents, classifier.priors_, groups.codes, coordinates))
    predicted = []
    for start in range(0, len(dataset.points), ROWS_A_STEP):
        predicted.append(classifier.predict_log_proba(dataset.points[start : start + ROWS_A_STEP]).argmax(axis=1))
        checkpoint()
    is_wrong = (np.concatenate(predicted) != groups.codes) & (groups.codes >= 0)
    sizes, errors = (tuple(groups.totals(rows).tolist()) for rows in (groups.codes >= 0, is_wrong))
    notes = [*last.notes, unlabelled_note(analysis, groups)]
    if last.far_rows:
        where = row_numbers(dataset.table, dataset.rows[sorted(last.far_rows)])
        notes.append(f"Check {where} for a mistake. Values so far out distort a group's density.")
    result = Grouped(classifier, sizes, errors, tuple(filter(None, notes)), groups.can_be_compared)
    yield _step(partial(_classifier_frame, classifier, dataset, is_wrong, coordinates), result)


def iter_compared(analysis: Analysis) -> Iterator[Compared]:
    """After each resample."""
    groups = groups_of(analysis)
    steps, code = iter_comparison(analysis, groups), cases_code(analysis, groups)
    cases, controls = groups.names[code], groups.names[1 - code]
    picture = None
    for test in steps:
        has_band = test.done % _BAND_EVERY == 0 or test.done == test.total
        if has_band or picture is None:
            picture = roc_picture(test, shortened(cases, _LONGEST_NAME), has_band)
        yield Compared(cases, controls, test, picture)


def _step(frame: Callable[[int], Frame], result: Any = None) -> Step:
    return Step(frame, result, is_key=True)


def _points_frame(groups: Groups, step: int) -> Frame:
    drawn = groups.codes[subsample(len(groups.codes), MOST_POINTS)]
    names = [shortened(name, _LONGEST_NAME) for name in groups.names]
    values = np.where(drawn < 0, _NO_LABEL, drawn).astype(np.uint8)
    frame = _words(step, "The groups", "Each point has the colour of its label.")
    return frame | {"labels": {"names": names, "values": values}}


def _tents_frame(fits: Sequence[Snapshot], priors: Floats, codes: Ints, coordinates: Coordinates, step: int) -> Frame:
    is_own = codes[subsample(len(codes), MOST_POINTS), None] == np.arange(len(fits))
    components = [component(fit, coordinates) for fit in fits]
    mixture = Mixture(weights=priors.tolist(), components=components, shares=(255 * is_own).astype(np.uint8))
    words = "Each is zero beyond its group's outermost points, so a new point there has no group yet."
    return _words(step, "A first estimate for each group", words) | {"mixture": mixture}


def _classifier_frame(
    model: LogConcaveClassifier, dataset: Dataset, is_wrong: Bools, coordinates: Coordinates, step: int
) -> Frame:
    rows = Clustering(dataset, model.priors_, model.predict_proba, np.zeros(len(is_wrong), np.bool_))
    densities = [density for density, _ in class_densities(model)]
    mixture = assigned_rows(rows, coordinates) | {
        "components": [
            smoothed_surface(each, coordinates) if isinstance(each, Smoothed) else None for each in densities
        ],
        "gaussians": [
            gaussian(each.whitening.centre, each.whitening.inverse, coordinates)
            if isinstance(each, PowerProduct)
            else None
            for each in densities
        ],
        "outlines": [
            _outlines(each, prior, coordinates) if isinstance(each, FiniteMixture) else None
            for each, prior in zip(densities, model.priors_, strict=True)
        ],
        "wrong": is_wrong[subsample(len(is_wrong), MOST_POINTS)],
    }
    words = "Each is smoothed to predict new points. On the boundary, two groups are equally likely."
    return _words(step, "One density per group", words) | {"mixture": mixture}


def _outlines(density: FiniteMixture, prior: float, coordinates: Coordinates) -> list[Floats] | None:
    """Of an automatic density, which has no planes that the browser could draw it from. None in 3-D."""
    if density.dimension == 1:
        # The nodes follow the draws too, since such a density may be very narrow beside the range of the data.
        low, high = coordinates.extent.min(), coordinates.extent.max()
        quantiles = line_of(density).ppf(np.linspace(0.001, 0.999, _CURVE_POINTS)).clip(low, high)
        x = np.union1d(np.linspace(low, high, _CURVE_POINTS), quantiles)[:, None]
        curve = np.column_stack([coordinates.apply(x), prior * np.exp(density.log_density(x))])
        return [np.vstack([curve[0] * [1, 0], curve, curve[-1] * [1, 0]])]
    if density.dimension > 2:
        return None
    lines = outlines(density, regions_of(density).levels(np.array(SHARES)))
    return [coordinates.apply(piece) for line in lines for piece in pieces(line) if len(piece)]


def _words(step: int, heading: str, words: str) -> Frame:
    return {"step": step, "story": f"<h3>{heading}</h3><p>{words}</p>", "caption": heading}
