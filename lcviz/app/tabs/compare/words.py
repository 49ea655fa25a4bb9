"""The race in a table, and in one sentence."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lcviz.analysis.choices import Settings
from lcviz.analysis.race import Standing
from lcviz.data.errors import counted
from lcviz.text import as_html, signed
from lcviz_core.arrays import Floats
from lcviz_core.density.functionals import squared_hellinger
from lcviz_core.solvers.snapshots import Snapshot

COLOURS = ("accent", "orange", "purple", "sky")  # Of the solvers, in the order of their table
_NONE = "–"
_SIMPLICES = (("segment", "segments"), ("triangle", "triangles"), ("tetrahedron", "tetrahedra"))
_SAME_NATS = 0.005  # Smaller differences of log-likelihood are within the solvers' own tolerances.

Rows = dict[str, dict[str, str]]  # A table's cells, by row and by method


class Distances:
    """Squared Hellinger distances. One is shown only beside the very densities that it was measured on."""

    def __init__(self, true_log_density: Callable[[Floats], Floats] | None) -> None:
        self._truth = true_log_density
        self._known: dict[tuple[Snapshot, Snapshot | None], str] = {}  # By the two densities; None is the truth.

    def rows(self, table: dict[str, Standing], measures: bool) -> Rows:
        targets: dict[str, Snapshot | None] = (
            {"triangulated": table["triangulated"].snapshot} if "triangulated" in table else {}
        )
        if self._truth is not None:
            targets["the truth"] = None
        pairs = {
            f"Hellinger² to {name}": {method: (row.snapshot, target) for method, row in table.items() if method != name}
            for name, target in targets.items()
        }
        self._known = {
            pair: self._known.get(pair) or self._measure(*pair)
            for row in pairs.values()
            for pair in row.values()
            if measures or pair in self._known
        }
        return {
            name: {method: self._known.get(pair, "not measured") for method, pair in row.items()}
            for name, row in pairs.items()
        }

    def _measure(self, own: Snapshot, target: Snapshot | None) -> str:
        other = self._truth if target is None else target.tent().log_density
        assert other is not None
        return f"{squared_hellinger(own.tent(), other, np.random.default_rng(0)):.5f}"


def table_html(methods: Sequence[str], table: dict[str, Standing], more: Rows) -> str:
    best = max(standing.log_likelihood for standing in table.values())
    cells: dict[str, Callable[[Standing], str]] = {
        "Log-likelihood": lambda row: signed(row.log_likelihood, ",.3f"),
        "Below the best by": lambda row: signed(best - row.log_likelihood, ",.3f"),
        "Pieces": lambda row: f"{row.snapshot.n_pieces:,}",
        "Iterations": lambda row: f"{row.iterations:,}",
        "Seconds": lambda row: f"{row.seconds:,.{4 if row.seconds < 0.01 else 3}f}",
    }
    rows = {name: {method: cell(row) for method, row in table.items()} for name, cell in cells.items()} | more
    head = "".join(
        f'<th style="border-bottom: 3px solid var(--{colour})">{method}</th>'
        for method, colour in zip(methods, COLOURS * 2, strict=False)
    )
    body = "".join(
        f'<tr><th scope="row">{name}</th>{"".join(f"<td>{row.get(method, _NONE)}</td>" for method in methods)}</tr>'
        for name, row in rows.items()
    )
    return f"<table><tr><td></td>{head}</tr>{body}</table>"


def certificate_html(table: dict[str, Standing], bracket: tuple[float, float] | None, is_final: bool) -> str:
    if bracket is None:
        words = (
            "Certificate: there was no time to prove a limit on the best possible log-likelihood."
            if is_final
            else "Certificate: no limit on the best possible log-likelihood is proved yet."
        )
    else:
        lower = max([bracket[0], *(standing.log_likelihood for standing in table.values())])
        # Rounded outwards, so that the printed bracket is still a proof.
        bounds = f"{signed(math.floor(100 * lower) / 100)} and {signed(math.ceil(100 * bracket[1]) / 100)}"
        title = "Certificate" if is_final else "Certificate so far"
        words = f"{title}: the best possible log-likelihood lies between {bounds}."
    return f'<p class="help">{words}</p>'


def sentence(table: dict[str, Standing], dimension: int, settings: Settings = ()) -> str:
    """Says only what was measured, whichever way it came out."""
    if not {"sparse", "triangulated"} <= table.keys():
        return "<p>The solvers are finding their first guesses.</p>"
    sparse, exact = table["sparse"], table["triangulated"]
    gap = exact.log_likelihood - sparse.log_likelihood
    likelihood = f"has a log-likelihood {abs(gap):,.{2 if abs(gap) < 100 else 0}f} {'below' if gap > 0 else 'above'}"
    likelihood = "has the same log-likelihood as" if abs(gap) < _SAME_NATS else likelihood
    count, nouns = exact.snapshot.n_pieces, _SIMPLICES[dimension - 1]
    simplices = f"{count:,} {nouns[count != 1]}"
    is_over = sparse.is_finished and exact.is_finished
    pace = f", and {_pace(sparse, exact)}" if is_over else ""
    words = (
        f"{'The' if is_over else 'So far, the'} sparse fit {likelihood} the triangulated one, with "
        f"{counted(sparse.snapshot.n_pieces, 'hyperplane')} against {simplices}{pace}."
    )
    if is_over and (line := table.get("active-set")) and line.is_finished:
        segments = counted(line.snapshot.n_pieces, "segment")
        words += f" The active-set method is exact, with {segments}. Next to the sparse one, it {_pace(line, sparse)}."
    if settings:
        changes = ", ".join(f"{name.replace('_', ' ')} “{as_html(str(value))}”" for name, value in settings)
        words += f" The sparse solver ran with {changes}."
    return f"<p>{words}</p>"


def _pace(runner: Standing, rival: Standing) -> str:
    ratio = rival.seconds / runner.seconds
    factor = max(ratio, 1 / ratio)
    if factor < 1.2:
        return "ran about as fast"
    times = f"{factor:,.{1 if factor < 10 else 0}f} times"
    return f"ran {times} as fast" if ratio > 1 else f"took {times} as long"
