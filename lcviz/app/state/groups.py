"""The Fit tab's work on labelled data: one density for each group, and the comparison of two."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from lcviz.app.plots import groups as plots
from lcviz.app.plots.packing import Record
from lcviz.app.plots.scene import Coordinates
from lcviz.app.state.runs import Step, Steps
from lcviz.data.dataset import Dataset, row_numbers
from lcviz.data.errors import counted, quoted
from lcviz.data.export import table_bytes, with_results
from lcviz.estimators.classifier import LogConcaveClassifier, class_columns
from lcviz.estimators.density import LogConcaveDensity
from lcviz.estimators.two_groups import GroupComparison, iter_compare_groups
from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.checks import is_full_rank
from lcviz_core.errors import InputError

MOST_GROUPS = 12  # There are no more colours.
_ROWS_A_STEP = 2000  # Classified between two pauses
_BAND_EVERY = 200  # Resamples. Each new band costs as much as some tens of them.


class Groups(NamedTuple):
    names: list[str]  # Sorted, as the classifier's are
    codes: Ints  # (n,), -1 for a row without a label
    points: Floats
    weights: Floats

    def sample(self, code: int) -> tuple[Floats, Floats]:
        return self.points[self.codes == code], self.weights[self.codes == code]


class Grouped(NamedTuple):
    done: int
    total: int
    classifier: LogConcaveClassifier | None = None  # This and the rest are there at the end.
    sizes: tuple[int, ...] = ()  # Each group's rows
    errors: tuple[int, ...] = ()  # Those of them that are classified as another's
    notes: tuple[str, ...] = ()  # Plain text


class Compared(NamedTuple):
    cases: str
    controls: str
    test: GroupComparison
    auc_interval: tuple[float, float] | None  # None until there are enough resamples
    picture: Record


def groups_of(dataset: Dataset) -> Groups:
    labels = np.asarray(dataset.labels)
    codes, names = pd.factorize(np.where(labels == "", None, labels), sort=True)  # type: ignore[call-overload]
    if not 2 <= len(names) <= MOST_GROUPS:
        raise InputError(
            f"The rows have {counted(len(names), 'different label')}, and from 2 to {MOST_GROUPS} groups can be drawn. "
            "Choose another column under Labels, or untick Groups."
        )
    weights = np.ones(len(labels)) if dataset.weights is None else dataset.weights
    return Groups(list(names), codes, dataset.points, weights)


def group_steps(dataset: Dataset) -> Steps:
    """Three frames: the points, each group's tent, and the classifier. The result is a Grouped."""
    coordinates = Coordinates.of(dataset)
    yield plots.group_scene(dataset, coordinates)
    groups = groups_of(dataset)
    steps = LogConcaveClassifier().iter_fit(
        dataset.named_points(), np.asarray(dataset.labels), groups.weights * (groups.codes >= 0)
    )
    progress = Grouped(0, 1)
    yield _step(progress, partial(plots.points_frame, groups.names, groups.codes))
    for last in steps:
        yield _step(progress := Grouped(last.done, last.total + len(groups.names) + 1))
    tents = []
    for code in range(0 if last.notes else len(groups.names)):  # A group that is too small or flat has no tent.
        for snapshot in LogConcaveDensity(preset="quick").iter_fit(*groups.sample(code)):  # noqa: B007
            yield None
        tents.append(snapshot)
        yield _step(progress := progress._replace(done=progress.done + 1))
    classifier = last.classifier
    assert classifier is not None
    if tents:
        yield _step(progress, partial(plots.tents_frame, tents, classifier.priors_, groups.codes, coordinates), 1)
    predicted = []
    for start in range(0, len(dataset.points), _ROWS_A_STEP):
        predicted.append(classifier.predict_log_proba(dataset.points[start : start + _ROWS_A_STEP]).argmax(axis=1))
        yield None
    is_wrong = (np.concatenate(predicted) != groups.codes) & (groups.codes >= 0)
    sizes, errors = (
        tuple(np.bincount(groups.codes[rows], minlength=len(groups.names)).tolist())
        for rows in (groups.codes >= 0, is_wrong)
    )
    result = Grouped(
        progress.total, progress.total, classifier, sizes, errors, last.notes + _remarks(dataset, groups, last.far_rows)
    )
    yield _step(result, partial(plots.classifier_frame, classifier, dataset, is_wrong, coordinates), 1 + bool(tents))


def _step(result: Grouped, frame: Callable[[], Record] | None = None, number: int = 0) -> Step:
    return Step(frame, lambda: result, is_key=True, number=number)


def _remarks(dataset: Dataset, groups: Groups, far_rows: tuple[int, ...]) -> tuple[str, ...]:
    remarks = []
    if count := int(np.sum(groups.codes < 0)):
        remarks.append(f"{counted(count, 'row')} without a label: classified, but not fitted.")
    if far_rows:
        where = row_numbers(dataset.table, dataset.rows[sorted(far_rows)])
        remarks.append(f"Far enough out to distort a group's density: {where}. Check for a mistake.")
    return tuple(remarks)


def comparison_steps(dataset: Dataset) -> Steps:
    """A run without frames, so that a class can share it. The cases are the group with the higher mean."""
    yield None
    groups = groups_of(dataset)
    samples = [groups.sample(code) for code in (0, 1)]
    for name, (points, _) in zip(groups.names, samples, strict=True):
        if not is_full_rank(points):
            raise InputError(f"Group {quoted(name)} has only one value, so there is no ROC curve and no test.")
    low, high = np.argsort([np.average(points[:, 0], weights=weights) for points, weights in samples], kind="stable")
    cases, controls = groups.names[high], groups.names[low]
    observed = plots.empirical_roc(samples[high], samples[low])
    picture, interval = Record(), None
    for test in iter_compare_groups(samples[high][0], samples[low][0], samples[high][1], samples[low][1]):
        has_band = test.done % _BAND_EVERY == 0 or test.done == test.total
        if has_band or not picture:
            picture = plots.roc_picture(test, observed, cases, has_band)
            interval = test.auc_interval() if has_band else None
        yield Step(None, partial(Compared, cases, controls, test, interval, picture), is_key=True)


def iter_classes_file(classifier: LogConcaveClassifier, dataset: Dataset) -> Iterator[bytes | None]:
    """The user's table, with each row's likeliest group and its probabilities."""
    parts = []
    for points in np.array_split(dataset.points, math.ceil(len(dataset.points) / _ROWS_A_STEP)):
        parts.append({"log_density": classifier.score_samples(points)} | class_columns(classifier, points))
        yield None
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    yield table_bytes(with_results(dataset, columns), ".csv")
