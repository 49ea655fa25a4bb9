"""The Samples panel, with a stand-in for the browser that holds the files."""

import base64

import pytest

from lcviz.app.tabs.cluster import actions
from lcviz.app.tabs.cluster.charts import sample_html, shares_chart_html
from lcviz.app.tabs.cluster.samples import Samples
from lcviz.app.tabs.cluster.samples_view import SampleDrop
from lcviz.app.tabs.cluster.tables import sample_remarks_html, shares_html
from tests.app.ticking import tick_until
from tests.app.visitor import FRAME, GROUPS, Visitor

FILES = {
    "few.csv": FRAME[GROUPS != 1].to_csv(index=False).encode(),
    "other.csv": b"p,q\n1.5,2.5\n3.5,4.5\n",
    "empty.csv": b"",
    "<i>moved.csv": FRAME.assign(b=FRAME["b"] + 200).to_csv(index=False).encode(),
}


def test_files_are_counted_one_at_a_time_and_again_only_when_the_clusters_change(analyst):
    clusters = analyst.clustering().clusters
    samples = Samples(analyst.cluster)
    drop, requests, sent = SampleDrop(samples), [], []
    drop.view.send = requests.append
    analyst.cluster.display.panel = "samples"

    def is_done():
        while requests:
            assert len(requests) == 1
            request = requests.pop()
            chunk = list(FILES.values())[request["number"]][request["offset"] :][:2000]
            sent.append(request)
            drop._take(request | {"chunk": base64.b64encode(chunk).decode()})
        return samples.shares is not None and not samples.pending

    drop._take({"files": [{"number": k, "name": name, "size": len(FILES[name])} for k, name in enumerate(FILES)]})
    tick_until(analyst.session, is_done)
    few = [0 if cluster == clusters[1] else 40 for cluster in range(3)]
    assert samples.shares.counts[:2].tolist() == [[40, 40, 40], few] and samples.shares.samples[2].set_aside == 120
    assert "lacks 'a', 'b'" in samples.errors[1] and "empty.csv" in samples.errors[2]
    page = shares_html(samples.shares) + sample_remarks_html(samples.shares)
    assert page.count("fits badly") == 1 and "<i>moved" not in page

    sent.clear()
    analyst.rename(0, "mine")
    tick_until(analyst.session, is_done)
    assert samples.shares.leaves[0].title == "mine" and not sent
    analyst.act(actions.merge, 0, 1)
    tick_until(analyst.session, is_done)
    assert samples.shares.counts[1].tolist() == [few[0] + few[1], few[2]]

    samples.column = "site"
    tick_until(analyst.session, is_done)
    assert samples.shares.table().query("rows > 0")["sample"].tolist() == list("pqr")


@pytest.mark.parametrize("columns", [("a",), ("a", "b")])
def test_the_charts_show_a_sample_under_the_boundaries_and_keep_its_name_as_text(columns):
    name = "<i>$x^2$"
    user = Visitor().upload(FRAME.replace("p", name).to_csv(index=False).encode()).choose(columns=columns)
    user.clustering()
    samples = Samples(user.cluster)
    samples.column = "site"
    user.cluster.display.panel = "samples"
    tick_until(user.session, lambda: samples.shares is not None)
    picture = sample_html(samples.shares, samples.shares.samples[0], ())
    assert "boundary" in picture and "40 rows of &lt;i&gt;$x^2$" in picture
    chart = shares_chart_html(samples.shares, 420)
    assert "&lt;i&gt;$x^2$" in chart and "cluster 2" in chart and "<i>" not in chart
