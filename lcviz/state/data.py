"""The data that every tab works on, and the choices that lead to it."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import param
from numpy.typing import ArrayLike

from lcviz.data.dataset import Dataset
from lcviz.data.errors import TableError
from lcviz.data.examples import EXAMPLES, example_table
from lcviz.data.generators import GENERATORS, POLYGON_CORNERS, generated_table
from lcviz.data.selection import Selection, select
from lcviz.data.table import Table, table_of_points
from lcviz_core.sample import prepare_sample

MOST_DRAWN_DIMENSIONS = 3
MOST_GENERATED_POINTS = 100_000


class Choice(NamedTuple):
    """A selection from a table, and either the dataset it gives or the reason why it gives none."""

    table: Table
    selection: Selection
    dataset: Dataset | None
    error: str = ""


class DataState(param.Parameterized):
    """`dataset` is always fit to be fitted: a choice that is not leaves it alone and sets `error`."""

    source = param.Selector(default="generator", objects=["generator", "example", "file", "drawn"])
    generator = param.Selector(default="normal", objects=list(GENERATORS))
    dimension = param.Integer(default=2, bounds=(1, MOST_DRAWN_DIMENSIONS))
    size = param.Integer(default=500, bounds=(2, MOST_GENERATED_POINTS))
    corners = param.Integer(default=POLYGON_CORNERS, bounds=(3, 1000), doc="Takes the place of size for the polygon")
    seed = param.Integer(default=0, bounds=(0, 2**32 - 1))
    example = param.Selector(default="wisconsin", objects=list(EXAMPLES))

    table = param.ClassSelector(class_=Table, doc="The table on offer; `dataset.table` is the one in use")
    selection = param.ClassSelector(class_=Selection)
    dataset = param.ClassSelector(class_=Dataset)
    error = param.String()
    busy = param.String(doc="What is being done in the background, if anything")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._latest_request = 0
        self._own_choices: dict[str, Choice] = {}
        self._apply(first_choice(generated_table("normal", self.param.size.default)))
        if params:
            self._follow_source()

    def use_points(self, points: ArrayLike, title: str) -> None:
        """Use (n,) or (n, d) points that were drawn by hand."""
        array = np.array(points, dtype=float)
        self._use_own("drawn", first_choice(table_of_points(array[:, None] if array.ndim == 1 else array, title)))

    async def choose(self, **changes: Any) -> None:
        """Change fields of the selection. A large table is projected and checked off the server's thread."""
        table, selection = self.table, replace(self.selection, **changes)
        if selection.columns is not None:
            reserved = {changes.get("weights"), changes.get("labels")}
            selection = replace(selection, columns=tuple(name for name in selection.columns if name not in reserved))
        self.selection = selection
        choice = await self._in_background("Preparing the data", lambda: try_selection(table, selection))
        if choice is not None:
            self._apply(choice)

    @param.depends("source", "generator", "dimension", "size", "corners", "seed", "example", watch=True)
    def _follow_source(self) -> None:
        self._latest_request += 1
        if self.source == "generator":
            size = self.corners if self.generator == "polygon" else self.size
            self._apply(first_choice(generated_table(self.generator, size, self.dimension, self.seed)))
        elif self.source == "example":
            self._apply(first_choice(example_table(self.example)))
        elif self.source in self._own_choices:
            self._apply(self._own_choices[self.source])
        else:
            self.param.update(error="", busy="")

    def _use_own(self, source: str, choice: Choice) -> None:
        self._own_choices[source] = choice
        if self.source == source:
            self._follow_source()
        else:
            self.source = source

    def _apply(self, choice: Choice) -> None:
        if self.source in self._own_choices:
            self._own_choices[self.source] = choice
        changes = {"table": choice.table, "selection": choice.selection, "error": choice.error, "busy": ""}
        # Setting the same dataset again would throw away the run that was made on it.
        if choice.dataset is not None and choice.dataset is not self.dataset:
            changes["dataset"] = choice.dataset
        self.param.update(**changes)

    async def _in_background(self, activity: str, work: Callable[[], Choice]) -> Choice | None:
        """The result of `work`, or None if the user has asked for something else meanwhile."""
        self._latest_request += 1
        request = self._latest_request
        self.busy = activity
        try:
            choice = await asyncio.to_thread(work)
        finally:
            if request == self._latest_request:
                self.busy = ""
        return choice if request == self._latest_request else None


def first_choice(table: Table) -> Choice:
    """Every measurement, projected to a plane if there are too many to draw, with the first category as labels."""
    columns = table.names("measurement")
    labels = next(iter(table.names("category")), None)
    components = 2 if len(columns) > MOST_DRAWN_DIMENSIONS else None
    return try_selection(table, Selection(columns or None, labels=labels, components=components))


def try_selection(table: Table, selection: Selection) -> Choice:
    """Select, and check that the result can be drawn and has a maximum-likelihood estimate."""
    try:
        dataset = select(table, selection)
        if dataset.dimension > MOST_DRAWN_DIMENSIONS:
            raise TableError(
                f"{dataset.dimension} columns are chosen, and the app draws at most {MOST_DRAWN_DIMENSIONS}. "
                "Choose fewer, or project them to principal components."
            )
        prepare_sample(dataset.points, dataset.weights, dataset.names)
    except ValueError as error:
        return Choice(table, selection, None, str(error))
    return Choice(table, selection, dataset)
