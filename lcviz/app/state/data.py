"""The data that every tab works on, and the choices that lead to it."""

import contextlib
import io
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import param
from numpy.typing import ArrayLike

from lcviz.app.state.data_choice import (
    MOST_DRAWN_DIMENSIONS,
    Choice,
    changed,
    first_choice,
    like_before,
    model_choice,
    try_selection,
)
from lcviz.app.state.runner import explain
from lcviz.data.dataset import Dataset
from lcviz.data.examples import EXAMPLES, example_table
from lcviz.data.generators import GENERATORS, POLYGON_CORNERS, generated_table
from lcviz.data.limits import MEGABYTE
from lcviz.data.options import ReadOptions
from lcviz.data.reading import read_table
from lcviz.data.selection import Selection
from lcviz.data.table import Table, table_of_points
from lcviz.estimators.loading import is_saved_model, load
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz_core.errors import InputError

MOST_GENERATED_POINTS = 100_000
RECIPE = ("generator", "example", "dimension", "size", "corners", "seed")
_SMALL_BYTES = 2 * MEGABYTE
# Reading takes several times a file's size in memory, so the whole server works on few large ones at once.
_LARGE_WORK = threading.BoundedSemaphore(2)


class File(NamedTuple):
    """What the user uploaded or pasted, and how they asked for it to be read."""

    name: str
    content: bytes
    options: ReadOptions = ReadOptions()
    table: Table | None = None  # None until it has been read with these options
    sheets: tuple[str, ...] = ()  # known even if the chosen one could not be read


class DataState(param.Parameterized):
    """`dataset` is always fit to be fitted: a choice that is not leaves it alone and sets `error`."""

    source: param.Selector[str] = param.Selector(default="generator", objects=["generator", "example", "file", "drawn"])
    generator: param.Selector[str] = param.Selector(default="normal", objects=list(GENERATORS))
    dimension = param.Integer(default=2, bounds=(1, MOST_DRAWN_DIMENSIONS))
    size = param.Integer(default=500, bounds=(2, MOST_GENERATED_POINTS))
    corners = param.Integer(default=POLYGON_CORNERS, bounds=(3, 1000), doc="Takes the place of size for the polygon")
    seed = param.Integer(default=0, bounds=(0, 2**32 - 1))
    example: param.Selector[str] = param.Selector(default="wisconsin", objects=list(EXAMPLES))
    file = param.ClassSelector(class_=File)

    table: param.Parameter[Table] = param.Parameter(doc="The table on offer; `dataset.table` is the one in use")
    selection: param.Parameter[Selection] = param.Parameter()
    dataset: param.Parameter[Dataset] = param.Parameter()
    model: param.Parameter[Any] = param.Parameter(doc="A saved mixture that is open, to assign the rows of any table")
    error = param.String(doc="Plain text; it may hold the user's column names")
    busy = param.String(doc="What is being done in the background, if anything")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        # A page sets this to a function that runs a callback on its own thread. Without it, nothing runs apart.
        self.hand_back: Callable[[Callable[[], None]], object] | None = None
        self._latest_request = 0
        self.model_in_use: Any = None  # `model`, if `dataset` was made for it
        self._wide: Selection | None = None  # The last one with principal components
        self._recipe: str | None = None  # How `dataset` was made, unless it is the visitor's own
        self._own_choices: dict[str, Choice] = {}
        self._apply(first_choice(generated_table("normal", self.param.size.default)))
        if params:
            self._recipe = None  # These are not yet the parameters' data.
            self._follow_source()

    @property
    def has_own_table(self) -> bool:
        """Whether `table` came from the present source, rather than staying on from the one before."""
        return self.source in ("generator", "example", *self._own_choices)

    def key(self, *purpose: object) -> str | None:
        """The same for every visitor with this dataset and purpose; None for their own data, which is not shared."""
        return self._recipe and repr((self._recipe, *purpose))

    def use_points(self, points: ArrayLike, title: str) -> None:
        """Use (n,) or (n, d) points that were drawn by hand."""
        array = np.array(points, dtype=float)
        self._use_own("drawn", first_choice(table_of_points(array[:, None] if array.ndim == 1 else array, title)))

    def use_table(self, table: Table, selection: Selection | None = None) -> None:
        """Use a table that came from Python."""
        self._use_own("file", try_selection(table, selection) if selection else first_choice(table))

    def open_file(
        self,
        content: bytes,
        name: str,
        options: ReadOptions | None = None,
        selection: Selection | None = None,
        on_first_use: Callable[[], object] = tuple,
    ) -> None:
        """Read what was uploaded or pasted: a table, or a saved mixture."""
        if is_saved_model(content):
            self._open_model(content)
            return
        self._wide = None
        self._read(
            File(name, content, options or ReadOptions()),
            lambda table: try_selection(table, selection) if selection else first_choice(table),
            on_first_use,
        )

    def close_model(self) -> None:
        """Go back to fitting the table."""
        self.model = None
        self._prepare(partial(first_choice, self.table))

    def read_again(self, **options: Any) -> None:
        """Read the same file with some of its ReadOptions changed."""
        if self.file is not None:
            file = self.file._replace(options=replace(self.file.options, **options), table=None)
            self._read(file, partial(like_before, before=self._own_choices.get("file")))

    def choose(self, **changes: Any) -> None:
        """Change fields of the selection."""
        before = self.selection
        if before.components is not None:
            self._wide = before
        elif self._wide and changes.get("components") and set(before.columns or ()) <= set(self._wide.columns or ()):
            # Back from a look at a few raw columns
            changes = {name: getattr(self._wide, name) for name in ("columns", "log", "asinh")} | changes
        self.selection = selection = changed(before, **changes)
        self._prepare(partial(try_selection, self.table, selection, self.model))

    def cancel(self) -> None:
        """Drop whatever is being done in the background."""
        self._latest_request += 1
        if self.busy:
            self.param.update(busy="", selection=self._applied.selection)

    @param.depends("source", *RECIPE, watch=True)
    def _follow_source(self) -> None:
        self.cancel()
        if self.source == "generator":
            size = self.corners if self.generator == "polygon" else self.size
            self._apply(first_choice(generated_table(self.generator, size, self.dimension, self.seed)))
        elif self.source == "example":
            self._apply(first_choice(example_table(self.example)))
        elif self.source in self._own_choices:
            self._apply(self._own_choices[self.source])
        else:
            self.error = ""

    def _prepare(self, choose: Callable[[], Choice]) -> None:
        self._work("Preparing the data", 8 * self.table.frame.size, choose, self._apply)

    def _open_model(self, content: bytes) -> None:
        try:
            model = load(io.BytesIO(content))
        except InputError as error:
            self.error = str(error)
            return
        if isinstance(model, LogConcaveMixture) and model.n_features_in_ <= MOST_DRAWN_DIMENSIONS:
            self.model = model
            self._prepare(partial(model_choice, self.table, model))
        else:
            self.error = "The app opens saved mixtures of up to three dimensions. Apply this model with `lcviz score`."

    def _read(self, file: File, choose: Callable[[Table], Choice], on_first_use: Callable[[], object] = tuple) -> None:
        def finish(choice: Choice) -> None:
            self.file = file._replace(
                table=choice.table, sheets=choice.table.reading.sheets if choice.table.reading else ()
            )
            with param.parameterized.batch_call_watchers(self):
                self._use_own("file", choice)
                if choice.dataset is not None:
                    on_first_use()

        choose = choose if self.model is None else partial(model_choice, model=self.model)
        self.param.update(file=file, source="file")
        self._work(
            "Reading the file",
            len(file.content),
            lambda: choose(read_table(file.content, file.name, file.options)),
            finish,
        )

    def _use_own(self, source: str, choice: Choice) -> None:
        self._own_choices[source] = choice
        if self.source == source:
            self._apply(choice)
        else:
            self.source = source

    def _apply(self, choice: Choice) -> None:
        if choice.model is not self.model:
            choice = first_choice(choice.table) if self.model is None else model_choice(choice.table, self.model)
        self._applied = choice
        if self.source in self._own_choices:
            self._own_choices[self.source] = choice
        changes = {"table": choice.table, "selection": choice.selection, "error": choice.error, "busy": ""}
        # Setting the same dataset again would throw away the run that was made on it.
        if choice.dataset is not None and choice.dataset is not self.dataset:
            changes["dataset"], self._recipe = choice.dataset, None
            self.model_in_use = choice.model
            if self.source in ("generator", "example") and self.model is None:
                self._recipe = repr([choice.selection, *(getattr(self, name) for name in ("source", *RECIPE))])
        self.param.update(**changes)

    def _fail(self, message: str, sheets: tuple[str, ...]) -> None:
        file = self.file._replace(sheets=sheets) if self.file and sheets else self.file
        self.param.update(error=message, busy="", file=file)

    def _work(self, activity: str, size: int, work: Callable[[], Choice], finish: Callable[[Choice], None]) -> None:
        """Do `work` on about `size` bytes off the page's thread, unless a newer request overtakes it."""
        self._latest_request += 1
        request, hand_back = self._latest_request, self.hand_back

        def attempt() -> Callable[[], None]:
            try:
                with _LARGE_WORK if size > _SMALL_BYTES else contextlib.nullcontext():
                    choice = work() if request == self._latest_request else None
            except Exception as error:
                return partial(self._fail, explain(error), getattr(error, "sheets", ()))
            return lambda: None if choice is None else finish(choice)

        def in_background() -> None:
            conclude = attempt()
            if hand_back is not None:
                hand_back(lambda: conclude() if request == self._latest_request else None)

        if hand_back is None:
            attempt()()
        else:
            self.param.update(busy=activity, error="")
            threading.Thread(target=in_background, name="lcviz-data", daemon=True).start()
