"""`lcviz.analyse`, what it returns, and `lcviz.load`."""

import io
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lcviz.analysis import naming, outputs
from lcviz.analysis.assigning import Assigner
from lcviz.analysis.choices import MIXTURE_DEFAULTS, Choices, Count, Partition, Pins, settings_of
from lcviz.analysis.clusters import Clustered, clustered
from lcviz.analysis.defaults import default_choices, overruled
from lcviz.analysis.leaves import all_nodes, nested_table
from lcviz.analysis.nesting import whole
from lcviz.analysis.opening import holds_an_analysis, open_frame, open_path
from lcviz.analysis.samples import Shares, sample_names, samples_of
from lcviz.analysis.saved import analysis_bytes, read_analysis
from lcviz.analysis.stability import iter_stability
from lcviz.analysis.value import Analysis
from lcviz.data.archive import Target
from lcviz.data.atomic import write_whole
from lcviz.data.errors import counted
from lcviz.data.names import find_column
from lcviz.data.options import ReadOptions
from lcviz.data.reading.frames import is_frame
from lcviz.data.rows import Rows
from lcviz.data.table import Table, unused_name
from lcviz.estimators import inputs
from lcviz.estimators.loading import load_model
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.estimators.verdicts import count_words, summary_lines
from lcviz_core.compute.lazy import last_of, lazy
from lcviz_core.errors import InputError

_SET_ASIDE = "Set aside as far from every cluster: {rows}. Correct them, or give outliers=False to fit them too."


class ClusterAnalysis:
    """A table, the choices about it, and its clusters. `lcviz.analyse` and `lcviz.load` return one."""

    def __init__(self, analysis: Analysis, result: Clustered | None = None) -> None:
        """Of the whole table, even if a part of it is open."""
        self._analysis = replace(analysis, choices=whole(analysis.choices))
        self._known = result if analysis.choices.parent is None else None

    @lazy
    def _result(self) -> Clustered:
        """A file that was saved before its clusters were found is fitted on first use."""
        return self._known or clustered(self._analysis)

    @property
    def labels(self) -> pd.Series:
        """Each row's cluster, numbered from 0 as by `model.predict`; -1 for a row that was left out.

        Returns
        -------
        Series
            With the index of the DataFrame, or the rows' numbers in the file.

        Examples
        --------
        >>> import lcviz, pandas as pd
        >>> lcviz.analyse(pd.DataFrame({"mass": [1, 2, 4, 20, 21, 23]}), clusters=2).labels.tolist()
        [0, 0, 0, 1, 1, 1]
        """
        return pd.Series(self._result.clustering.table_clusters, index=self._index, name="cluster", copy=True)

    @property
    def model(self) -> LogConcaveMixture:
        """The fitted mixture, with all that was learned from the table. It takes a DataFrame's columns by name.

        An array is taken to hold the fitted coordinates, which `projection_.apply` gives.

        Returns
        -------
        LogConcaveMixture

        Examples
        --------
        >>> import lcviz, pandas as pd
        >>> model = lcviz.analyse(pd.DataFrame({"mass": [1, 2, 4, 20, 21, 23]}), clusters=2).model
        >>> model.predict(pd.DataFrame({"mass": [3, 22]}))
        array([0, 1])
        """
        return outputs.portable_mixture(self._analysis, self._result)

    @property
    def table(self) -> pd.DataFrame:
        """The table that the app and the command line save. There, clusters are numbered from 1.

        Returns
        -------
        DataFrame
            Every row and column, and then each row's cluster, probabilities and name, or why it was left out.
            If parts were opened in the app, `leaf` and `leaf_path` have the nested result.

        Examples
        --------
        >>> import lcviz, pandas as pd
        >>> list(lcviz.analyse(pd.DataFrame({"mass": [1, 2, 4, 20, 21, 23]}), clusters=2).table)
        ['mass', 'cluster', 'probability_1', 'probability_2']
        """
        table = nested_table(all_nodes(self._analysis, self._result)).set_axis(self._index)
        original = self._analysis.table.original
        return table if original is None else _beside(original, table.iloc[:, original.shape[1] :])

    def assign(self, rows: Any, *, reading: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Give new rows their clusters, with the analysis's codes, transforms, gaps, names and opened parts.

        Parameters
        ----------
        rows : pandas or polars DataFrame, array, str or path
            Or any file that the app reads. Columns are found by name, and one that is not used need not be there.
        reading : dict, optional
            The options of `read_table`.

        Returns
        -------
        DataFrame
            With the index of the DataFrame, or the rows' numbers in the file. As in `table`, `cluster` and `leaf` are
            numbered from 1. It also has the probabilities, `leaf_path`, and in `left_out` why a row has no cluster.

        Examples
        --------
        >>> import lcviz, pandas as pd
        >>> analysis = lcviz.analyse(pd.DataFrame({"mass": [1, 2, 4, 20, 21, 23]}), clusters=2)
        >>> analysis.assign(pd.DataFrame({"mass": [22, 3]}))["cluster"].tolist()
        [2, 1]
        """
        table = self._new_table(rows, reading)
        assignment = self._assigner.assign(table)
        return self._assigner.results_of(assignment).set_axis(_index_of(table))

    def shares(self, samples: Any = None, *, by: str | None = None) -> pd.DataFrame:
        """Count each cluster's rows in several samples, one sample at a time. It warns of one that fits badly.

        Parameters
        ----------
        samples : list of paths, or dict, optional
            A dict has a name for each sample, which is anything that `assign` takes. By default, the fitted table.
        by : str, optional
            A column such as "donor", each of whose values is a sample.

        Returns
        -------
        DataFrame
            A row for each sample and cluster: `sample`, `cluster`, `rows` and `share`. A share is of the rows that
            have a cluster. If any cluster has a name or was opened, `cluster` holds the leaves' paths.

        Examples
        --------
        >>> import lcviz, pandas as pd
        >>> frame = pd.DataFrame({"mass": [1, 2, 4, 20, 21, 23], "donor": list("aaaabb")})
        >>> lcviz.analyse(frame, clusters=2).shares(by="donor")["share"].tolist()
        [0.75, 0.25, 0.0, 1.0]
        """
        assigner = self._assigner
        if samples is None:
            table = self._analysis.table
            found = samples_of(assigner, assigner.own, table.title if by is None else "", _column(table, by))
        else:
            found = []
            for name, rows in _named_samples(samples).items():
                table = self._new_table(rows, None)
                found += samples_of(assigner, assigner.assign(table), name, _column(table, by))
        for sample in found:
            if sample.misfit:
                warnings.warn(sample.remarks()[0], stacklevel=2)
        return Shares(assigner, found).table()

    def summary(self, stability: bool = True) -> str:
        """Say what the tests find of each cluster, and how well the clusters and their number come back.

        Parameters
        ----------
        stability : bool, default=True
            Whether to repeat the whole analysis eight times on 85% of the rows, each time with a view of its own.

        Returns
        -------
        str
            The number of clusters, such as "4, but often 7 to 9", and a line for each. They are numbered from 0.

        Examples
        --------
        >>> import lcviz, numpy as np
        >>> values = np.random.default_rng(0).normal(size=(120, 2)) + np.repeat([0, 15], 60)[:, None]
        >>> lcviz.analyse(values).summary().splitlines()[0]
        'Clusters: 2'
        """
        lines = summary_lines(self._result.search_result)
        count = str(self._result.clustering.count)
        # Rows that are held in their clusters would come back in any resample.
        if stability and self._analysis.applied is None and self._analysis.choices.partition.pins is None:
            found = last_of(iter_stability(self._analysis, self._result))
            count = count_words(found)
            for cluster, index in enumerate(found.indices):
                lines[cluster] += f" Stability {index:.2f}."
        return "\n".join([f"Clusters: {count}", *lines])

    def plot(self, kind: str = "density", *, x: str | None = None, y: str | None = None, **options: Any) -> Any:
        """Draw the rows by cluster, as the app does.

        Parameters
        ----------
        kind : {"density", "cells", "log density", "tent", "slice"}, default="density"
        x : str, optional
            For "density": a coordinate of the view, or any column of numbers.
        y : str, optional
        **options
            `title`, `xlabel`, `ylabel`, `xlim`, `ylim`, `width`, `height`, `color`, `cmap`, `colorbar`, `legend`,
            `label`, `points`, `contours`, `marginals`, `boundary` and `backend`. The manual's gallery explains them.

        Returns
        -------
        holoviews.Overlay
            With styles for both Bokeh and matplotlib.

        Examples
        --------
        >>> import lcviz, pandas as pd
        >>> picture = lcviz.analyse(pd.DataFrame({"mass": [1, 2, 4, 20, 21, 23]}), clusters=2).plot()
        """
        from lcviz.analysis.plotting import plot_analysis  # HoloViews is slow to import.

        return plot_analysis(self._analysis, self._result, kind, x, y, options)

    def save(self, path: Target) -> None:
        """Write a `.lcviz` file, whole or not at all. It holds the entire table, every choice, and the fit.

        Parameters
        ----------
        path : str, path or binary file
            `lcviz.load`, the app and the command line open the file, in this and every later release.

        Examples
        --------
        >>> import io, lcviz, pandas as pd
        >>> file = io.BytesIO()
        >>> lcviz.analyse(pd.DataFrame({"mass": [1, 2, 4, 20, 21, 23]}), clusters=2).save(file)
        >>> lcviz.load(io.BytesIO(file.getvalue())).labels.tolist()
        [0, 0, 0, 1, 1, 1]
        """
        content = analysis_bytes(self._analysis, self._result.mixture)
        if isinstance(path, str | os.PathLike):
            write_whole(Path(path), content)
        else:
            path.write(content)

    def __repr__(self) -> str:
        dataset = self._analysis.dataset
        clusters, rows = counted(self._result.clustering.count, "cluster"), counted(len(dataset.rows), "row")
        return f"<Analysis of {dataset.title}: {clusters} in {rows}, on {', '.join(dataset.names)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the versioned file, and names no private class."""
        return load, (io.BytesIO(analysis_bytes(self._analysis, self._result.mixture)),)

    @property
    def _index(self) -> pd.Index:
        return _index_of(self._analysis.table)

    @lazy
    def _assigner(self) -> Assigner:
        return Assigner(all_nodes(self._analysis, self._result))

    def _new_table(self, rows: Any, reading: Mapping[str, Any] | None) -> Table:
        options = replace(self._assigner.reading, **_frozen(reading or {}))
        if isinstance(rows, str | os.PathLike):
            return open_path(Path(rows), options).table
        return analysis_of(rows, options).table


def assigner_of(saved: ClusterAnalysis) -> Assigner:
    return saved._assigner


def _index_of(table: Table) -> pd.Index:
    return (table.frame if table.original is None else table.original).index


def _named_samples(samples: Any) -> dict[str, Any]:
    if isinstance(samples, Mapping) and samples:
        return {str(name): rows for name, rows in samples.items()}
    paths = [samples] if isinstance(samples, str | os.PathLike) else samples
    if not isinstance(paths, Iterable) or is_frame(paths):
        paths = []
    paths = list(paths)
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("Give the samples as a list of paths, or as a dict with a name for each DataFrame or path.")
    return dict(zip(sample_names(paths), paths, strict=True))


def _beside(original: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """The user's own columns, with their types and labels, and then ours."""
    table = original.copy()
    if isinstance(table.columns, pd.CategoricalIndex):
        table.columns = table.columns.astype(object)
    lower_levels = [""] * (table.columns.nlevels - 1)
    for name, column in results.items():
        label = unused_name(str(name), original.columns.get_level_values(0))
        table[(label, *lower_levels) if lower_levels else label] = column.array
    return table


def analysis_of(table: Any, reading: ReadOptions | None = None) -> Analysis:
    """Of a DataFrame, or of what `analyse` returned."""
    return table._analysis if isinstance(table, ClusterAnalysis) else open_frame(table, reading)


def analyse(
    table: Any,
    *,
    clusters: Count = "auto",
    columns: Sequence[str] | None = None,
    rows: ArrayLike | None = None,
    components: int | Sequence[int] | str | None = "auto",
    keep_gaps: bool = True,
    standardise: bool = True,
    log: Sequence[str] = (),
    asinh: Sequence[str] = (),
    weights: str | None = None,
    known: str | None = None,
    pins: Mapping[int, ArrayLike] | None = None,
    alternative: int = 0,
    names: Mapping[int, str] | None = None,
    reading: Mapping[str, Any] | None = None,
    n_jobs: int | None = None,
    progress: bool = False,
    random_state: int = 0,
    **settings: Any,
) -> ClusterAnalysis:
    """Cluster a raw table, as the app does with an upload.

    Parameters
    ----------
    table : pandas or polars DataFrame, array, str or path
        Or any file that the app reads. Of a `.lcviz` file only the table is taken; `load` gives its choices too.
    clusters : int or "auto", default="auto"
    columns : list of str, optional
        By default every column of measurements, but for one with a name such as "label" or "class".
    rows : array-like of int, optional
        The positions from 0 of the only rows to use.
    components : "auto", int, list of int or None, default="auto"
        "auto" finds transforms and a view of up to six dimensions. Or so many principal components, or those with
        these numbers from 1. None fits the columns themselves.
    keep_gaps : bool, default=True
        Whether a row with missing values gets a cluster, by multiple imputation. If not, it is left out.
    standardise : bool, default=True
        Whether to scale the columns before taking components.
    log : list of str
        Columns of which the logarithm is taken first.
    asinh : list of str
        The same with asinh, which also takes zeros and negative values.
    weights : str, optional
        A column. A weight counts as that many copies of its row.
    known : str, optional
        A column with the class of some rows, and empty for the rest. The classes become the first clusters.
    pins : dict, optional
        For a cluster, the positions from 0 of rows that must be in it.
    alternative : int, default=0
        Which of the mixture's `alternatives` to take.
    names : dict, optional
        For a cluster, its name.
    reading : dict, optional
        The options of `read_table`. For a DataFrame, `missing`, `keep_codes` and `decimal` apply.
    n_jobs : int, optional
    progress : bool, default=False
    random_state : int, default=0
    **settings
        Any others of `LogConcaveMixture`.

    Returns
    -------
    analysis
        It has `labels`, `model`, `table`, `assign(rows)`, `shares()`, `summary()`, `plot()` and `save(path)`.

    Examples
    --------
    >>> import lcviz, numpy as np, pandas as pd
    >>> values = np.random.default_rng(0).gamma(3, size=(120, 2)) + np.repeat([0, 15], 60)[:, None]
    >>> lcviz.analyse(pd.DataFrame(values, columns=["length", "mass"])).labels.value_counts().tolist()
    [60, 60]
    """
    if misplaced := sorted(settings.keys() & vars(ReadOptions()).keys()):
        raise InputError(f"{misplaced[0]} is an option of the reader. Give it as reading={{{misplaced[0]!r}: ...}}.")
    options = ReadOptions(**_frozen(reading or {}))
    first = open_path(Path(table), options) if isinstance(table, str | os.PathLike) else analysis_of(table, options)
    data = first.table
    selection = overruled(
        default_choices(data).selection,
        weights=_column(data, weights),
        known=_column(data, known),
        components=_components(components),
        standardise=bool(standardise),
        log=_columns(data, log),
        asinh=_columns(data, asinh),
        keeps_gaps=bool(keep_gaps),
        rows=None if rows is None else _rows("rows", rows, data),
        **{} if columns is None else {"columns": _columns(data, columns)},
    )
    inputs.check_count("alternative", alternative, least=0)
    inputs.check_count("random_state", random_state, least=0)
    count = clusters.item() if isinstance(clusters, np.generic) else clusters
    partition = Partition(count, settings_of(_frozen(settings), MIXTURE_DEFAULTS), int(alternative), _pins(pins, data))
    analysis = replace(first, choices=Choices(selection, partition=partition, seed=int(random_state)), applied=None)

    for guess in data.reading.warnings if data.reading else ():
        warnings.warn(guess, stacklevel=2)
    result = clustered(analysis, progress, n_jobs, may_defer=True)
    if result.clustering.strays.any():
        inputs.warn_of_rows(_SET_ASIDE, analysis.dataset.rows[result.clustering.strays])
    for cluster, text in (names or {}).items():
        if cluster not in range(result.clustering.count):
            raise InputError(f"names has cluster {cluster!r}, and they run from 0 to {result.clustering.count - 1}.")
        analysis = analysis.changed(names=naming.renamed(analysis.choices.names, result.clustering, cluster, str(text)))
    return ClusterAnalysis(analysis, result)


def load(path: Target) -> Any:
    """Read a model or an analysis that was saved, in this or any earlier release. No code in the file is run.

    Parameters
    ----------
    path : str, path or binary file

    Returns
    -------
    estimator or analysis
        From a `.npz` file, a fitted estimator of the class that was saved, which gives the very same values. From a
        `.lcviz` file, what `analyse` returns.

    Raises
    ------
    ValueError
        If the file is damaged, is neither, or comes from a newer release.

    Examples
    --------
    >>> import io, lcviz
    >>> file = io.BytesIO()
    >>> lcviz.LogConcaveDensity().fit([0, 2]).save(file)
    >>> lcviz.load(io.BytesIO(file.getvalue())).cdf([1]).round(3)
    array([0.5])
    """
    if isinstance(path, str | os.PathLike):
        with open(path, "rb") as file:
            return _load(file, Path(path).name)
    return _load(path, None)


def _load(file: Any, name: str | None) -> Any:
    began, start = file.tell(), file.read(100)
    file.seek(began)
    if holds_an_analysis(start, name or ""):
        return ClusterAnalysis(read_analysis(io.BytesIO(file.read()), name).analysis)
    return load_model(file)


def _column(table: Table, name: str | None) -> str | None:
    return None if name is None else find_column(table, str(name))


def _columns(table: Table, names: Sequence[str]) -> tuple[str, ...]:
    return tuple(find_column(table, str(name)) for name in ([names] if isinstance(names, str) else names))


def _components(wanted: Any) -> Any:
    if wanted is None or (isinstance(wanted, str) and wanted == "auto"):
        return wanted
    if isinstance(wanted, str):
        raise InputError(f"components={wanted!r} is not known. Give 'auto', None, a number or a list of numbers.")
    for number in wanted if np.ndim(wanted) else [wanted]:
        inputs.check_count("components", number)
    return tuple(map(int, wanted)) if np.ndim(wanted) else int(wanted)


def _pins(pins: Mapping[int, ArrayLike] | None, table: Table) -> Pins | None:
    if not pins:
        return None
    for cluster in pins:
        inputs.check_count("a cluster in pins", cluster, least=0)
    return Pins(tuple(_rows("pins", pins.get(cluster, []), table) for cluster in range(max(pins) + 1)))


def _rows(name: str, positions: ArrayLike, table: Table) -> Rows:
    if np.asarray(positions).dtype == bool or not np.isin(positions, np.arange(len(table.frame))).all():
        raise InputError(f"{name} must hold the positions of rows, from 0 to {len(table.frame) - 1}.")
    return Rows.at(positions)


def _frozen(options: Mapping[str, Any]) -> dict[str, Any]:
    """As values that can be hashed and saved."""
    plain = {name: value.item() if isinstance(value, np.generic) else value for name, value in options.items()}
    return {name: tuple(value) if isinstance(value, list) else value for name, value in plain.items()}
