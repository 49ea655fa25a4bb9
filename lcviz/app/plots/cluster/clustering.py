"""A mixture of either kind, as the pictures and tables need it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from lcviz.app.plots.cluster.components import Gaussian, LogConcave
from lcviz.app.plots.moment import Moment
from lcviz.data.clusters import Agreement, compare_with_labels
from lcviz.data.dataset import Dataset
from lcviz_core.arrays import Bools, Floats


@dataclass(eq=False)
class Clustering:
    """Making one looks at every point, so do that off the server's thread."""

    dataset: Dataset
    log_likelihood: float
    weights: Floats  # (K,)
    responsibilities: Callable[[Floats], Floats]  # from (n, d) to (n, K)
    components: Sequence[LogConcave | Gaussian]
    probabilities: Floats = field(init=False)  # (n, K), of every point in the dataset
    agreement: Agreement | None = field(init=False)  # with the labels, if there are any

    def __post_init__(self) -> None:
        self.probabilities = self.responsibilities(self.dataset.points)
        clusters, labels = self.probabilities.argmax(axis=1), self.dataset.labels
        self.agreement = None if labels is None else compare_with_labels(clusters, len(self.weights), labels)

    @classmethod
    def of_snapshot(cls, dataset: Dataset, snapshot: Any, is_passing: bool = False) -> Self:
        """One step of EM."""
        components = [LogConcave(Moment(component, is_passing=is_passing)) for component in snapshot.components]
        log_likelihood, is_stray = snapshot.log_likelihood, snapshot.start_labels < 0
        if is_stray.any():
            log_likelihood = _total(dataset, snapshot.exact.log_density(dataset.points), is_stray)
        return cls(dataset, log_likelihood, snapshot.weights, snapshot.responsibilities, components)

    @classmethod
    def of_gaussians(cls, dataset: Dataset, mixture: Any, is_stray: Bools | bool = False) -> Self:
        """A fitted GaussianMixture with full covariances."""
        log_likelihood = _total(dataset, mixture.score_samples(dataset.points), is_stray)
        components = [Gaussian(*moments) for moments in zip(mixture.means_, mixture.covariances_, strict=True)]
        return cls(dataset, log_likelihood, mixture.weights_, mixture.predict_proba, components)

    def leads(self, points: Floats) -> Floats:
        """(n, K): by how much each cluster is likelier than the best of the others. Zero is the decision boundary."""
        probabilities = self.responsibilities(points)
        if len(self.weights) == 1:
            return probabilities
        second, first = np.sort(probabilities, axis=1)[:, -2:, None].transpose(1, 0, 2)
        return probabilities - np.where(probabilities == first, second, first)


def _total(dataset: Dataset, log_densities: Floats, is_stray: Bools | bool) -> float:
    """Without the rows that were set aside: only one of the two mixtures has a background for them."""
    return float((np.where(is_stray, 0, log_densities) * (1 if dataset.weights is None else dataset.weights)).sum())
