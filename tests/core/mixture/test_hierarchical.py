import numpy as np
import pytest

from lcviz_core.mixture.search.hierarchical import agglomerate
from tests import twins


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_merging_matches_a_search_over_all_pairs(dimension):
    points = np.random.default_rng(dimension).normal(size=(26, dimension)) * 4
    labels = agglomerate(points, np.ones(26), 3)
    assert sorted(np.flatnonzero(labels == label).tolist() for label in range(3)) == twins.agglomerate(points, 3)
