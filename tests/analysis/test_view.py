import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score

import lcviz
from lcviz.analysis.opening import open_frame
from lcviz.analysis.view import search
from lcviz.analysis.view.account import account
from lcviz.analysis.view.directions import NEIGHBOURS, neighbour_differences
from lcviz.cli import main
from lcviz_core.compute.checkpoints import on_checkpoint
from tests.benchmarks import views

pytestmark = pytest.mark.filterwarnings("ignore:Set aside")


def projection_of(values):
    first = open_frame(pd.DataFrame(values).add_prefix("c"))
    return first.dataset.projection


def test_a_narrow_gap_in_one_of_a_few_columns_is_not_mixed_away():
    values = np.random.default_rng(0).multivariate_normal(np.zeros(4), 0.4 * np.eye(4) + 0.6, 400)
    assert projection_of(values.round(2)).names != ("c0", "c1", "c2", "c3")
    values = values[np.abs(values[:, 2]) > 0.3].round(2)
    assert adjusted_rand_score(values[:, 2] > 0, lcviz.analyse(values).labels) > 0.9


@pytest.mark.parametrize("make", [views.with_noise_columns, views.behind_a_size_factor])
def test_groups_that_two_principal_components_miss_are_found(make):
    values, labels = make(np.random.default_rng(100))
    assert adjusted_rand_score(labels, lcviz.analyse(values).labels) > 0.9


def test_columns_of_noise_are_left_out_and_named():
    projection = projection_of(views.with_noise_columns(np.random.default_rng(100))[0])
    assert np.flatnonzero(projection.components.any(axis=0)).tolist() == [0, 1]
    assert "leaves out 30 columns" in " ".join(account(projection))


@pytest.mark.parametrize("seed", [100, 101, 102])
def test_pure_noise_is_one_cluster(seed):
    assert lcviz.analyse(views.pure_noise(np.random.default_rng(seed))[0]).labels.max() == 0


def test_the_view_has_as_many_directions_as_the_groups_need_or_says_what_it_leaves_out(monkeypatch):
    values = views.on_a_simplex(np.random.default_rng(100))[0]
    assert projection_of(values).names == ("V1", "V2", "V3", "V4", "V5")
    monkeypatch.setattr(search, "_MOST_ROWS_BEYOND", (1000, 100, 100))
    assert "leaves out 1 more that would show groups" in account(projection_of(values))[1]


def test_the_view_depends_on_no_unit():
    values = views.behind_a_size_factor(np.random.default_rng(100))[0]
    units = 10.0 ** np.arange(-3, 5)
    assert_allclose(projection_of(values * units).apply(values * units), projection_of(values).apply(values), atol=1e-6)


def test_a_logarithm_is_taken_where_it_helps_and_never_of_a_column_with_a_floor():
    random = np.random.default_rng(0)
    logs = 3 * np.eye(4)[np.arange(900) % 3] + 0.8 * random.normal(size=(900, 4))
    assert projection_of(logs + 20).names == ("c0", "c1", "c2", "c3")
    assert projection_of(np.exp(logs)).names == ("log(c0)", "log(c1)", "log(c2)", "log(c3)")
    logs[:, 0] = logs[:, 0].clip(0)
    assert projection_of(np.exp(logs)).names[:2] == ("c0", "log(c1)")


def test_neighbour_differences_agree_with_a_plain_search():
    points = np.random.default_rng(0).normal(size=(40, 3))
    plain = [points[np.argsort(np.linalg.norm(points - row, axis=1))[1 : NEIGHBOURS + 1]] - row for row in points]
    fast, plain = neighbour_differences(points, points), np.vstack(plain) / np.sqrt(2)
    assert_allclose(fast.T @ fast, plain.T @ plain)


def test_the_search_says_what_it_is_doing():
    steps = []
    with on_checkpoint(steps.append):
        assert open_frame(views.with_noise_columns(np.random.default_rng(0))[0]).dataset
    assert len(steps) > 30 and [words[18] for words in dict.fromkeys(steps) if words] == ["1", "2", "3"]


def test_the_command_line_finds_the_view_of_a_wide_table_and_its_model_takes_new_rows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values, labels = views.behind_a_size_factor(np.random.default_rng(100))
    pd.DataFrame(values).add_prefix("c").to_csv("a.csv", index=False)
    assert main(["cluster", "a.csv", "-k", "3", "-o", "a.npz", "-o", "fitted.csv"]) == 0
    assert main(["score", "a.npz", "a.csv", "-o", "scored.csv"]) == 0
    assert main(["cluster", "a.csv", "-k", "3", "--pca", "auto", "-o", "asked.csv"]) == 0
    assert main(["cluster", "a.csv", "-k", "3", "--pca", "2", "-o", "plain.csv"]) == 0
    fitted, scored, asked, plain = (pd.read_csv(f"{name}.csv") for name in ("fitted", "scored", "asked", "plain"))
    assert adjusted_rand_score(labels, fitted["cluster"]) > 0.9 and "V1" in fitted and "PC2" in plain
    assert_array_equal(scored["cluster"], fitted["cluster"])
    assert_array_equal(asked["cluster"], fitted["cluster"])


def test_a_saved_analysis_does_not_search_for_its_view_again(monkeypatch):
    analysis = lcviz.analyse(views.with_gaps(np.random.default_rng(0))[0])
    analysis.save(file := io.BytesIO())
    monkeypatch.setattr("lcviz.analysis.value.prepare", lambda *_, **__: pytest.fail("searched again"))
    pd.testing.assert_frame_equal(lcviz.load(io.BytesIO(file.getvalue())).table, analysis.table)
