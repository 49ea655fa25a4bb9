"""The race's table, and the sentence that sums it up."""

import math
from collections.abc import Mapping

from lcviz.app.plots.race import method_colours
from lcviz.app.state.fit_settings import SolverSettings
from lcviz.app.state.race import Race
from lcviz.app.state.standings import Distances, Standing, active_set_summary, distances, standings, summary
from lcviz.app.state.tasks import Painter
from lcviz.app.state.watching import watch
from lcviz.app.views.components import LiveHTML
from lcviz.app.views.controls import hindrance_html
from lcviz.text import signed

_SECONDS_WORTH_A_WARNING = 60
_INVITATION = """<p>The triangulated solver finds the exact optimum. How close does the sparse one come, and how much
sooner? <b>Start the race</b> to see.</p>"""


class Results:
    """The distances are worked out in the background, so during a race they lag a little."""

    def __init__(self, race: Race) -> None:
        self._race = race
        self._painter = Painter(race.session)
        self._distances = Distances({}, {})
        self._measured: list[object] = []
        style = {"flex": "none", "width": "clamp(27rem, 32vw, 36rem)", "overflow": "hidden auto"}
        self.sentence = LiveHTML(margin=(4, 14, 0, 12), styles={"flex": "none"})
        self.table = LiveHTML(sizing_mode="stretch_height", margin=(0, 0, 0, 12), styles=style)
        watch(self._follow_race, race.param.news, race.session.param.dark)

    def _follow_race(self) -> None:
        table, truth = standings(self._race.racers), self._race.dataset.true_log_density
        moments: list[object] = [standing.moment for standing in table.values()]
        if not table:
            self._painter.clear()
            self._distances = Distances({}, {})
        elif moments != self._measured:
            self._painter.paint(lambda: distances(table, truth), self._take_distances)
        self._measured = moments
        self._show()

    def _take_distances(self, measured: Distances) -> None:
        self._distances = measured
        self._show()

    def _show(self) -> None:
        table = standings(self._race.racers)
        self.sentence.html = self._sentence_html(table)
        self.table.html = self._table_html(table) + self._certificate_html(table)

    def _sentence_html(self, table: dict[str, Standing]) -> str:
        race = self._race
        troubles = [racer.task for racer in race.racers if racer.task.status in ("failed", "compiling")]
        if troubles:
            return f'<div class="card">{hindrance_html(troubles[0])}</div>'
        if "sparse" in table and "triangulated" in table:
            sentence = summary(table["sparse"], table["triangulated"], race.dataset.dimension)
            if "active-set" in table and table["active-set"].status == "done":
                sentence += " " + active_set_summary(table["active-set"], table["sparse"])
            if race.session.settings(SolverSettings).arguments():
                sentence += " The sparse solver had the settings that were changed on the Fit tab."
            return f'<div class="card"><p>{sentence}</p></div>'
        if race.expected_seconds > _SECONDS_WORTH_A_WARNING:
            return (
                f'<div class="card warning"><p>On this many points the triangulated solver will take '
                f"<b>{_roughly(race.expected_seconds)}</b>. You can stop it at any time and keep its best estimate so "
                "far, or choose fewer points.</p></div>"
            )
        return f'<div class="card">{_INVITATION}</div>'

    def _table_html(self, table: dict[str, Standing]) -> str:
        race = self._race
        best = max((standing.log_likelihood for standing in table.values()), default=0.0)
        rows = {
            "Log-likelihood": _formatted({method: row.log_likelihood for method, row in table.items()}, ",.3f"),
            "Gap to the best": _formatted({method: best - row.log_likelihood for method, row in table.items()}, ",.3f"),
            "Pieces": _formatted({method: row.pieces for method, row in table.items()}, ",.0f"),
            "Iterations": _formatted({method: row.iterations for method, row in table.items()}, ",.0f"),
            "Seconds": _formatted({method: row.seconds for method, row in table.items()}, ",.3f"),
            "Hellinger² to triangulated": _formatted(self._distances.to_triangulated, ".5f"),
        }
        if race.dataset.true_log_density is not None:
            rows["Hellinger² to the truth"] = _formatted(self._distances.to_truth, ".5f")
        methods, colours = [racer.method for racer in race.racers], method_colours(race.session.look)
        head = "".join(f'<th style="border-bottom: 3px solid {colours[method]}">{method}</th>' for method in methods)
        lines = (_row_html(name, [cells.get(method, "–") for method in methods]) for name, cells in rows.items())
        return f'<table style="margin-bottom: 0.2rem"><tr><td></td>{head}</tr>{"".join(lines)}</table>'

    def _certificate_html(self, table: dict[str, Standing]) -> str:
        task, brackets = self._race.certificate, self._race.brackets
        spinner = '<span class="spinner"></span>' if task.busy else ""
        if task.status == "failed":
            return hindrance_html(task)
        if brackets and math.isfinite(brackets[-1].upper):
            _, lower, upper = brackets[-1]
            lower = max([lower, *(standing.log_likelihood for standing in table.values())])
            # Rounded outwards, so that the printed bracket is still a proof.
            bounds = f"{signed(math.floor(100 * lower) / 100)} and {signed(math.ceil(100 * upper) / 100)}"
            words = f"Certificate{' so far' * task.busy}: the optimum lies between {bounds}."
        elif task.busy:
            words = f"Certificate: {'compiling' if task.status == 'compiling' else 'looking for an upper bound'}."
        else:
            words = "" if task.status == "idle" else "Certificate: no upper bound was proved in the time given."
        return f'<p class="help">{spinner}{words}</p>'


def _row_html(name: str, cells: list[str]) -> str:
    return f'<tr><th scope="row">{name}</th>{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'


def _formatted(values: Mapping[str, float], style: str) -> dict[str, str]:
    return {method: signed(value, style) for method, value in values.items()}


def _roughly(seconds: float) -> str:
    if seconds > 5400:
        return "hours"
    return "a minute or two" if seconds < 120 else f"about {round(seconds / 60)} minutes"
