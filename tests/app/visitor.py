"""A visitor without a browser: their session, the models of its tabs, and what their browser would keep."""

import base64
import io
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd

from lcviz.analysis.leaves import all_nodes, nested_table
from lcviz.app.runtime import changes
from lcviz.app.runtime.link import Link
from lcviz.app.runtime.link_following import follow_link
from lcviz.app.runtime.menus import COUNT
from lcviz.app.tabs.cluster import actions
from lcviz.app.tabs.cluster.state import ClusterState
from lcviz.app.tabs.displays import new_session
from lcviz.app.tabs.draw.state import Sketch
from lcviz.app.tabs.sidebar.state import SidebarState
from lcviz.app.tabs.sidebar.upload import FileDrop
from lcviz.data.export import table_bytes
from lcviz_core.compute.lazy import lazy
from tests.app.ticking import tick_until

GROUPS = np.arange(120) % 3
POINTS = np.random.default_rng(0).gamma(4, size=(120, 2)) + np.array([[0, 0], [30, 0], [0, 20]])[GROUPS]
FRAME = pd.DataFrame(POINTS, columns=["a", "b"]).assign(site=np.array(list("pqr"))[GROUPS])
CSV = FRAME.to_csv(index=False).encode()


class Visitor:
    def __init__(self, query=""):
        self.session = new_session()
        follow_link(self.session, dict(parse_qsl(query, keep_blank_values=True)), is_first=True)
        self.editor, self.link, self.sidebar = self.session.editor, Link(self.session), SidebarState(self.session)
        self.drop, self.files = FileDrop(self.sidebar), {}

    @lazy
    def cluster(self):
        return ClusterState(self.session)

    @lazy
    def sketch(self):
        return Sketch(self.session)

    @property
    def dataset(self):
        return self.editor.analysis.dataset

    @property
    def choices(self):
        return self.editor.analysis.choices

    def wait(self):
        tick_until(self.session, lambda: not self.editor.busy)
        return self

    def send(self, content, name, use):
        self.drop._take({"number": 1, "name": name, "size": len(content), "use": use})
        self.drop._take({"number": 1, "chunk": base64.b64encode(content).decode()})

    def upload(self, content=CSV, name="mine.csv", use="chosen"):
        self.send(content, name, use)
        self.files[self.editor.store.add(content)] = content
        return self.wait()

    def choose(self, **fields):
        changes.choose(self.editor, **fields)
        return self.wait()

    def set(self, menu, value):
        self.editor.edit(**menu.changes(self.choices, value))

    def count(self, count):
        self.set(COUNT, count)
        return self

    def undo(self):
        self.editor.undo()
        return self.wait()

    def clustering(self):
        self.session.tab, state = "cluster", self.cluster
        tick_until(self.session, lambda: state.result is not None or state.playback.error)
        assert not state.playback.error, state.playback.error
        return state.result.clustering

    def pin(self, rows, cluster):
        self.clustering()
        self.cluster.selected = np.asarray(rows)
        actions.pin(self.cluster, cluster)
        return self.clustering()

    def rename(self, cluster, text):
        self.act(actions.rename, cluster, text)

    def act(self, action, *arguments):
        """One of the Cluster tab's actions. Returns the clustering after it."""
        self.clustering()
        action(self.cluster, *arguments)
        return self.wait().clustering()

    def nodes(self):
        self.clustering()
        return all_nodes(self.editor.analysis, self.cluster.result)

    def table(self):
        """As it is downloaded."""
        return pd.read_csv(io.BytesIO(table_bytes(nested_table(self.nodes()), ".csv")))

    def reloaded(self, query=None):
        """The same browser tab after a reload, or after following another link."""
        memo, again = self.drop.view.props["memo"], Visitor(self.link.query if query is None else query)
        self.session.close()
        again.files = {digest: content for digest, content in self.files.items() if digest in memo["files"]}
        for content in again.files.values():
            again.send(content, "kept", "kept")
        if memo["text"]:
            again.drop._take({"memo": memo["text"], "place": memo["place"] if query is None else None})
        return again.wait()
