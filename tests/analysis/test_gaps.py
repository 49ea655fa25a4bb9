import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.metrics import adjusted_rand_score

import lcviz
from lcviz.cli import main
from lcviz.data.gaps import GapModel
from tests.benchmarks.views import with_gaps

pytestmark = pytest.mark.filterwarnings("ignore:Set aside")


def test_draws_have_the_moments_of_the_conditional_mixture():
    random = np.random.default_rng(0)
    means, weights, root = random.normal(size=(3, 4)), np.array([0.2, 0.3, 0.5]), random.normal(size=(4, 6))
    covariance, row = root @ root.T / 6, np.array([0.3, np.nan, -0.5, np.nan])
    seen, gaps = np.ix_([0, 2], [0, 2]), np.ix_([1, 3], [0, 2])
    slopes = covariance[gaps] @ np.linalg.inv(covariance[seen])
    shares = weights * [stats.multivariate_normal(mean[::2], covariance[seen]).pdf(row[::2]) for mean in means]
    centres, shares = means[:, 1::2] + (row[::2] - means[:, ::2]) @ slopes.T, shares / shares.sum()
    spread = covariance[1::2, 1::2] - slopes @ covariance[gaps].T + np.cov(centres.T, aweights=shares, ddof=0)

    model = GapModel(np.arange(4), np.zeros(4), np.ones(4), weights, means, np.linalg.inv(covariance))
    ((_, drawn),) = model.spread_draws(row[None], 100_000)
    assert (drawn[:, 0, ::2] == row[::2]).all()
    assert_allclose(drawn[:, 0, 1::2].mean(axis=0), shares @ centres, atol=0.01)
    assert_allclose(np.cov(drawn[:, 0, 1::2].T), spread, atol=0.02)


@pytest.mark.parametrize("columns", [3, 6])
def test_three_groups_survive_a_fifth_of_the_cells_missing_and_rows_with_gaps_are_less_sure(columns):
    values, labels = with_gaps(np.random.default_rng(100), columns)
    table, gaps = (analysis := lcviz.analyse(values)).table, np.isnan(values).sum(axis=1)
    sureness, has_values = table.filter(like="probability_").max(axis=1), gaps < columns
    assert_array_equal(analysis.labels >= 0, has_values)
    assert_array_equal(table["gaps"][has_values], gaps[has_values])
    assert analysis.labels.max() == 2 and adjusted_rand_score(labels[gaps <= 1], analysis.labels[gaps <= 1]) > 0.95
    assert 1 - sureness[has_values & (gaps >= 2)].mean() > 3 * (1 - sureness[gaps == 0].mean())


def test_the_command_line_leaves_rows_with_gaps_out_only_if_asked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = with_gaps(np.random.default_rng(100), 3)[0]
    pd.DataFrame(values, columns=list("abc")).assign(note="x").to_csv("a.csv", index=False)
    assert (
        main(["cluster", "a.csv", "--no-keep-gaps", "-o", "out.csv"]) == main(["cluster", "a.csv", "-o", "in.csv"]) == 0
    )
    assert_array_equal(pd.read_csv("out.csv")["cluster"].isna(), np.isnan(values).any(axis=1))
    assert_array_equal(pd.read_csv("in.csv")["cluster"].isna(), np.isnan(values).all(axis=1))
