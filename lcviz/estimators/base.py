"""What the estimators share: their fitted state, and how it is saved, pickled and copied."""

import copy
import inspect
import io
from abc import ABC, abstractmethod
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError

from lcviz.data.archive import Target
from lcviz.data.projection import Projection
from lcviz.estimators import inputs, persistence
from lcviz.estimators.persistence import SavedModel
from lcviz.migrations.pickles import register_old_modules, upgraded_estimator
from lcviz.text import as_html
from lcviz_core.arrays import Floats

_PICKLED_MODEL = "saved_model"

register_old_modules()


class Estimator(BaseEstimator, ABC):
    """A subclass says what it saves, and how it is restored from that."""

    n_features_in_: int
    projection_: Projection | None
    _cluster_names: tuple[str, ...] = ()
    # All that `_restore` sets, besides the columns. The first is present exactly when the estimator is fitted.
    _fitted_attributes: ClassVar[tuple[str, ...]]

    def save(self, path: Target, projection: Projection | None = None) -> None:
        """Write the fitted model to a `.npz` file, whole or not at all. It holds some or all fitted points.

        Parameters
        ----------
        path : str, path or binary file
            Where to write. `lcviz.load` reads the file, in this and every later release.
        projection : optional
            The `projection_` of a loaded model, to be stored with this one. By default, this model's own.

        Examples
        --------
        >>> import io, lcviz
        >>> file = io.BytesIO()
        >>> lcviz.LogConcaveDensity().fit([0, 1, 3]).save(file)
        >>> lcviz.load(io.BytesIO(file.getvalue())).n_features_in_
        1
        """
        persistence.save(self._saved()._replace(projection=projection or self.projection_), path)

    def __sklearn_is_fitted__(self) -> bool:
        return self._fitted_attributes[0] in vars(self)

    def __getstate__(self) -> dict[str, Any]:
        """The fit travels in the versioned format, so that a pickle names no private class."""
        if not self.__sklearn_is_fitted__():
            return dict(vars(self))
        restored = {*self._fitted_attributes, "n_features_in_", "feature_names_in_", "projection_", "_cluster_names"}
        state = {name: value for name, value in vars(self).items() if name not in restored}
        return state | {_PICKLED_MODEL: persistence.write(self._saved(), compress=False)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An argument that was added after the pickle was made gets its default.
        arguments = inspect.signature(type(self)).parameters
        self.__dict__.update(
            {name: argument.default for name, argument in arguments.items()} | upgraded_estimator(state)
        )
        if (content := self.__dict__.pop(_PICKLED_MODEL, None)) is not None:
            self._restore_saved(persistence.read(io.BytesIO(content)))
        elif self.__sklearn_is_fitted__():  # A pickle from before the versioned format holds the objects themselves.
            self._restore_saved(self._saved())

    def __copy__(self) -> Self:
        """Shares the fit, which is immutable, and does not pass it through the saved format."""
        duplicate = type(self).__new__(type(self))
        duplicate.__dict__.update(vars(self))
        return duplicate

    def _repr_html_inner(self) -> str:
        """What a notebook shows: scikit-learn's diagram of the settings, or after a fit a short summary."""
        if not self.__sklearn_is_fitted__():
            return str(super()._repr_html_inner())
        facts = {
            "columns": ", ".join(map(str, [self.n_features_in_] if self._names is None else self._names))
        } | self._facts()
        rows = "".join(
            f'<tr><th>{as_html(name)}</th><td style="text-align: left">{as_html(text)}</td></tr>'
            for name, text in facts.items()
        )
        return f"<table><caption><code>{as_html(repr(self))}</code></caption>{rows}</table>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        html = getattr(self, "_repr_html_", None)  # scikit-learn hides it if text was asked for.
        return {"text/plain": repr(self)} | ({"text/html": html()} if html else {})

    @property
    def _names(self) -> Sequence[str] | None:
        return getattr(self, "feature_names_in_", None)

    def _points(self, X: Any) -> Floats:
        self._check_fitted()
        return inputs.query_points(X, self.n_features_in_, self._names, type(self).__name__, self.projection_)

    def _check_fitted(self) -> None:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError(f"This {type(self).__name__} is not fitted yet. Call fit first.")

    def _saved(self) -> SavedModel:
        self._check_fitted()
        params = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in self.get_params(deep=False).items()
        }
        # A generator or an array of labels has done its work, and is left out.
        plain = {name: value for name, value in params.items() if isinstance(value, str | Integral | Real | None)}
        names = None if self._names is None else list(self._names)
        return SavedModel(self._fit_to_save(), plain, names, self.projection_, self._cluster_names)

    def _restore_saved(self, saved: SavedModel) -> None:
        self._restore(saved.fit, saved.columns)
        self.projection_ = saved.projection
        self._cluster_names = saved.cluster_names

    @abstractmethod
    def _facts(self) -> dict[str, str]:
        """For the summary, in plain text."""

    @abstractmethod
    def _fit_to_save(self) -> Any:
        """One of the kinds of fit that `persistence` knows."""

    @abstractmethod
    def _restore(self, fit: Any, names: Sequence[str] | None) -> None:
        """Take over a fit of that kind, on columns with these names."""


Fitted = TypeVar("Fitted", bound=Estimator)


def for_tables(model: Fitted, projection: Projection | None, cluster_names: tuple[str, ...] = ()) -> Fitted:
    """A copy that knows how its coordinates come from a table."""
    result = copy.copy(model)
    result.projection_ = projection
    result._cluster_names = cluster_names
    return result


def saved_names(model: Estimator) -> tuple[str, ...]:
    """Those of a mixture's clusters, if any was named before it was saved."""
    return model._cluster_names


def bytes_beside_table(mixture: Estimator) -> bytes:
    """A model file without all that follows from the fitted table."""
    return persistence.write(mixture._saved(), is_beside_table=True)
