import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.mixture import GaussianMixture

from lcviz import LogConcaveMixture
from lcviz.app.plots.cluster.clustering import Clustering
from lcviz.app.plots.cluster.components import Gaussian
from lcviz.app.plots.cluster.flat import ClusterMap
from lcviz.app.plots.cluster.line import ClusterLine
from lcviz.app.plots.cluster.points import Subject
from lcviz.app.plots.picture import Options
from lcviz.app.plots.stage import MOST_POINTS, Stage
from lcviz.data.generators import generated_table
from lcviz.data.selection import Selection, select
from lcviz.style import Look
from lcviz_core.geometry.cells import Region

EVERYTHING = Options("contours", frozenset({"boundary", "errors"}))


def skewed(size, dimension):
    return select(generated_table("skewed-clusters", size, dimension), Selection(labels="origin"))


def drawn(kind, clustering):
    dataset = clustering.dataset
    return kind(Stage.of(dataset), Look(), dataset).draw(Subject(clustering, np.arange(0)), EVERYTHING)


@pytest.mark.parametrize("dimension", [2, 3])
def test_ellipsoids_hold_what_they_claim(dimension):
    rng = np.random.default_rng(0)
    factor = rng.normal(size=(dimension, dimension))
    points = 5 + rng.normal(size=(20_000, dimension)) @ factor.T
    for share, shape in Gaussian(np.full(dimension, 5.0), factor @ factor.T).shapes.items():
        region = Region.hull_of(shape.corners)
        assert (points @ region.normals.T + region.offsets >= 0).all(axis=1).mean() == pytest.approx(share, abs=0.015)


def test_the_boundary_is_where_the_clusters_tie_and_a_subset_is_admitted():
    dataset = skewed(2 * MOST_POINTS, 2)
    mixture = GaussianMixture(2, random_state=0).fit(dataset.points)
    drawing = drawn(ClusterMap, Clustering.of_gaussians(dataset, mixture))
    boundary = np.column_stack([drawing.data["boundary"][axis] for axis in "xy"])
    assert_allclose(mixture.predict_proba(boundary[~np.isnan(boundary[:, 0])]), 0.5, atol=0.01)
    assert len(drawing.data["points"]["x"]) == MOST_POINTS
    assert drawing.notes == ["drawing 3,000 of 6,000 points"]


def test_on_a_line_the_curves_add_up_to_the_density_and_the_wrong_are_marked():
    dataset = skewed(200, 1)
    mixture = LogConcaveMixture(2)
    *_, last = mixture.iter_fit(dataset.points)
    clustering = Clustering.of_snapshot(dataset, last)
    drawing = drawn(ClusterLine, clustering)
    x, y = (drawing.data["curves corners"][axis].reshape(2, -1)[:, 1:-1] for axis in "xy")
    assert_allclose(y.sum(axis=0), np.exp(mixture.score_samples(x[0])), atol=1e-9)
    assert_allclose(drawing.data["wrong"]["x"], dataset.points[clustering.agreement.wrong, 0])
