"""Any sequence of edits to a nested analysis. After each, the cards, the table and the report agree."""

import html
import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

import lcviz
from lcviz.analysis.nesting import path_of, trail
from lcviz.analysis.saved import analysis_bytes
from lcviz.app.tabs.cluster import actions, report
from lcviz.app.tabs.cluster.clusters_view import clusters_panel
from tests.app.visitor import Visitor
from tests.marks import slow

CENTRES = np.array([[0, 0], [0, 12], [60, 0], [60, 12], [30, 70]])
FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(150, 2)) + CENTRES[np.arange(150) % 5], columns=["a", "b"])
FRAME = FRAME.round(4)
FRAME.loc[149] = 900.5, -700.25
CLUSTER = st.integers(0, 11)
FEWEST_OPENED = 20


class Analyst(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.user = Visitor().upload(FRAME.to_csv(index=False).encode()).count(3)
        self.first_step = self.user.editor.history.place

    def teardown(self):
        self.user.session.close()

    def cluster(self, number):
        return number % self.user.clustering().count

    @rule(number=CLUSTER)
    def open(self, number):
        if self.user.clustering().sizes[self.cluster(number)] >= FEWEST_OPENED:
            self.user.act(actions.open_cluster, self.cluster(number))

    @rule(column=st.integers(0, 1), size=st.integers(FEWEST_OPENED, 70))
    def open_a_lasso(self, column, size):
        clustering = self.user.clustering()
        members = np.flatnonzero(~clustering.strays)
        self.user.cluster.selected = np.sort(members[np.argsort(clustering.dataset.points[members, column])[:size]])
        self.user.cluster.selection_title = "selection"
        self.user.act(actions.open_selection)

    @precondition(lambda self: self.user.choices.parent is not None)
    @rule(depth=st.integers(0, 2))
    def go_back(self, depth):
        above = trail(self.user.choices)[:-1]
        before = self.user.table()
        self.user.act(actions.go_to, above[depth % len(above)])
        pd.testing.assert_frame_equal(self.user.table(), before)

    @rule(number=CLUSTER, text=st.sampled_from(["T", "B", "selection", "cluster 1", "<b>", ""]))
    def name(self, number, text):
        self.user.rename(self.cluster(number), text)

    @rule(number=CLUSTER)
    def split(self, number):
        if self.user.clustering().sizes[self.cluster(number)] >= FEWEST_OPENED:
            self.user.act(actions.split, self.cluster(number))

    @rule(first=CLUSTER, second=CLUSTER)
    def merge(self, first, second):
        if self.cluster(first) != self.cluster(second):
            self.user.act(actions.merge, self.cluster(first), self.cluster(second))

    @rule(row=st.integers(0, 148), number=CLUSTER)
    def pin(self, row, number):
        self.user.pin([row % len(self.user.clustering().clusters)], self.cluster(number))

    @precondition(lambda self: self.user.editor.history.place > self.first_step)
    @rule()
    def undo(self):
        self.user.undo()

    @rule()
    def save_and_reopen(self):
        before, path = self.user.table(), path_of(self.user.choices)
        content = analysis_bytes(self.user.editor.analysis)
        self.user.session.close()
        self.user = Visitor().upload(content, "work.lcviz")
        self.first_step = self.user.editor.history.place
        pd.testing.assert_frame_equal(self.user.table(), before)
        assert path_of(self.user.choices) == path

        assigned = lcviz.load(io.BytesIO(content)).assign(FRAME)
        for column in {"cluster", "leaf"} & set(before):
            assert assigned[column].fillna(0).tolist() == before[column].fillna(0).tolist()

    @invariant()
    def the_cards_the_table_and_the_report_agree(self):
        user = self.user
        table, nodes = user.table(), user.nodes()
        page = report.report_page(user.editor.analysis, user.cluster.result).decode()
        in_report = [
            [(html.unescape(title), int(size)) for title, size in re.findall(r"</i>([^<]*)</b>: (\d+) row", part)]
            for part in page.split("<h1>Inside ")
        ]
        own = [node.path for node in nodes].index(path_of(user.choices))
        fields = clusters_panel(user.cluster).props["fields"]
        sizes = [int(re.search(r">(\d+) row", each["value"])[1]) for each in fields if each.get("classes") == "size"]
        assert [(user.cluster.label(k), size) for k, size in enumerate(sizes)] == in_report[own]
        assert user.choices.title == "".join(nodes[own].titles[-1:])
        assert [size for _, size in in_report[0]] == [
            (table["cluster"] == k + 1).sum() for k in range(len(in_report[0]))
        ]
        if len(nodes) > 1:
            self.check_leaves(table, nodes, page, in_report)

    def check_leaves(self, table, nodes, page, in_report):
        assert table["leaf"].isna().equals(table["leaf_path"].isna())
        assert table["leaf"].notna().all()
        leaves = table.groupby(["leaf_path", "leaf"]).size()
        assert len(leaves) == table["leaf"].nunique() == table["leaf_path"].nunique()
        listed = re.findall(r"<tr><td>([^<]*)</td><td>(\d+)</td><td>([1-9]\d*)</td><td>[\d.]+%", page)
        assert {(html.unescape(path), int(leaf)): int(size) for path, leaf, size in listed} == leaves.to_dict()

        places = {node.path: place for place, node in enumerate(nodes)}
        for node in nodes[1:]:
            parent = nodes[places[node.path[:-1]]].result.clustering
            assert set(node.analysis.dataset.rows) <= set(parent.dataset.rows)
            if node.cluster is not None:
                assert node.titles[-1] == in_report[places[node.path[:-1]]][node.cluster][0]
                members = np.flatnonzero(parent.table_clusters == node.cluster)
                assert node.analysis.dataset.rows.tolist() == members.tolist()
        # The last part overlaps no later one, so each of its clusters is a leaf as it stands.
        for title, size in in_report[-1]:
            assert (table["leaf_path"] == " / ".join([*nodes[-1].titles, title])).sum() == size


@pytest.mark.parametrize(("runs", "steps"), [(4, 12), *slow((40, 25))])
def test_the_tree_stays_true(runs, steps, monkeypatch):
    """Without the report's charts and the resamples, which take nearly all of the time and hold no count."""
    monkeypatch.setattr(report, "_figure", lambda *_: "")
    monkeypatch.setattr(report, "evidence_html", lambda *_: "")
    monkeypatch.setattr("lcviz.analysis.evidence.iter_stability", lambda *_: iter([None]))
    options = settings(
        max_examples=runs,
        stateful_step_count=steps,
        deadline=None,
        derandomize=True,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Analyst, settings=options)
