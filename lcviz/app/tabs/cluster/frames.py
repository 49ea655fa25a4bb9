"""The Cluster tab's runs: a mixture's fit, the checks of its clusters, and its comparison with Gaussians."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lcviz.analysis.clusters import Clustered, iter_clustered
from lcviz.analysis.rival import Rival, rival_of, scored
from lcviz.analysis.selecting import MOST_DRAWN_DIMENSIONS
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.recording import Step, Steps
from lcviz.app.wire.mixture import gaussian_mixture, mixture_scene, tent_mixture
from lcviz.app.wire.packing import finite
from lcviz.app.wire.records import Frame, Mixture
from lcviz.app.wire.scene import Coordinates
from lcviz.data.dataset import row_numbers
from lcviz.data.errors import counted
from lcviz.text import as_html, signed

MOST_DRAWN_ROWS = 200_000
_CONVERGED = '<b class="with-steps">Converged. </b>'
_STRAYS = "Such a row is not fitted, but counts towards its likeliest cluster."
_INVITATION = '<span class="while-paused"> Press Play to improve the fit by the EM algorithm.</span>'


class ShownRival(NamedTuple):
    rival: Rival
    record: Mixture


def coordinates_of(analysis: Analysis, most_points: int = MOST_DRAWN_ROWS) -> Coordinates:
    coordinates = Coordinates.of(replace(analysis, most_dimensions=MOST_DRAWN_DIMENSIONS))
    coordinates.most_points = most_points
    return coordinates


def mixture_steps(analysis: Analysis, replays: bool) -> Steps:
    """Each step's result is a Clustered."""
    coordinates = coordinates_of(analysis)
    yield mixture_scene(analysis.dataset, coordinates)
    for result in iter_clustered(analysis, replays):
        yield Step(partial(mixture_frame, result, coordinates), result, result.snapshot.phase == "done")


def mixture_frame(result: Clustered, coordinates: Coordinates, step: int = 0) -> Frame:
    result.clustering.table_clusters  # noqa: B018 - The page needs it, and must not wait for it.
    likelihood = signed(result.snapshot.log_likelihood)
    return {
        "step": step,
        "mixture": tent_mixture(result.clustering, result.snapshot, coordinates),
        "likelihood": finite(result.snapshot.log_likelihood),
        "story": f"<p>{_story(result)}</p>",
        "caption": f"{counted(result.clustering.count, 'cluster')}, and a log-likelihood of {likelihood}",
    }


def iter_shown_rival(analysis: Analysis, result: Clustered) -> Iterator[ShownRival]:
    """First without the scores on held-out rows, which take far longer, and then with them."""
    rival = rival_of(result.clustering)
    record = gaussian_mixture(rival, coordinates_of(analysis))
    yield ShownRival(rival, record)
    yield ShownRival(scored(rival, analysis, result), record)


def _story(result: Clustered) -> str:
    snapshot, dataset = result.snapshot, result.clustering.dataset
    if snapshot.notes:
        return as_html(snapshot.notes[-1])
    if snapshot.phase == "start" and snapshot.assignment is None:
        return f"<b>The start.</b> The rows are roughly divided, and each group gets a density.{_INVITATION}"
    if snapshot.phase == "start":
        return f"<b>The start.</b> The rows have their clusters. Each cluster now gets a density.{_INVITATION}"
    if snapshot.phase != "done":
        return "<b>EM.</b> The points are shared among the clusters, and each density is fitted again."
    if not snapshot.converged:
        return "<b>Stopped</b> while the likelihood was still rising."
    if len(rows := dataset.rows[result.clustering.strays]):
        which = row_numbers(dataset.table, rows)
        return f"{_CONVERGED}{counted(len(rows), 'row')} set aside, far from every cluster ({which}). {_STRAYS}"
    return f"{_CONVERGED}Hover over a point to see its row."
