"""From a mixture's settings to the steps that fit it: the default search, or the paper's plain EM."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.lazy import last_of
from lcviz_core.mixture.fitting import Found, find_clusters, search_for
from lcviz_core.mixture.search.candidates import MapJobs, Search, run_in_turn
from lcviz_core.mixture.search.data import MixtureData
from lcviz_core.mixture.search.starts import mend_partition
from lcviz_core.mixture.snapshot import FittedRows, MixtureSnapshot
from lcviz_core.mixture.tents.paper import finish_plain_em, plain_em


@dataclass(frozen=True)
class MixturePlan:
    """The settings, once they have been checked. `settings.py` says what each means."""

    preset: str
    init: str
    n_init: int
    outliers: bool
    max_iter: int
    tol: float | None
    map_jobs: MapJobs = run_in_turn

    @property
    def sets_strays_aside(self) -> bool:
        return self.outliers and self.preset != "paper"

    def search(self, rows: FittedRows, start: Ints | None = None) -> Search:
        data = MixtureData(rows.sample, rows.known_shares, self.sets_strays_aside, table=rows.table)
        return Search(data, self.init if start is None else start, self.n_init, rows.seed, self.map_jobs)

    def steps(self, rows: FittedRows, count: int | None, start: Ints | None = None) -> Iterator[MixtureSnapshot]:
        """`start` is a first partition of the sample's points. Without a `count`, the search finds one."""
        if self.preset == "paper":
            yield from self._paper_steps(rows, count, start)
        else:
            yield from self.found(rows, count, start).tent_steps()

    def found(self, rows: FittedRows, count: int | None, start: Ints | None = None) -> Found:
        """By the default search."""
        notes: list[str] = []
        if start is not None:
            sample = rows.sample
            sizes = sample.weights * max(sample.observations, sample.size)
            start, notes = mend_partition(sample.points, sizes, start, start.max() + 1)
            count = int(start.max()) + 1
        return search_for(self.search(rows, start), count, self.max_iter, self.tol, tuple(notes))

    def probabilities(self, rows: FittedRows, count: int | None) -> Callable[[Floats], Floats]:
        """Those of the clusters at any points, after a fit to these rows. Only the paper's EM needs tents for them."""
        if self.preset == "paper":
            return last_of(self._paper_steps(rows, count)).responsibilities
        return find_clusters(self.search(rows), count).assignment.probabilities

    def _paper_steps(self, rows: FittedRows, count: int | None, start: Ints | None = None) -> Iterator[MixtureSnapshot]:
        """Every step of the first run. Each further run yields only the best result so far."""
        count = count or find_clusters(self.search(rows), None).number
        data = MixtureData(rows.sample, rows.known_shares, with_strays=False)
        init = self.init if start is None else start
        runs = [(data, init, count, self.max_iter, self.tol, rows.seed + run) for run in range(self.n_init)]
        for best in plain_em(*runs[0]):
            if best.phase != "done":
                yield best
        for result in self.map_jobs(finish_plain_em, runs[1:]):
            # A run that kept all its components answers the question that was asked, so it goes first.
            best = max(best, result, key=lambda run: (len(run.weights), run.log_likelihood))
            yield replace(best, phase="em", converged=False, notes=())
        yield best
