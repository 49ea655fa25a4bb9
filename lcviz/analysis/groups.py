"""One density for each labelled group, and the comparison of two."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from lcviz.analysis.value import Analysis
from lcviz.data.dataset import row_numbers
from lcviz.data.errors import counted, listed, quoted
from lcviz.estimators.classifier import ClassifierStep, LogConcaveClassifier
from lcviz.estimators.two_groups import N_RESAMPLES, GroupComparison, iter_compare_groups
from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.errors import InputError

MOST_GROUPS = 100  # A column with more holds names or measurements.


class Groups(NamedTuple):
    names: list[str]  # Sorted, as the classifier's are
    codes: Ints  # (n,), -1 for a row without a label
    points: Floats
    weights: Floats

    def sample(self, code: int) -> tuple[Floats, Floats]:
        """Its points and their weights."""
        return self.points[self.codes == code], self.weights[self.codes == code]

    def totals(self, rows: Bools) -> Floats:
        """Each group's weight among these rows."""
        rows = rows & (self.codes >= 0)
        return np.bincount(self.codes[rows], self.weights[rows], len(self.names)).astype(float)

    @property
    def can_be_compared(self) -> bool:
        return len(self.names) == 2 and self.points.shape[1] == 1


def groups_of(analysis: Analysis, most: int = MOST_GROUPS) -> Groups:
    dataset = analysis.dataset
    labels = np.asarray(dataset.labels)
    codes, names = pd.factorize(np.where(labels == "", None, labels), sort=True)  # type: ignore[call-overload]
    if not 2 <= len(names) <= most:
        raise InputError(
            f"Column {quoted(analysis.choices.selection.labels)} has {counted(len(names), 'different label')} in the "
            f"usable rows. Choose a column that names from 2 to {most} groups."
        )
    weights = np.ones(len(labels)) if dataset.weights is None else dataset.weights
    return Groups(list(names), codes, dataset.points, weights)


def iter_classifier(analysis: Analysis, groups: Groups) -> Iterator[ClassifierStep]:
    """Rows without a label are not fitted."""
    choices, dataset = analysis.choices, analysis.dataset
    model = LogConcaveClassifier("equal" if choices.equal_priors else None, random_state=choices.seed)
    return model.iter_fit(dataset.named_points(), np.asarray(dataset.labels), groups.weights * (groups.codes >= 0))


def unlabelled_note(analysis: Analysis, groups: Groups) -> str:
    if not len(rows := analysis.dataset.rows[groups.codes < 0]):
        return ""
    where = row_numbers(analysis.table, rows)
    return f"{counted(len(rows), 'row')} without a label: classified, but not fitted ({where})."


def cases_code(analysis: Analysis, groups: Groups) -> int:
    """Of two groups: the chosen one, or the last in sorted order. To go by the data would flatter the area."""
    cases = analysis.choices.cases
    if cases not in (None, *groups.names):
        raise InputError(f"There is no group {quoted(cases)}. Give --cases one of {listed(groups.names)}.")
    return 1 if cases is None else groups.names.index(cases)


def iter_comparison(
    analysis: Analysis, groups: Groups, n_resamples: int = N_RESAMPLES, n_jobs: int | None = None
) -> Iterator[GroupComparison]:
    """Of two groups on one column, after each resample. The groups are checked at once."""
    for code, name in enumerate(groups.names):
        if len(weights := groups.sample(code)[1]) < 2 and weights.sum() < 2:
            raise InputError(f"Group {quoted(name)} has only one row, so there is no ROC curve and no test.")
    cases = cases_code(analysis, groups)
    (a, weights_a), (b, weights_b) = groups.sample(cases), groups.sample(1 - cases)
    return iter_compare_groups(
        a, b, weights_a, weights_b, n_resamples=n_resamples, n_jobs=n_jobs, random_state=analysis.choices.seed
    )
