"""The Fit tab's groups and its test of log-concavity, without a browser."""

import io

import numpy as np
import pandas as pd
import pytest

from lcviz import LogConcaveClassifier, LogConcaveDensity, compare_groups
from lcviz.app.state.fit import FitState
from lcviz.app.state.fit_settings import FitDisplay
from lcviz.app.state.groups import MOST_GROUPS, iter_classes_file
from lcviz.app.state.session import Session
from lcviz.app.state.verdicts import iter_verdicts
from lcviz.data.selection import Selection
from lcviz.data.table import table_of_points
from tests.app.state.ticking import settle, tick_until


@pytest.fixture
def open_fit():
    """`open_fit(points, labels)` is the Fit tab on a visitor's own table, with Groups ticked."""
    session = Session()

    def open_fit(points, labels=None):
        column = None if labels is None else pd.Series(labels, name="kind")
        table = table_of_points(np.reshape(points, (len(points), -1)), "test", labels=column)
        session.data.use_table(table, Selection(labels=None if labels is None else "kind"))
        session.settings(FitDisplay).groups = True
        return FitState(session)

    yield open_fit
    session.close()


def two_groups(dimension, distance=2.0, size=80):
    """The first label in sorted order has the higher values."""
    is_high = np.arange(size) % 2 == 0
    points = np.random.default_rng(0).gamma(3, size=(size, dimension))
    points[:, 0] += distance * is_high
    return points, np.where(is_high, "high", "low")


def test_the_classifier_is_the_librarys_and_rows_without_a_label_are_only_classified(open_fit):
    points, labels = two_groups(2)
    labels[:3] = ""
    fit = open_fit(points, labels)
    settle(fit.session)
    result, expected = fit.playback.result, LogConcaveClassifier().fit(points[3:], labels[3:])
    is_wrong = expected.predict(points) != labels
    assert result.sizes == (38, 39)
    assert result.errors == tuple(is_wrong[labels == name].sum() for name in ("high", "low"))
    assert result.notes == ("3 rows without a label: classified, but not fitted.",)
    assert fit.comparison.status == "idle"

    *_, content = iter_classes_file(result.classifier, fit.dataset)
    table = pd.read_csv(io.BytesIO(content))
    np.testing.assert_allclose(table[["probability_high", "probability_low"]], expected.predict_proba(points))
    assert table["class"].tolist() == expected.predict(points).tolist()

    fit.display.groups = False
    settle(fit.session)
    assert isinstance(fit.playback.result, LogConcaveDensity) and fit.options()["picture"] == "fit"


def test_two_groups_on_one_column_are_compared_and_that_can_be_stopped(open_fit):
    points, labels = two_groups(1)
    fit = open_fit(points, labels)
    tick_until(fit.session, lambda: fit.comparison.latest is not None)
    fit.comparison.stop()
    stopped = fit.comparison.latest
    assert fit.comparison.status == "stopped" and stopped.test.done < stopped.test.total
    fit.run_comparison()
    settle(fit.session)
    compared, expected = fit.comparison.result, compare_groups(points[::2], points[1::2])
    assert (compared.cases, compared.controls) == ("high", "low")
    assert (compared.test.auc, compared.test.p_value) == (expected.auc, expected.p_value)
    assert compared.auc_interval == expected.auc_interval()
    rates, heights = fit.options()["roc"]["panel"]["marks"][-1]["shapes"][0].T
    assert np.trapezoid(heights, rates) == pytest.approx(expected.auc, abs=0.002)

    fit.session.data.use_points(points, "no labels")
    assert not fit.is_grouped and fit.comparison.latest is None


@pytest.mark.parametrize("count", [1, MOST_GROUPS + 1])
def test_too_few_or_too_many_labels_are_a_message(open_fit, count):
    fit = open_fit(two_groups(1)[0], [f"kind {row % count}" for row in range(80)])
    fit.run_test()
    settle(fit.session)
    for work in (fit.playback, fit.test):
        assert work.status == "failed" and f"{count} different label" in work.error


def test_a_group_with_one_value_is_classified_but_neither_compared_nor_tested(open_fit):
    points, labels = two_groups(1)
    points[labels == "high"] = 20
    fit = open_fit(points, labels)
    fit.run_test()
    settle(fit.session)
    assert fit.playback.result.errors == (0, 0) and "'high'" in fit.playback.result.notes[0]
    assert "'high' has only one value" in fit.comparison.error
    verdicts = fit.test.latest
    assert verdicts.tests["high"] is None and verdicts.tests["low"].p_value > 0.05
    assert verdicts.done == verdicts.total


def test_two_modes_are_rejected_along_their_direction_and_neither_group_is(open_fit):
    points, labels = two_groups(2, distance=14, size=300)
    fit = open_fit(points, labels)
    *_, each = iter_verdicts(fit.dataset, by_group=True)
    assert [test.p_value > 0.05 for test in each.tests.values()] == [True, True]

    fit.display.param.update(groups=False, panel="check")
    fit.run_test()
    settle(fit.session)
    assert fit.test.latest.tests[""].p_value == fit.playback.result.log_concavity_test().p_value < 0.001
    direction = fit.options()["result"]["direction"]
    assert abs(direction["along"][0]) > 0.9
    np.testing.assert_allclose(direction["through"], points.mean(axis=0))
    fit.display.panel = "run"
    assert "direction" not in fit.options()["result"]
