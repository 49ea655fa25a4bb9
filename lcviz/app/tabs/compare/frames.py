"""The race as a run."""

from lcviz.analysis.race import Standing, iter_race
from lcviz.analysis.value import Analysis
from lcviz.app.runtime.recording import Step, Steps
from lcviz.app.tabs.compare.words import COLOURS, Distances, certificate_html, sentence, table_html
from lcviz.app.wire.records import Frame, Surface
from lcviz.app.wire.scene import Coordinates, scene_of
from lcviz.app.wire.surfaces import surface_of
from lcviz_core.solvers.table import solvers_for

_PACE = (9.0, 0.01)
_SHORT_RACE_SECONDS = 3  # Measuring the distances at every lap would take longer than such a race.


def race_scene(analysis: Analysis) -> Steps:
    methods = [solver.name for solver in solvers_for(analysis.dataset.dimension)]
    colours = [COLOURS[place % len(COLOURS)] for place in range(len(methods))]
    yield scene_of(analysis.dataset, Coordinates.of(analysis)) | {"methods": methods, "colours": colours, "pace": _PACE}


def race_steps(analysis: Analysis) -> Steps:
    """Each step's result is the solvers' standings."""
    yield from race_scene(analysis)
    dataset, coordinates = analysis.dataset, Coordinates.of(analysis)
    methods, distances = [solver.name for solver in solvers_for(dataset.dimension)], Distances(dataset.true_log_density)
    before, surfaces, finishers = dict[str, Standing](), dict[str, Surface](), 0
    for lap in iter_race(analysis):
        seconds, table, bracket, is_proved = lap
        surfaces = surfaces | {
            method: surface_of(row.snapshot, coordinates, with_tent=True)
            for method, row in table.items()
            if method not in before or row.snapshot is not before[method].snapshot
        }
        finished = [method for method in methods if method in table and table[method].is_finished]
        measured = distances.rows(table, measures=len(finished) > finishers or seconds > _SHORT_RACE_SECONDS)
        before, finishers = table, len(finished)
        frame = Frame(
            step=0,
            surfaces=surfaces,
            seconds=seconds,
            clock=f"after {1000 * seconds:.3g} ms" if seconds < 0.999 else f"after {seconds:,.1f} s",
            finished=finished,
            laps={method: (row.seconds, row.log_likelihood) for method, row in table.items()},
            bracket=bracket,
            sentence=sentence(table, dataset.dimension, analysis.choices.solver),
            table=table_html(methods, table, measured) + certificate_html(table, bracket, is_proved),
        )
        yield Step(lambda step, frame=frame: frame | {"step": step}, table, is_key=True)  # type: ignore[misc]
