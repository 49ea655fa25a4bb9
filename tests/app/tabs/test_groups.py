"""The Fit tab's groups and its test of log-concavity, without a browser."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from lcviz import LogConcaveClassifier, LogConcaveDensity, compare_groups
from lcviz.analysis.checks import iter_verdicts
from lcviz.analysis.choices import Choices
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.changes import use_analysis
from lcviz.app.tabs.fit.group_frames import MOST_DRAWN_GROUPS, group_steps
from lcviz.app.tabs.fit.save_view import classes_file
from lcviz.app.tabs.fit.state import FitState
from lcviz.cli import main
from lcviz.data.selection import Selection
from lcviz.data.table import table_of_points
from tests.app.ticking import settle, tick_until
from tests.app.visitor import Visitor


def analysis_of(points, labels, weights=None):
    columns = np.reshape(points, (len(points), -1)) if weights is None else np.column_stack([points, weights])
    table = table_of_points(columns, "test", labels=pd.Series(labels, name="kind"))
    return Analysis(table, Choices(Selection(labels="kind", weights=None if weights is None else "x2")))


def open_fit(points, labels):
    """The Fit tab on a visitor's own table, with Groups ticked."""
    user = Visitor("fit.groups=1")
    use_analysis(user.editor, analysis_of(points, labels))
    return FitState(user.wait().session)


def two_groups(dimension, distance=2.0, size=80):
    """The first label in sorted order has the higher values."""
    is_high = np.arange(size) % 2 == 0
    points = np.random.default_rng(0).gamma(3, size=(size, dimension))
    points[:, 0] += distance * is_high
    return points, np.where(is_high, "high", "low")


def test_the_classifier_is_the_librarys_and_rows_without_a_label_are_only_classified():
    points, labels = two_groups(2)
    labels[:3] = ""
    fit = open_fit(points, labels)
    settle(fit.session)
    result, expected = fit.playback.result, LogConcaveClassifier().fit(points[3:], labels[3:])
    is_wrong = expected.predict(points) != labels
    assert result.sizes == (38, 39)
    assert result.errors == tuple(is_wrong[labels == name].sum() for name in ("high", "low"))
    assert result.notes == ("3 rows without a label: classified, but not fitted (rows 1, 2, 3).",)
    assert fit.comparison.status == "idle"

    content = classes_file(fit.analysis, result)
    table = pd.read_csv(io.BytesIO(content))
    np.testing.assert_allclose(table[["probability_high", "probability_low"]], expected.predict_proba(points))
    assert table["class"].tolist() == expected.predict(points).tolist()

    fit.display.groups = False
    settle(fit.session)
    assert isinstance(fit.playback.result, LogConcaveDensity) and fit.options()["picture"] == "fit"


def test_two_groups_on_one_column_are_compared_and_that_can_be_stopped():
    points, labels = two_groups(1)
    fit = open_fit(points, labels)
    tick_until(fit.session, lambda: fit.comparison.latest is not None)
    fit.comparison.stop()
    stopped = fit.comparison.latest
    assert fit.comparison.status == "stopped" and stopped.test.done < stopped.test.total
    fit.comparison.resume()
    settle(fit.session)
    compared, expected = fit.comparison.result, compare_groups(points[1::2], points[::2])
    assert (compared.cases, compared.controls) == ("low", "high")
    assert (compared.test.auc, compared.test.p_value) == (expected.auc, expected.p_value)
    assert compared.test.auc_interval() == expected.auc_interval()
    rates, heights = fit.options()["roc"]["panel"]["marks"][-1]["shapes"][0].T
    assert np.trapezoid(heights, rates) == pytest.approx(expected.auc, abs=0.002)

    fit.session.editor.edit(cases="high")
    tick_until(fit.session, lambda: fit.comparison.latest)
    assert fit.comparison.latest.test.auc == pytest.approx(1 - expected.auc)


def test_the_app_and_the_command_line_take_the_same_group_for_the_cases(tmp_path, capsys):
    points, labels = two_groups(1)
    fit = open_fit(points, labels)
    tick_until(fit.session, lambda: fit.comparison.latest)
    fit.analysis.table.frame.to_csv(tmp_path / "a.csv", index=False)
    main(["fit", str(tmp_path / "a.csv"), "--labels", "kind", "--resamples", "9", "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert (printed["cases"], printed["auc"]) == ("low", fit.comparison.latest.test.auc)


def test_each_groups_tent_counts_the_weights():
    def first_tent(*rows):
        frames = [step.frame(0) for step in list(group_steps(analysis_of(*rows)))[1:] if step]
        return frames[1]["mixture"]["components"][0]["planes"]["rows"].coefficients

    x, counts, labels = np.tile(np.arange(7.0), 2), np.tile([1, 9, 30, 50, 30, 9, 1], 2), np.repeat(["a", "b"], 7)
    np.testing.assert_allclose(
        first_tent(x, labels, counts), first_tent(x.repeat(counts), labels.repeat(counts)), atol=1e-4
    )


@pytest.mark.parametrize("count", [1, MOST_DRAWN_GROUPS + 1])
def test_too_few_or_too_many_labels_are_a_message(count):
    fit = open_fit(two_groups(1)[0], [f"kind {row % count}" for row in range(80)])
    fit.run_test()
    settle(fit.session)
    for work in (fit.playback, fit.test):
        assert work.status == "failed" and f"{count} different label" in work.error


def test_a_group_with_one_value_is_classified_and_compared_by_ranks_but_not_tested():
    points, labels = two_groups(1)
    points[labels == "high"] = 20
    fit = open_fit(points, labels)
    fit.run_test()
    settle(fit.session)
    assert fit.playback.result.errors == (0, 0) and "'high'" in fit.playback.result.notes[0]
    assert (fit.comparison.latest.test.scale, fit.comparison.latest.test.auc) == ("ranks", 0)
    verdicts = fit.test.latest.verdicts
    assert verdicts.tests["high"] is None and verdicts.tests["low"].p_value > 0.05
    assert verdicts.done == verdicts.total


def test_two_modes_are_rejected_along_their_direction_and_neither_group_is():
    points, labels = two_groups(2, distance=14, size=300)
    fit = open_fit(points, labels)
    *_, each = iter_verdicts(fit.analysis, MOST_DRAWN_GROUPS)
    assert [test.p_value > 0.05 for test in each.tests.values()] == [True, True]

    fit.display.param.update(groups=False, panel="check")
    fit.run_test()
    settle(fit.session)
    assert fit.test.latest.verdicts.tests[""].p_value == fit.playback.result.log_concavity_test().p_value < 0.001
    direction = fit.options()["result"]["direction"]
    assert abs(direction["along"][0]) > 0.9
    np.testing.assert_allclose(direction["through"], points.mean(axis=0))
    fit.display.panel = "run"
    assert "direction" not in fit.options()["result"]
