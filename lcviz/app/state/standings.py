"""The race in figures, and in one sentence."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lcviz.app.plots.moment import Moment
from lcviz.app.state.race import Racer
from lcviz.data.errors import counted
from lcviz_core.arrays import Floats
from lcviz_core.density.functionals import squared_hellinger

# Smaller differences of log-likelihood are within the solvers' own tolerances.
_SAME_NATS = 0.005


class Standing(NamedTuple):
    """Where one solver stands."""

    method: str
    status: str
    moment: Moment
    log_likelihood: float
    iterations: int
    seconds: float

    @property
    def pieces(self) -> int:
        """Hyperplanes, simplices or segments."""
        return int(self.moment.snapshot.n_pieces)


class Distances(NamedTuple):
    """Squared Hellinger distances by method."""

    to_triangulated: dict[str, float]
    to_truth: dict[str, float]


def standings(racers: Sequence[Racer]) -> dict[str, Standing]:
    """By method, for those who have a density to show."""
    records = ((racer, racer.record, racer.record.laps[-1:]) for racer in racers)
    return {
        racer.method: Standing(
            racer.method, racer.task.status, record.best, lap.log_likelihood, record.iterations, record.seconds
        )
        for racer, record, laps in records
        for lap in laps
        if record.best is not None
    }


def distances(table: dict[str, Standing], true_log_density: Callable[[Floats], Floats] | None) -> Distances:
    """Slow enough to belong in the background."""
    tents = {method: standing.moment.tent for method, standing in table.items()}

    def from_each(log_density: Callable[[Floats], Floats] | None, but: str = "") -> dict[str, float]:
        if log_density is None:
            return {}
        others = {method: tent for method, tent in tents.items() if method != but}
        return {
            method: squared_hellinger(tent, log_density, np.random.default_rng(0)) for method, tent in others.items()
        }

    exact = tents["triangulated"].log_density if "triangulated" in tents else None
    return Distances(from_each(exact, but="triangulated"), from_each(true_log_density))


def summary(sparse: Standing, exact: Standing, dimension: int) -> str:
    """Says only what was measured, whichever way it came out."""
    gap = exact.log_likelihood - sparse.log_likelihood
    side = "below" if gap > 0 else "above"
    likelihood = (
        "has the same log-likelihood as"
        if abs(gap) < _SAME_NATS
        else f"is {abs(gap):,.{2 if abs(gap) < 100 else 0}f} nats {side}"
    )
    cells = counted(sparse.pieces, "cell")
    simplices = {1: "segments", 2: "triangles", 3: "tetrahedra"}[dimension]
    statuses = {sparse.status, exact.status}
    opening = (
        "The"
        if statuses == {"done"}
        else "So far, the"
        if statuses - {"done", "stopped", "failed"}
        else "When stopped, the"
    )
    return (
        f"{opening} sparse fit {likelihood} the triangulated one, with {cells} against {exact.pieces:,} {simplices}, "
        f"and {_pace(sparse, exact)}."
    )


def active_set_summary(active_set: Standing, sparse: Standing) -> str:
    """For a race on a line, which the active set has finished."""
    segments = counted(active_set.pieces, "segment")
    return f"On a line, the active set is exact with {segments}; against sparse, it {_pace(active_set, sparse)}."


def _pace(runner: Standing, rival: Standing) -> str:
    ratio = max(rival.seconds, 1e-6) / max(runner.seconds, 1e-6)
    factor = max(ratio, 1 / ratio)
    if factor < 1.2:
        return "ran about as fast"
    times = f"{factor:,.{1 if factor < 10 else 0}f} times"
    return f"ran {times} as fast" if ratio > 1 else f"took {times} as long"
