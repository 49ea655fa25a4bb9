"""Classification by one smoothed log-concave density for each class."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_softmax, logsumexp
from sklearn.base import ClassifierMixin
from sklearn.utils.multiclass import type_of_target
from sklearn.utils.validation import column_or_1d

from lcviz.estimators import inputs
from lcviz.estimators.base import Estimator
from lcviz.estimators.inputs import Seed
from lcviz.estimators.persistence import ClassifierFit, SavedModel
from lcviz.estimators.running import run_to_end
from lcviz.estimators.solving import DOMINATED
from lcviz_core import MAX_DIMENSION
from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.checks import check_points, check_shape, check_weights, is_full_rank
from lcviz_core.density.closed_form import FiniteMixture
from lcviz_core.density.far_rows import dominating_rows
from lcviz_core.density.sample import WeightedSample, prepare_rows, prepare_sample
from lcviz_core.errors import InputError
from lcviz_core.inference.classes import ClassDensity, fit_class, least_observations, pooled_normal
from lcviz_core.inference.shape import departures


class ClassifierStep(NamedTuple):
    done: int
    total: int
    notes: tuple[str, ...]  # A sentence for each class so far that was too small or flat
    far_rows: tuple[int, ...]  # Those so far that dominate their class's density
    classifier: "LogConcaveClassifier | None"  # Fitted, in the last step


class LogConcaveClassifier(ClassifierMixin, Estimator):
    """Bayes' rule with one smoothed log-concave density for each class, for 1 to 6 columns.

    Each class's smoothing is chosen by cross-validation, from Chen and Samworth's estimate up to the normal density of
    quadratic discriminant analysis.

    Parameters
    ----------
    priors : array-like of shape (n_classes,) or "equal", optional
        In the order of the sorted labels, and on any scale. By default, each class's share of the weight.
    progress : bool, default=False
        Show a progress bar when `fit` takes more than a second.
    random_state : int, Generator or None, default=0
        Deals the folds. The same seed gives the same fit.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels, sorted.
    priors_ : ndarray of shape (n_classes,)
        The priors, with sum 1.
    automatic_ : ndarray of bool, of shape (n_classes,)
        True for a class that is plainly not log-concave. It has the density of `AutoDensity`, and no bandwidth.
    bandwidths_ : ndarray of shape (n_classes,)
        As in `LogConcaveDensity.smoothed`. NaN for a class too small or flat for a density of its own, which gets a
        normal one that borrows from the covariance of all classes.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if the fitted table had any.
    projection_ : object or None
        In a model from `analyse`, the app or the command line: the way from the table's `columns` to the fitted
        coordinates. Every method takes a DataFrame that way. `apply(rows)` gives the coordinates themselves.

    References
    ----------
    Y. Chen and R. J. Samworth, "Smoothed log-concave maximum likelihood estimation with applications", 2013.

    Examples
    --------
    >>> import numpy as np
    >>> from lcviz import LogConcaveClassifier
    >>> X = np.random.default_rng(0).exponential(size=(100, 2)) + np.repeat([0, 3], 50)[:, None]
    >>> LogConcaveClassifier().fit(X, ["low"] * 50 + ["high"] * 50).predict([[1, 1], [4, 4]]).tolist()
    ['low', 'high']
    """

    _fit: ClassifierFit
    _fitted_attributes = ("_fit", "classes_", "priors_", "bandwidths_", "automatic_")

    def __init__(
        self, priors: ArrayLike | str | None = None, *, progress: bool = False, random_state: Seed = 0
    ) -> None:
        self.priors = priors
        self.progress = progress
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit the density of each class.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
        y : array-like of shape (n_samples,)
            Text, whole numbers, booleans or dates.
        sample_weight : array-like of shape (n_samples,), optional
            A weight counts as that many copies of its row.

        Returns
        -------
        self

        Examples
        --------
        >>> from lcviz import LogConcaveClassifier
        >>> LogConcaveClassifier().fit(range(20), ["a"] * 8 + ["b"] * 12).priors_
        array([0.4, 0.6])
        """
        last = run_to_end(self.iter_fit(X, y, sample_weight), self.progress, lambda step: f"of {step.total}")
        for note in last.notes:
            warnings.warn(note, UserWarning, stacklevel=2)
        if last.far_rows:
            inputs.warn_of_rows(DOMINATED, np.sort(last.far_rows))
        return self

    def iter_fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Iterator[ClassifierStep]:
        """Fit one class after another. The estimator changes only at the last one.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
        y : array-like of shape (n_samples,)
        sample_weight : array-like of shape (n_samples,), optional

        Returns
        -------
        iterator of steps
            Each has `done` and `total`, and in `notes` and `far_rows` what `fit` would warn of. The last one has the
            fitted `classifier`.

        Examples
        --------
        >>> from lcviz import LogConcaveClassifier
        >>> *_, last = LogConcaveClassifier().iter_fit(range(20), [0] * 10 + [1] * 10)
        >>> last.done == last.total, last.classifier.classes_
        (True, array([0, 1]))
        """
        names = inputs.column_names(X)
        points = check_points(X, names)
        if not points.size:
            check_shape(points)
        weights = check_weights(sample_weight, len(points))
        rows = np.flatnonzero(weights)
        labels, codes = _encode(y, len(points), rows)
        if points.shape[1] > MAX_DIMENSION:
            raise InputError(
                f"The data has {points.shape[1]} columns, and at most {MAX_DIMENSION} can be fitted. "
                "Choose fewer columns, or project them with PCA."
            )
        points, weights = points[rows], weights[rows]
        priors, random = self._priors(np.bincount(codes, weights).astype(float)), inputs.make_random(self.random_state)

        def steps() -> Iterator[ClassifierStep]:
            step = ClassifierStep(0, len(labels), (), (), None)
            classes: list[ClassDensity] = []
            for code, label in enumerate(labels):
                own = codes == code
                try:
                    sample, positions = prepare_rows(points[own], weights[own], names)
                except InputError:
                    sample = None
                size = float(own.sum()) if sample is None else sample.observations
                is_small = round(size, 6) < least_observations(points.shape[1])
                if sample is None or is_small:
                    classes.append(pooled_normal(points, weights, codes, code, size))
                    step = step._replace(notes=(*step.notes, _fallback_note(label, is_small, points.shape[1])))
                else:
                    classes.append(fit_class(sample, random))
                    far = rows[own][np.isin(positions, _suspect_points(sample))]
                    step = step._replace(far_rows=(*step.far_rows, *far.tolist()))
                step = step._replace(done=code + 1)
                if step.done < step.total:
                    yield step
            self._restore(ClassifierFit(labels, priors, tuple(classes)), names)
            yield step._replace(classifier=self)

        return steps()

    def class_log_densities(self, X: ArrayLike) -> Floats:
        """The log density of each class at each row, without the priors.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples, n_classes)
            Finite everywhere.

        Examples
        --------
        >>> from lcviz import LogConcaveClassifier
        >>> LogConcaveClassifier().fit(range(20), [0] * 10 + [1] * 10).class_log_densities([3, 9, 30]).shape
        (3, 2)
        """
        points = self._points(X)
        return np.column_stack([each.density.log_density(points) for each in self._fit.classes])

    def predict_log_proba(self, X: ArrayLike) -> Floats:
        """The logarithm of each class's probability.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples, n_classes)

        Examples
        --------
        >>> from lcviz import LogConcaveClassifier
        >>> LogConcaveClassifier().fit(range(20), [0] * 10 + [1] * 10).predict_log_proba([2]) > -0.1
        array([[ True, False]])
        """
        return np.asarray(log_softmax(self._log_terms(X), axis=1))

    def predict_proba(self, X: ArrayLike) -> Floats:
        """The probability of each class, in the order of `classes_`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples, n_classes)

        Examples
        --------
        >>> from lcviz import LogConcaveClassifier
        >>> LogConcaveClassifier().fit(range(20), [0] * 10 + [1] * 10).predict_proba([9.5]).round(2)
        array([[0.5, 0.5]])
        """
        return np.exp(self.predict_log_proba(X))

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """The most probable class of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples,)

        Examples
        --------
        >>> from lcviz import LogConcaveClassifier
        >>> LogConcaveClassifier().fit(range(20), [0] * 10 + [1] * 10).predict([-5, 12])
        array([0, 1])
        """
        best = self._log_terms(X).argmax(axis=1)
        return self._fit.labels[best]

    def score_samples(self, X: ArrayLike) -> Floats:
        """The log density of all classes together. It is low at a row that resembles none of them.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples,)

        Examples
        --------
        >>> from lcviz import LogConcaveClassifier
        >>> LogConcaveClassifier().fit(range(20), [0] * 10 + [1] * 10).score_samples([5, 50]) > -5
        array([ True, False])
        """
        return np.asarray(logsumexp(self._log_terms(X), axis=1))

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> tuple[Floats, NDArray[Any]]:
        """Draw classes by their priors, and a point from each one's density.

        Parameters
        ----------
        n_samples : int, default=1
        random_state : int, Generator or None

        Returns
        -------
        points : ndarray of shape (n_samples, n_features)
        labels : ndarray of shape (n_samples,)

        Examples
        --------
        >>> from lcviz import LogConcaveClassifier
        >>> LogConcaveClassifier(priors=[0, 1]).fit(range(20), [0] * 10 + [1] * 10).sample(3)[1]
        array([1, 1, 1])
        """
        self._check_fitted()
        mixture = FiniteMixture(self._fit.priors, tuple(each.density for each in self._fit.classes))
        points, codes = inputs.labelled_draws(mixture, len(mixture.parts), n_samples, random_state)
        return points, self._fit.labels[codes]

    def plot(
        self,
        kind: str = "density",
        *,
        X: ArrayLike | None = None,
        y: ArrayLike | None = None,
        axis: int | str | None = None,
        at: float | None = None,
        **options: Any,
    ) -> Any:
        """Draw each class's density and the boundaries between them.

        Parameters
        ----------
        kind : {"density", "log density", "slice"}, default="density"
        X : array-like, optional
            Rows to draw. A classifier does not keep its own.
        y : array-like, optional
            Their classes. By default the predicted ones.
        axis : int or str, optional
            Of a 3-D fit, the coordinate that a slice holds fixed. By default the last.
        at : float, optional
            Its value. By default the mean.
        **options
            `title`, `xlabel`, `ylabel`, `xlim`, `ylim`, `width`, `height`, `color`, `cmap`, `colorbar`, `legend`,
            `label`, `points`, `contours`, `marginals`, `boundary` and `backend`. The manual's gallery explains them.

        Returns
        -------
        holoviews.Overlay or holoviews.Layout
            With styles for both Bokeh and matplotlib.

        Examples
        --------
        >>> from lcviz import LogConcaveClassifier
        >>> picture = LogConcaveClassifier().fit(range(20), ["a"] * 10 + ["b"] * 10).plot(X=range(20))
        """
        # HoloViews is slow to import.
        from lcviz.estimators.plotting import classifier_grouping
        from lcviz.figures.groups import plot_groups
        from lcviz.figures.options import PlotOptions

        self._check_fitted()
        grouping = classifier_grouping(self, class_densities(self), X, y)
        return plot_groups(grouping, kind, PlotOptions.of(options), axis, at)

    def _facts(self) -> dict[str, str]:
        kinds = ["automatic" if each.is_automatic else f"bandwidth {each.bandwidth:.2f}" for each in self._fit.classes]
        parts = zip(self.classes_, self.priors_, kinds, strict=True)
        return {f"class {label}": f"prior {prior:.2f}, {kind}" for label, prior, kind in parts}

    def _log_terms(self, X: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):  # A prior may be zero.
            return np.asarray(self.class_log_densities(X) + np.log(self._fit.priors))

    def _priors(self, totals: Floats) -> Floats:
        if isinstance(self.priors, str):
            inputs.check_choice("priors", self.priors, ["equal"])
            return np.full(len(totals), 1 / len(totals))
        try:
            priors = totals if self.priors is None else check_weights(self.priors, len(totals))
        except InputError:
            raise InputError(
                f"priors={self.priors!r} cannot be used. Give {len(totals)} numbers, one a class in sorted order, "
                "none negative and not all zero."
            ) from None
        return priors / priors.sum()

    def _saved(self) -> SavedModel:
        saved = super()._saved()
        return saved._replace(params=saved.params | {"priors": np.asarray(self.priors).tolist()})

    def _fit_to_save(self) -> ClassifierFit:
        return self._fit

    def _restore(self, fit: ClassifierFit, names: Sequence[str] | None) -> None:
        self._fit, self.classes_, self.priors_ = fit, fit.labels, fit.priors
        self.bandwidths_ = np.array([each.bandwidth for each in fit.classes])
        self.automatic_ = np.array([each.is_automatic for each in fit.classes])
        inputs.record_columns(self, names, fit.dimension)


def class_columns(model: LogConcaveClassifier, points: Floats) -> dict[str, NDArray[Any]]:
    """The columns that are added to a table: each row's class, and its probability of belonging to each."""
    probabilities = model.predict_proba(points)
    shares = {f"probability_{label}": column for label, column in zip(model.classes_, probabilities.T, strict=True)}
    return {"class": model.classes_[probabilities.argmax(axis=1)], **shares}


def class_densities(model: LogConcaveClassifier) -> tuple[ClassDensity, ...]:
    return model._fit.classes


def _suspect_points(sample: WeightedSample) -> Ints:
    """Far points of a class that is otherwise log-concave. In one with heavy tails, they are no sign of a mistake."""
    far = dominating_rows(sample)
    if len(far) == 0 or not is_full_rank(others := np.delete(sample.original, far, axis=0)):
        return far
    weights = np.delete(sample.weights, far) * sample.total_weight
    return far[:0] if departures(prepare_sample(others, weights)) else far


def _encode(y: Any, count: int, rows: Ints) -> tuple[NDArray[Any], Ints]:
    """The sorted labels of these rows, and each row's place among them."""
    if y is None:
        raise InputError("The classifier requires y to be passed, but the target y is None. Give one label a row.")
    given = np.asarray(y)
    given = column_or_1d(given, warn=True) if given.shape == (count, 1) else given
    if given.shape != (count,):
        raise InputError(f"y has shape {given.shape}, and there are {count} rows. Give one label a row.")
    given = given[rows]
    if (is_missing := pd.isna(given) | (np.isinf(given) if given.dtype.kind == "f" else False)).any():
        raise InputError(f"y is NaN, infinite or missing in {inputs.rows_in_words(rows[is_missing])}. Leave those out.")
    try:
        labels, codes = np.unique(given, return_inverse=True)
    except TypeError:
        raise InputError("y mixes labels of different types. Convert them all to text.") from None
    plain = np.array(labels.tolist()) if labels.dtype == object else labels
    if plain.dtype == object or plain.ndim != 1 or (plain.dtype.kind in "fc" and type_of_target(plain) == "continuous"):
        raise InputError("Unknown label type: y is continuous, or holds objects. Give text or whole numbers.")
    if len(labels) < 2:
        raise InputError("y has only 1 class with any weight. Give rows of two or more, or use LogConcaveDensity.")
    return labels, codes


def _fallback_note(label: Any, is_small: bool, dimension: int) -> str:
    cause = (
        f"has fewer than {least_observations(dimension)} observations"
        if is_small
        else "is flat: a column is constant in it, or follows from the others"
    )
    remedy = "Add rows, or merge it with another class" if is_small else "Drop that column, or project with PCA"
    return (
        f"Class {str(label)!r} {cause}. It gets a normal density that borrows from all classes' covariance. {remedy}."
    )
