"""`lcviz.watch`: the player alone, for a notebook or for someone's own Panel app."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike
from sklearn.base import clone

from lcviz.analysis.clusters import Clustered
from lcviz.app import BROWSER
from lcviz.app.host.embedded import Part, player_class
from lcviz.app.runtime.recording import Step, Steps, recorded_whole
from lcviz.app.tabs.cluster.frames import mixture_frame
from lcviz.app.tabs.fit.frames import PACE, Frames
from lcviz.app.tabs.fit.settings import FitDisplay
from lcviz.app.ui.standalone import linked_modules, style_sheet
from lcviz.app.wire.mixture import mixture_scene
from lcviz.app.wire.packing import pack
from lcviz.app.wire.records import Options
from lcviz.app.wire.scene import Coordinates, scene_of
from lcviz.data.dataset import Dataset
from lcviz.data.table import coordinate_names, table_of_points
from lcviz.estimators import inputs, mixture
from lcviz.estimators.density import LogConcaveDensity
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.geometry import check_dimension
from lcviz_core.density.checks import check_points, check_weights
from lcviz_core.errors import InputError

_DENSITY_VIEWS = {1: ["line"], 2: ["cells", "density", "tent"], 3: ["cells", "density", "slice"]}
_MIXTURE_VIEWS = {1: ["line"], 2: ["contours", "cells"], 3: ["solid", "flat"]}


class Watch(Part):
    """What `watch` returns. Setting `estimator`, `data` or `sample_weight` fits again."""

    estimator: param.Parameter[Any] = param.Parameter(allow_refs=True, doc="Its settings are used. It is not changed.")
    data: param.Parameter[Any] = param.Parameter(allow_refs=True)
    sample_weight: param.Parameter[Any] = param.Parameter(allow_refs=True)
    view: param.Selector[str] = param.Selector(check_on_set=False, allow_refs=True, doc="Its choices follow the data.")
    step = param.Integer(0, bounds=(0, None), allow_refs=True, doc="The one on show. Its upper bound is the last.")
    fitted: param.Parameter[Any] = param.Parameter(constant=True, doc="A copy of the estimator, after the last step")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._player = _player_class()(sizing_mode="stretch_both", margin=0)
        self._player.param.watch(lambda event: setattr(self, "step", min(event.new, self._last_step)), "step")
        self._fit()
        self.param.watch(self._fit, ["estimator", "data", "sample_weight"])
        self.param.watch(self._show, ["view", "step"])

    def __panel__(self) -> Any:
        return self._player

    def _fit(self, *events: object) -> None:
        """Data that cannot be fitted raises an error, and leaves the last run on show."""
        if not isinstance(self.estimator, LogConcaveDensity | LogConcaveMixture):
            raise InputError(f"watch takes a LogConcaveDensity or a LogConcaveMixture, and not {self.estimator!r}.")
        estimator = clone(self.estimator)
        dataset = _dataset(self.data, self.sample_weight)
        is_mixture = isinstance(estimator, LogConcaveMixture)
        views = (_MIXTURE_VIEWS if is_mixture else _DENSITY_VIEWS)[dataset.dimension]
        if not events and self.view not in (None, *views):
            raise InputError(f"view={self.view!r} does not suit this fit. Choose among {', '.join(views)}.")
        with self._player.param.update(loading=True):
            records, self._last_step = recorded_whole(_steps(estimator, self.data, dataset))
        options = FitDisplay().options(dataset.dimension)
        if is_mixture:
            options = Options(picture="cluster", boundary=dataset.dimension < 3)
        view = self.view if self.view in views else views[0]
        step = 0 if events else min(self.step, self._last_step)
        with param.edit_constant(self), param.parameterized.batch_call_watchers(self):
            self.param.view.objects = views
            self.param.view.check_on_set = True
            self.param.step.bounds = (0, self._last_step)
            self._player.param.update(run=b"".join([pack(options), *records]), shown=view, step=step)
            self.fitted = estimator
            # Only if need be, since setting a value ends its link to a widget.
            self.param.update(
                {name: new for name, new in (("view", view), ("step", step)) if getattr(self, name) != new}
            )

    def _show(self, *_: object) -> None:
        self._player.param.update(shown=self.view, step=self.step)


def watch(estimator: Any, X: ArrayLike, sample_weight: ArrayLike | None = None, **params: Any) -> Watch:
    """The app's player for one fit, as a Panel object. It shows in a notebook, and in your own `panel serve`.

    Parameters
    ----------
    estimator : LogConcaveDensity or LogConcaveMixture
        A copy of it is fitted.
    X : array-like of shape (n, d) or (n,)
        With 1 to 3 columns. It may also be a reactive expression, or a function that is bound to widgets.
    sample_weight : array-like of shape (n,), optional
    **params
        `view`, `step`, and Panel's own, such as `width` and `height`.

    Returns
    -------
    Watch
        It has the param parameters `estimator`, `data`, `sample_weight`, `view` and `step`, which you can set or link
        to widgets, and `fitted`.

    Examples
    --------
    >>> import lcviz, numpy as np
    >>> player = lcviz.watch(lcviz.LogConcaveDensity(), np.random.default_rng(0).normal(size=(50, 2)))
    >>> player.view, player.step = "tent", 3
    >>> player.param.view.objects
    ['cells', 'density', 'tent']
    """
    size = {"height": 520} | ({} if "width" in params else {"sizing_mode": "stretch_width"})
    return Watch(estimator=estimator, data=X, sample_weight=sample_weight, **size | params)


@cache
def _player_class() -> Any:
    return player_class(linked_modules(BROWSER / "embedded.js"), style_sheet())


def _dataset(data: Any, weights: Any) -> Dataset:
    points = check_points(data, given := inputs.column_names(data))
    check_dimension(points.shape[1], "Moving pictures")
    names = tuple(coordinate_names(points.shape[1]) if given is None else given)
    weights = None if weights is None else check_weights(weights, len(points))
    return Dataset(table_of_points(points, "", names), points, names, names, np.arange(len(points)), weights)


def _steps(estimator: Any, data: Any, dataset: Dataset) -> Steps:
    """The estimator checks the data before the scene is made of it."""
    is_mixture = isinstance(estimator, LogConcaveMixture)
    iter_fit = partial(mixture.iter_steps, estimator) if is_mixture else estimator.iter_fit
    snapshots: Iterator[Any] = iter_fit(data, sample_weight=dataset.weights)
    coordinates = Coordinates.around(dataset.points, dataset.weights)
    yield mixture_scene(dataset, coordinates) if is_mixture else scene_of(dataset, coordinates) | {"pace": PACE}
    frames = Frames(coordinates)
    for snapshot in snapshots:
        if is_mixture:
            yield Step(partial(mixture_frame, Clustered.of_fit(dataset, estimator), coordinates), None, True)
        else:
            yield Step(partial(frames.of, snapshot), None, snapshot.phase in ("split", "done"))
