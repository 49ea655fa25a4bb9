"""Random edits, undos, reloads and saves. After each, the page, the table, the script and the saved file agree."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import lcviz
from lcviz.analysis.nesting import whole
from lcviz.analysis.script import cluster_script
from lcviz.app.runtime import changes
from lcviz.app.runtime.menus import START
from lcviz.app.runtime.origins import Example, Generated, Uploaded
from lcviz.app.tabs.cluster import actions
from lcviz.app.tabs.sidebar.status import save_analysis
from lcviz.app.ui.downloads import DownloadList
from tests.app.ticking import tick_until
from tests.app.visitor import FRAME, Visitor
from tests.marks import slow

RANDOM = np.random.default_rng(1)
WIDE = FRAME.assign(c=RANDOM.normal(size=120), d=RANDOM.gamma(2, size=120), w=RANDOM.uniform(1, 3, 120))
WIDE.loc[[4, 50], "b"] = np.nan
FILES = {"wide.csv": WIDE.to_csv(index=False).encode(), "narrow.csv": FRAME.iloc[:75].to_csv(sep=";").encode()}


def saved(user):
    files = []
    downloads = DownloadList(user.session, lambda _, content: files.append(content))
    save_analysis(user.session, downloads)
    tick_until(user.session, lambda: files or any(job.error for job in downloads.jobs.values()))
    return files[0]


def edit(user, random):
    """Returns the visitor, who is another after a reload."""

    def one_of(values):
        return values[random.integers(len(values))]

    table, clustering, name = user.editor.analysis.table, user.clustering(), one_of(list(FILES))
    columns = table.names("measurement")
    moves = [
        lambda: user.upload(FILES[name], name, one_of(["chosen", "pasted"])),
        lambda: user.upload(bytes(range(256)), "photo.png"),
        lambda: user.upload(saved(user), "saved.lcviz"),
        lambda: changes.use_origin(user.editor, one_of([Example("iris"), Generated("two-modes", 1, 80)])),
        lambda: user.sidebar.choose_source("file"),
        lambda: user.choose(labels=one_of([None, *table.names("category")])),
        lambda: user.choose(columns=columns, components=one_of([1, 2, (1, 3)]), weights=one_of([None, columns[-1]])),
        lambda: user.count(one_of([2, 3, "auto"])),
        lambda: user.set(START, one_of(["auto", "kmeans"])),
        lambda: user.pin(random.choice(len(clustering.clusters), 6), int(random.integers(clustering.count))),
        lambda: user.rename(int(random.integers(clustering.count)), one_of(["one", "two", "=1+1", ""])),
        lambda: user.rename(0, "first"),
        lambda: user.choose(columns=columns, components="auto", keeps_gaps=one_of([True, False])),
        lambda: user.act(actions.unpin),
        lambda: user.act(actions.split, 0),
        lambda: clustering.count > 1 and user.act(actions.merge, 0, clustering.count - 1),
        lambda: clustering.sizes[0] > 20 and user.act(actions.open_cluster, 0),
        lambda: clustering.sizes[-1] > 20 and user.act(actions.open_cluster, clustering.count - 1),
        lambda: user.act(actions.go_to, whole(user.choices)),
        user.editor.redo,
        user.editor.undo,
        user.editor.undo,
        user.reloaded,
        user.reloaded,
    ]
    before, move = user.editor.history.present, one_of(moves)
    if move == user.reloaded:
        user = move()
        assert user.editor.workspace == before
    else:
        move()
    user.wait().editor.cancel()
    return user


def cells(column):
    """A CSV file guards text that looks like a formula with an apostrophe."""
    return ["" if pd.isna(cell) else cell.removeprefix("'") if isinstance(cell, str) else cell for cell in column]


def assert_all_agree(user):
    on_the_page, names, table, nodes = user.clustering().table_clusters, user.cluster.names, user.table(), user.nodes()
    (own,) = (place for place, node in enumerate(nodes) if node.result is user.cluster.result)
    Path("saved table.lcviz").write_bytes(saved(user))
    exec(cluster_script(nodes), script := {"table": "saved table.lcviz"})
    repeated, reopened = script[f"part_{own}" if own else "analysis"], lcviz.load("saved table.lcviz")
    assert_array_equal(repeated.labels, on_the_page)
    assert set(repeated.table.get("cluster_name", pd.Series()).dropna()) - {""} == set(names) - {""}
    for column in {"cluster", "cluster_name", "leaf_path"} & {*table, *reopened.table}:
        assert cells(table[column]) == cells(reopened.table[column])
    if own == 0:
        assert_array_equal(table["cluster"].fillna(0) - 1, on_the_page)
        if any(names):
            assert cells(table["cluster_name"]) == [names[k] if k >= 0 else "" for k in on_the_page]
    elif not user.choices.parts:
        leaves = [" / ".join([*nodes[own].titles, user.cluster.label(k)]) for k in on_the_page[on_the_page >= 0]]
        assert cells(table["leaf_path"][on_the_page >= 0]) == leaves
    if not user.link.omissions:
        student = Visitor(user.link.query).wait()
        assert_array_equal(student.clustering().table_clusters, on_the_page)
        assert student.cluster.names == names
        student.session.close()


@pytest.mark.parametrize(("seed", "edits"), [(0, 8), *slow(*((seed, 25) for seed in range(6)))])
def test_page_table_script_link_and_file_agree(seed, edits, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)
    random, user = np.random.default_rng(seed), Visitor("size=30").upload(FILES["wide.csv"], "wide.csv")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for _ in range(edits):
            user = edit(user, random)
            if isinstance(origin := user.editor.workspace.origin, Uploaded):
                (tmp_path / origin.name).write_bytes(user.files[origin.digest])
            assert_all_agree(user)
