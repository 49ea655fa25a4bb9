"""The saved format: a `.npz` of plain arrays and one JSON header, with no pickle. `docs/formats.md` describes it."""

import math
import os
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcviz.data.archive import Arrays, Format, Header, Target, checked, checked_mask
from lcviz.data.atomic import write_whole
from lcviz.data.projection import Projection
from lcviz.data.stored import add_projection, read_projection
from lcviz.estimators.saved_arrays import (
    add_class,
    add_cluster,
    add_sample,
    read_class,
    read_cluster,
    read_sample,
    read_tent,
    tent_arrays,
)
from lcviz.estimators.saved_densities import add_density, read_density
from lcviz.geometry import MOST_DIMENSIONS
from lcviz.migrations.models import upgrade_model
from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.closed_form import Density, FiniteMixture
from lcviz_core.geometry.envelope import expected_simplices
from lcviz_core.inference.classes import ClassDensity
from lcviz_core.mixture.assignment import Assignment
from lcviz_core.mixture.search.comparisons import Comparisons
from lcviz_core.mixture.snapshot import Division, FittedRows, MixtureSnapshot, Smoothing
from lcviz_core.solvers.snapshots import FinishedSnapshot, PoleHeights, Snapshot
from lcviz_core.solvers.table import automatic_solver

MODEL = Format("lcviz", 4, "model", "This is not a model that lcviz saved, or it is damaged. Fit and save it again.")
# A smaller triangulation is stored, so that the model is ready at once. A larger one is built again from its heights.
_MOST_STORED_SIMPLICES = 20_000
_NOT_TESTED = -1.0  # In place of the p-value of two clusters that are not neighbours


class DensityFit(NamedTuple):
    method: str
    snapshot: Snapshot


class ClassifierFit(NamedTuple):
    labels: NDArray[Any]  # (K,), sorted
    priors: Floats
    classes: tuple[ClassDensity, ...]

    @property
    def dimension(self) -> int:
        return self.classes[0].density.dimension


class AutoFit(NamedTuple):
    density: FiniteMixture
    kinds: tuple[str, ...]  # Of its parts
    points: Floats  # Some of the fitted ones, to draw


class DerivedFit(NamedTuple):
    density: Density
    points: Floats  # Some of the fitted ones, to draw
    cluster_count: int = 0  # If it is a mixture's density for new rows


Fit = DensityFit | MixtureSnapshot | ClassifierFit | AutoFit | DerivedFit


class SavedModel(NamedTuple):
    fit: Fit
    params: dict[str, Any]
    columns: list[str] | None
    projection: Projection | None
    cluster_names: tuple[str, ...] = ()


def write(model: SavedModel, compress: bool = True, is_beside_table: bool = False) -> bytes:
    """A mixture that is saved beside its table stores neither its points nor any triangulation."""
    header: Header = {"params": model.params, "columns": model.columns, "cluster_names": model.cluster_names}
    arrays: Arrays = {}
    if isinstance(model.fit, MixtureSnapshot):
        header["mixture"] = _add_mixture(model.fit, arrays, 0 if is_beside_table else _MOST_STORED_SIMPLICES)
        if is_beside_table:
            del arrays["rows.points"]
    elif isinstance(model.fit, ClassifierFit):
        header["classifier"] = _add_classifier(model.fit, arrays)
    elif isinstance(model.fit, AutoFit | DerivedFit):
        arrays["points"] = model.fit.points
        header["tree"] = add_density(model.fit.density, "tree.", arrays)
        header |= (
            {"kinds": model.fit.kinds} if isinstance(model.fit, AutoFit) else {"clusters": model.fit.cluster_count}
        )
    else:
        header["density"] = _add_density(model.fit, "density0.", arrays, _MOST_STORED_SIMPLICES)
    header["projection"] = model.projection and add_projection(model.projection, "projection.", arrays)
    return MODEL.write(header, arrays, compress)


def save(model: SavedModel, path: Target) -> None:
    content = write(model)
    if isinstance(path, str | os.PathLike):
        write_whole(Path(path), content)
    else:
        path.write(content)


def read(source: Target, table_points: Floats | None = None) -> SavedModel:
    """`table_points` are the fitted rows of a mixture that was saved beside its table."""
    return MODEL.read(source, partial(_read_model, table_points))


def _summary(snapshot: Snapshot | MixtureSnapshot, log_likelihood: float) -> Header:
    return {"log_likelihood": log_likelihood, "iterations": snapshot.iteration, "converged": bool(snapshot.converged)}


def _add_density(
    fit: DensityFit, prefix: str, arrays: Arrays, most_simplices: int, among: Floats | None = None
) -> Header:
    snapshot = fit.snapshot
    sample = snapshot.sample
    entry = {"method": fit.method, "pieces": snapshot.n_pieces} | add_sample(sample, prefix, arrays, among)
    heights = snapshot.pole_heights() if expected_simplices(sample.size, sample.dimension) > most_simplices else None
    if heights is None:
        arrays |= tent_arrays(snapshot.tent(), prefix)
    else:
        arrays[prefix + "point_heights"] = heights.values
        entry["is_tilted"] = heights.is_tilted
    if (planes := snapshot.own_planes()) is not None and sample.dimension <= MOST_DIMENSIONS:
        arrays[prefix + "planes"] = planes
    return entry | _summary(snapshot, snapshot.log_likelihood())


def _add_mixture(mixture: MixtureSnapshot, arrays: Arrays, most_simplices: int) -> Header:
    rows = mixture.rows
    assert rows is not None
    method = automatic_solver(rows.sample.dimension).name
    arrays |= {
        "weights": mixture.weights,
        "rows.positions": rows.positions.astype(np.int32),
        "rows.labels": rows.known.astype(np.int32),
        "rows.known_shares": rows.known_shares,
    }
    entry = _summary(mixture, mixture.log_likelihood) | {
        "rows": add_sample(rows.sample, "rows.", arrays) | {"seed": rows.seed},
        "densities": [
            _add_density(DensityFit(method, fit), f"density{k}.", arrays, most_simplices, mixture.points)
            for k, fit in enumerate(mixture.components)
        ],
        "smoothings": mixture.smoothings,
        "notes": mixture.notes,
        "count_scores": mixture.count_scores,
        "background_weight": mixture.background_weight,
        "score": None if math.isnan(mixture.score) else mixture.score,
    }
    if mixture.division is not None:
        entry["division"] = mixture.division._asdict()
    if mixture.comparisons is not None:
        arrays["comparisons"] = np.nan_to_num(mixture.comparisons, nan=_NOT_TESTED)
    if mixture.outliers is not None:
        arrays["outliers"] = mixture.outliers
    if mixture.assignment is not None:
        clusters, temperatures = mixture.assignment
        arrays |= {"cluster_weights": clusters.weights, "temperatures": temperatures}
        entry["clusters"] = [add_cluster(density, f"cluster{k}.", arrays) for k, density in enumerate(clusters.parts)]
    return entry


def _add_classifier(fit: ClassifierFit, arrays: Arrays) -> Header:
    """Labels that are Python objects, as pandas gives text, are stored as a plain array."""
    are_objects = fit.labels.dtype == object
    arrays |= {"labels": np.array(fit.labels.tolist()) if are_objects else fit.labels, "priors": fit.priors}
    entries = [
        {"tree": add_density(each.density, f"class{k}.", arrays)}
        if each.is_automatic
        else add_class(each, f"class{k}.", arrays)
        for k, each in enumerate(fit.classes)
    ]
    return {"classes": entries, "labels_are_objects": bool(are_objects)}


def _read_classifier(entry: Header, arrays: Arrays) -> ClassifierFit:
    count = len(entry["classes"])
    labels = arrays["labels"]
    priors = checked(arrays["priors"], (count,))
    if labels.shape != (count,) or priors.min() < 0 or not math.isclose(priors.sum(), 1):
        raise ValueError("the labels or priors do not match the classes")
    classes = tuple(_read_class(each, f"class{k}.", arrays) for k, each in enumerate(entry["classes"]))
    if len({each.density.dimension for each in classes}) != 1:
        raise ValueError("the classes do not match")
    return ClassifierFit(labels.astype(object) if entry["labels_are_objects"] else labels, priors, classes)


def _read_class(entry: Header, prefix: str, arrays: Arrays) -> ClassDensity:
    if "tree" not in entry:
        return read_class(entry, prefix, arrays, len(arrays[prefix + "centre"]))
    density = read_density(entry["tree"], prefix, arrays)
    if not isinstance(density, FiniteMixture):
        raise ValueError("not an automatic density")
    return ClassDensity(density, math.nan)


def _read_model(table_points: Floats | None, header: Header, arrays: Arrays) -> SavedModel:
    upgrade_model(header, arrays)
    fit: Fit
    if "tree" in header:
        fit = _read_tree(header, arrays)
        dimension = fit.density.dimension
    elif "classifier" in header:
        fit = _read_classifier(header["classifier"], arrays)
        dimension = fit.dimension
    elif "mixture" in header:
        fit = _read_mixture(header["mixture"], arrays, table_points)
        dimension = fit.sample.dimension
    else:
        fit = _read_density(header["density"], "density0.", arrays)
        dimension = fit.snapshot.sample.dimension
    if header["columns"] is not None and len(header["columns"]) != dimension:
        raise ValueError("the names do not match the columns")
    projection = None if header["projection"] is None else read_projection(header["projection"], "projection.", arrays)
    if projection is not None and len(projection.components) != dimension:
        raise ValueError("the projection does not match the columns")
    return SavedModel(fit, header["params"], header["columns"], projection, tuple(map(str, header["cluster_names"])))


def _read_tree(header: Header, arrays: Arrays) -> AutoFit | DerivedFit:
    density = read_density(header["tree"], "tree.", arrays)
    points = checked(arrays["points"], (len(arrays["points"]), density.dimension))
    if "kinds" not in header:
        if header["clusters"] and not isinstance(density, FiniteMixture):
            raise ValueError("not a mixture")
        return DerivedFit(density, points, int(header["clusters"]))
    if not isinstance(density, FiniteMixture) or len(header["kinds"]) != len(density.parts):
        raise ValueError("the kinds do not match the members")
    return AutoFit(density, tuple(map(str, header["kinds"])), points)


def _read_mixture(entry: Header, arrays: Arrays, table_points: Floats | None) -> MixtureSnapshot:
    count = len(entry["densities"])
    rows = _read_rows(entry["rows"], arrays, count, table_points)
    sample = rows.sample
    components = tuple(
        _read_density(each, f"density{k}.", arrays, sample.original).snapshot
        for k, each in enumerate(entry["densities"])
    )
    smoothings = tuple(None if each is None else Smoothing(*map(float, each)) for each in entry["smoothings"])
    if {each.sample.dimension for each in components} != {sample.dimension} or len(smoothings) not in (0, count):
        raise ValueError("the components do not match")
    return MixtureSnapshot(
        iteration=entry["iterations"],
        phase="done",
        log_likelihood=entry["log_likelihood"],
        weights=checked(arrays["weights"], (count,)),
        converged=entry["converged"],
        components=components,
        sample=sample,
        notes=tuple(entry["notes"]),
        rows=rows,
        outliers=checked_mask(arrays["outliers"], sample.size) if "outliers" in arrays else None,
        background_weight=entry["background_weight"],
        assignment=_read_assignment(entry["clusters"], arrays, count, sample.dimension)
        if "clusters" in entry
        else None,
        smoothings=smoothings,
        score=math.nan if entry["score"] is None else entry["score"],
        count_scores=tuple(map(tuple, entry["count_scores"])),
        comparisons=_read_comparisons(arrays["comparisons"], count) if "comparisons" in arrays else None,
        division=_read_division(entry["division"]) if "division" in entry else None,
    )


def _read_comparisons(values: Floats, count: int) -> Comparisons:
    values = checked(values, (len(Comparisons._fields), count, count))
    comparisons = Comparisons(*np.where(values == _NOT_TESTED, np.nan, values))
    if count > 1 and np.isnan(comparisons.one_peak).all(axis=1).any():
        raise ValueError("a cluster has no neighbour")
    return comparisons


def _read_division(entry: Header) -> Division:
    first, second = map(float, entry["shares"])
    return Division((first, second), float(entry["one_cloud"]))


def _read_rows(entry: Header, arrays: Arrays, count: int, table_points: Floats | None) -> FittedRows:
    size = len(arrays["rows.weights"])
    shape = (len(arrays["rows.labels"]),)
    positions = checked(arrays["rows.positions"], shape, range(-1, size))
    if table_points is not None and "rows.points" not in arrays:
        arrays["rows.points"] = _distinct_points(table_points, positions, size)
    known = checked(arrays["rows.labels"], shape, range(-1, count))
    known_shares = checked(arrays["rows.known_shares"], (known.max() + 1, size))
    return FittedRows(read_sample(entry, "rows.", arrays), positions, known, known_shares, int(entry["seed"]))


def _distinct_points(table_points: Floats, positions: Ints, size: int) -> Floats:
    points = np.full((size, table_points.shape[1]), np.nan)
    points[positions[positions >= 0]] = table_points[positions >= 0]
    return points


def _read_assignment(entries: list[list[Header]], arrays: Arrays, count: int, dimension: int) -> Assignment:
    parts = tuple(read_cluster(entries[k], f"cluster{k}.", arrays, dimension) for k in range(count))
    mixture = FiniteMixture(checked(arrays["cluster_weights"], (count,)), parts)
    return Assignment(mixture, checked(arrays["temperatures"], (count, count)).clip(1))


def _read_density(entry: Header, prefix: str, arrays: Arrays, among: Floats | None = None) -> DensityFit:
    sample = read_sample(entry, prefix, arrays, among)
    planes = arrays.get(prefix + "planes")
    heights = None
    if prefix + "point_heights" in arrays:
        heights = PoleHeights(checked(arrays[prefix + "point_heights"], (sample.size,)), bool(entry["is_tilted"]))
    snapshot = FinishedSnapshot(
        iteration=entry["iterations"],
        objective=entry["log_likelihood"],
        n_pieces=entry["pieces"],
        converged=entry["converged"],
        sample=sample,
        known_tent=read_tent(arrays, prefix) if heights is None else None,
        heights=heights,
        whitened_planes=None if planes is None else checked(planes, (max(len(planes), 1), sample.dimension + 1)),
    )
    return DensityFit(entry["method"], snapshot)
