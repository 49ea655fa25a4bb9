"""What gives any row its cluster, and its probabilities."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.closed_form import FiniteMixture


class Assignment(NamedTuple):
    """A row's cluster is the largest term of `mixture`, which has one part for each."""

    mixture: FiniteMixture
    temperatures: Floats  # (K, K) divide the log odds of a row's own cluster against each other one.

    def probabilities(self, points: Floats) -> Floats:
        """(m, K)"""
        terms = self.mixture.log_terms(points).T
        odds = (terms - terms.max(axis=1, keepdims=True)) / self.temperatures[terms.argmax(axis=1)]
        return np.asarray(softmax(odds, axis=1))

    def reordered(self, order: Ints) -> "Assignment":
        mixture = FiniteMixture(self.mixture.weights[order], tuple(self.mixture.parts[k] for k in order))
        return Assignment(mixture, self.temperatures[np.ix_(order, order)])
