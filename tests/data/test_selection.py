import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale

from lcviz.data.errors import TableError
from lcviz.data.examples import example_table
from lcviz.data.options import ReadOptions
from lcviz.data.pca import principal_components
from lcviz.data.reading import read_table
from lcviz.data.selection import Selection, select
from tests.data.files import read

TABLE = read("a,b,w,kind,debt\n1.5,2,1,x,1\n2.5,NA,2,y,1\n3.5,4,0,x,-1\n4.5,1,3,NA,1\n5.5,7,,é,1\n6.5,9,1,e\u0301,1\n")
ROWS = np.random.default_rng(0).normal(size=(40, 4)) @ np.diag([1, 10, 100, 1]) + np.arange(40)[:, None]


def test_only_gaps_in_the_chosen_columns_cost_a_row():
    assert_array_equal(select(TABLE, Selection(("a",))).rows, range(6))
    dataset = select(TABLE, Selection(("b", "a"), weights="w", labels="kind"))
    assert dataset.points.tolist() == [[2, 1.5], [1, 4.5], [9, 6.5]]
    assert dataset.weights.tolist() == [1, 3, 1]
    assert dataset.labels.tolist() == ["x", "", "é"]
    assert {group.reason: group.rows.tolist() for group in dataset.left_out} == {
        "missing value in column 'b'": [1],
        "missing value in column 'w'": [4],
        "zero weight in column 'w'": [2],
    }


def test_weights_and_labels_are_not_coordinates():
    assert select(TABLE, Selection(weights="w", labels="debt")).names == ("a", "b")


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        (Selection(("c",)), "no column 'c'. The table has 'a', 'b'"),
        (Selection(("kind",)), "holds text, such as 'x' in row 2"),
        (Selection(("a", "a")), "chosen twice"),
        (Selection(()), "No column is chosen"),
        (Selection(("a",), weights="debt"), "Row 4 of column 'debt' is a negative weight"),
        (Selection(("a", "debt"), labels="debt"), "never enter the fit"),
        (Selection(("a",), components=2), "Cannot take 2 principal components from 1 column"),
    ],
)
def test_a_bad_selection_says_why(selection, message):
    with pytest.raises(TableError, match=message):
        select(TABLE, selection)


@pytest.mark.parametrize("standardise", [True, False])
def test_the_projection_is_scikit_learns(standardise):
    table = example_table("wisconsin")
    rows = table.frame[list(table.names("measurement"))].to_numpy()
    reference = PCA(3, svd_solver="full")
    expected = reference.fit_transform(scale(rows) if standardise else rows)
    dataset = select(table, Selection(components=3, standardise=standardise))
    assert dataset.names == ("PC1", "PC2", "PC3")
    assert_allclose(dataset.points, expected, atol=1e-7)
    assert_allclose(dataset.projection.explained, reference.explained_variance_ratio_)


def test_a_weight_counts_as_copies_of_its_row():
    counts = np.random.default_rng(1).integers(1, 5, len(ROWS))
    weighted = principal_components(ROWS, tuple("abcd"), 2, weights=counts.astype(float))
    repeated = principal_components(np.repeat(ROWS, counts, axis=0), tuple("abcd"), 2)
    assert_allclose(weighted.apply(ROWS), repeated.apply(ROWS), atol=1e-10)


def test_constant_columns_offsets_and_scales_do_not_matter():
    plain = principal_components(ROWS, tuple("abcd"), 2).apply(ROWS)
    awkward = np.column_stack([ROWS * [1e-8, 1e8, 1, 1] + [0, 0, 1e9, 0], np.full(len(ROWS), 0.1)])
    assert_allclose(principal_components(awkward, tuple("abcde"), 2).apply(awkward), plain, atol=1e-7)


def test_components_that_are_only_rounding_error_are_refused():
    with pytest.raises(TableError, match="only 1 direction"):
        principal_components(np.outer(ROWS[:, 0], [1, 2, 3]), tuple("abc"), 2)


def test_the_column_that_costs_most_rows_is_named_first_and_small_gaps_share_a_remark():
    rows = np.random.default_rng(0).normal(size=(40, 6)).round(2)
    rows[np.arange(5), np.arange(5)] = rows[10:, 5] = np.nan
    table = read("a,b,c,d,e,sparse\n" + "\n".join(",".join(map(str, row)) for row in rows))
    first, *others, last = select(table, Selection()).left_out_remarks()
    assert first.startswith("30 rows left out: missing value in column 'sparse'") and "leaving that column" in first
    assert len(others) == 2 and last == "3 rows left out: missing values in columns 'c', 'd', 'e' (rows 4, 5, 6)."


def test_a_wrong_decimal_mark_is_named_as_the_cause():
    table = read_table(b"a;b\n1,5;2\n2,25;7,5\n3,5;1,5\n", "t.csv", ReadOptions(decimal="."))
    assert table.names("measurement") == ("a", "b")
    with pytest.raises(TableError, match=r"such as '1,5'\. Set the decimal mark to comma"):
        select(table, Selection())


def test_a_postcode_is_no_measurement():
    assert read("size,Postcode\n1.5,69115\n2.5,10115\n3.5,80331\n").names("measurement") == ("size",)
