"""The saved format: a `.npz` of plain arrays and one JSON header, with no pickle. `docs/library.md` describes it."""

import inspect
import io
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcviz.data.archive import Arrays, Format, Header, Target, checked
from lcviz.data.projection import Projection
from lcviz.data.stored import add_projection, read_projection
from lcviz.estimators.geometry import MOST_DIMENSIONS
from lcviz.estimators.provenance import Provenance
from lcviz.estimators.saved_arrays import (
    add_class,
    add_predictive,
    add_sample,
    read_class,
    read_predictive,
    read_sample,
    read_tent,
    tent_arrays,
)
from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.closed_form import FiniteMixture
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.inference.classes import ClassDensity
from lcviz_core.mixture.snapshot import FittedRows, MixtureSnapshot
from lcviz_core.solvers.snapshots import Snapshot, TentSnapshot
from lcviz_core.solvers.table import automatic_solver

MODEL = Format("lcviz", 3, "model", "This is not a model that lcviz saved, or it is damaged. Fit and save it again.")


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


class SavedModel(NamedTuple):
    fit: DensityFit | MixtureSnapshot | ClassifierFit
    params: dict[str, Any]
    columns: list[str] | None
    projection: Projection | None
    provenance: Provenance = Provenance()


def constructor_arguments(estimator: type[Any]) -> dict[str, inspect.Parameter]:
    """Those that have a default."""
    parameters = inspect.signature(estimator.__init__).parameters
    return {name: part for name, part in parameters.items() if part.default is not part.empty}


def write(model: SavedModel, compress: bool = True) -> bytes:
    header: Header = {"params": model.params, "columns": model.columns}
    arrays: Arrays = {}
    if isinstance(model.fit, MixtureSnapshot):
        header["mixture"] = _add_mixture(model.fit, arrays)
        method = automatic_solver(model.fit.points.shape[1]).name
        densities = [DensityFit(method, component) for component in model.fit.components]
    elif isinstance(model.fit, ClassifierFit):
        header["classifier"], densities = _add_classifier(model.fit, arrays), []
    else:
        densities = [model.fit]
    header["densities"] = [_add_density(fit, f"density{k}.", arrays) for k, fit in enumerate(densities)]
    if model.projection is not None:
        header |= add_projection(model.projection, "projection.", arrays)
    return MODEL.write(header | model.provenance._asdict(), arrays, compress)


def read(source: Target, is_limited: bool = False) -> SavedModel:
    return MODEL.read(source, _read_model, is_limited)


def write_derived(density: Marginal | Smoothed, names: Sequence[str] | None, points: Floats) -> bytes:
    """A marginal or a smoothed density, for its pickle."""
    arrays = {"points": points, **tent_arrays(density.tent, "")}
    if isinstance(density, Smoothed):
        arrays["kernel_covariance"] = density.kernel_covariance
    return MODEL.write({"axes": density.axes, "columns": None if names is None else list(names)}, arrays, False)


def read_derived(content: bytes) -> tuple[Marginal | Smoothed, list[str] | None, Floats]:
    def parse(header: Header, arrays: Arrays) -> tuple[Marginal | Smoothed, list[str] | None, Floats]:
        tent, axes, kernel = read_tent(arrays, ""), tuple(header["axes"]), arrays.get("kernel_covariance")
        density = Marginal(tent, axes) if kernel is None else Smoothed(tent, kernel, axes)
        return density, header["columns"], arrays["points"]

    return MODEL.read(io.BytesIO(content), parse)


def _summary(snapshot: Snapshot | MixtureSnapshot, log_likelihood: float) -> Header:
    return {"log_likelihood": log_likelihood, "iterations": snapshot.iteration, "converged": bool(snapshot.converged)}


def _add_density(fit: DensityFit, prefix: str, arrays: Arrays) -> Header:
    snapshot = fit.snapshot
    sizes = add_sample(snapshot.sample, prefix, arrays)
    arrays |= tent_arrays(snapshot.tent(), prefix)
    if (planes := snapshot.own_planes()) is not None and snapshot.sample.dimension <= MOST_DIMENSIONS:
        arrays[prefix + "planes"] = planes
    return {"method": fit.method, "pieces": snapshot.n_pieces} | sizes | _summary(snapshot, snapshot.log_likelihood())


def _add_mixture(mixture: MixtureSnapshot, arrays: Arrays) -> Header:
    arrays |= {"weights": mixture.weights, "start_labels": mixture.start_labels}
    entry = _summary(mixture, mixture.log_likelihood) | {"notes": mixture.notes, "count_scores": mixture.count_scores}
    entry |= {
        "background_weight": mixture.background_weight,
        "log_empty": mixture.log_empty,
        "score": None if math.isnan(mixture.score) else mixture.score,
    }
    if (rows := mixture.rows) is not None:
        entry["rows"] = add_sample(rows.sample, "rows.", arrays) | {"seed": rows.seed}
        arrays |= {"rows.positions": rows.positions, "rows.labels": rows.known, "rows.known_shares": rows.known_shares}
    if mixture.outliers is not None:
        arrays["outliers"] = mixture.outliers
    if mixture.predictive is not None:
        arrays["predictive_weights"], parts = mixture.predictive.weights, enumerate(mixture.predictive.parts)
        entry["predictive"] = [add_predictive(density, f"predictive{k}.", arrays) for k, density in parts]
    if mixture.temperatures is not None:
        arrays["temperatures"] = mixture.temperatures
    return entry


def _add_classifier(fit: ClassifierFit, arrays: Arrays) -> Header:
    """Labels that are Python objects, as pandas gives text, are stored as a plain array."""
    are_objects = fit.labels.dtype == object
    arrays |= {"labels": np.array(fit.labels.tolist()) if are_objects else fit.labels, "priors": fit.priors}
    entries = [add_class(each, f"class{k}.", arrays) for k, each in enumerate(fit.classes)]
    return {"classes": entries, "labels_are_objects": bool(are_objects)}


def _read_classifier(entry: Header, arrays: Arrays) -> ClassifierFit:
    count, dimension, labels = len(entry["classes"]), len(arrays["class0.centre"]), arrays["labels"]
    priors = checked(arrays["priors"], (count,))
    if labels.shape != (count,) or priors.min() < 0 or not math.isclose(priors.sum(), 1):
        raise ValueError("the labels or priors do not match the classes")
    classes = tuple(read_class(each, f"class{k}.", arrays, dimension) for k, each in enumerate(entry["classes"]))
    return ClassifierFit(labels.astype(object) if entry["labels_are_objects"] else labels, priors, classes)


def _read_fit(header: Header, arrays: Arrays) -> tuple[DensityFit | MixtureSnapshot | ClassifierFit, int]:
    """The fit and its dimension."""
    if "classifier" in header:
        classifier = _read_classifier(header["classifier"], arrays)
        return classifier, classifier.dimension
    densities = [_read_density(entry, f"density{k}.", arrays) for k, entry in enumerate(header["densities"])]
    dimension = densities[0].snapshot.sample.dimension
    if any(density.snapshot.sample.dimension != dimension for density in densities):
        raise ValueError("the components have different dimensions")
    return _read_mixture(header["mixture"], densities, arrays) if "mixture" in header else densities[0], dimension


def _read_model(header: Header, arrays: Arrays) -> SavedModel:
    fit, dimension = _read_fit(header, arrays)
    if header["columns"] is not None and len(header["columns"]) != dimension:
        raise ValueError("the names do not match the columns")
    projection = read_projection(header, "projection.", arrays) if "projected_from" in header else None
    if projection is not None and len(projection.components) != dimension:
        raise ValueError("the projection does not match the columns")
    provenance = Provenance(*(tuple(map(str, header.get(name, ()))) for name in Provenance._fields))
    return SavedModel(fit, header["params"], header["columns"], projection, provenance)


def _read_mixture(entry: Header, densities: list[DensityFit], arrays: Arrays) -> MixtureSnapshot:
    """Format 1 has only what is read without a default."""
    count, dimension = len(densities), densities[0].snapshot.sample.dimension
    added: dict[str, Any] = {}
    if "rows" in entry:
        sample, size = read_sample(entry["rows"], "rows.", arrays), len(arrays["start_labels"])
        positions = checked(arrays["rows.positions"], (size,), range(-1, sample.size))
        added["rows"] = FittedRows(
            sample, positions, *_read_known(arrays, positions, sample.size, count), entry["rows"]["seed"]
        )
        if "outliers" in arrays:
            added["outliers"] = checked(arrays["outliers"], (sample.size,)) > 0
    if "predictive_weights" in arrays:
        entries = entry.get("predictive", [None] * count)
        parts = tuple(read_predictive(entries[k], f"predictive{k}.", arrays, dimension) for k in range(count))
        added["predictive"] = FiniteMixture(checked(arrays["predictive_weights"], (count,)), parts)
    if "temperatures" in arrays:
        added["temperatures"] = checked(arrays["temperatures"], (count, count)).clip(1)
    return MixtureSnapshot(
        iteration=entry["iterations"],
        phase="done",
        log_likelihood=entry["log_likelihood"],
        weights=checked(arrays["weights"], (count,)),
        converged=entry["converged"],
        components=tuple(density.snapshot for density in densities),
        start_labels=arrays["start_labels"],
        notes=tuple(entry["notes"]),
        background_weight=entry.get("background_weight", 0.0),
        score=math.nan if entry.get("score") is None else entry["score"],
        count_scores=tuple(map(tuple, entry.get("count_scores", ()))),
        log_empty=float(entry.get("log_empty", math.log(1e-6))),
        **added,
    )


def _read_known(arrays: Arrays, positions: Ints, size: int, count: int) -> tuple[Ints, Floats]:
    """`FittedRows.known` and `known_shares`. Format 2 has one label for each distinct point."""
    if "rows.known" in arrays:
        known = checked(arrays["rows.known"], (size,), range(-1, count))
        return np.append(known, -1)[positions], (known == np.arange(known.max() + 1)[:, None]).astype(float)
    known = checked(arrays["rows.labels"], positions.shape, range(-1, count))
    return known, checked(arrays["rows.known_shares"], (known.max() + 1, size))


def _read_density(entry: Header, prefix: str, arrays: Arrays) -> DensityFit:
    arrays.setdefault(prefix + "points", arrays.get("points"))  # In format 1 all densities have the same points.
    planes, width = arrays.get(prefix + "planes"), arrays[prefix + "poles"].shape[1] + 1
    snapshot = TentSnapshot(
        iteration=entry["iterations"],
        phase="done",
        objective=entry["log_likelihood"],
        n_pieces=entry["pieces"],
        converged=entry["converged"],
        sample=read_sample(entry, prefix, arrays),
        known_tent=read_tent(arrays, prefix),
        pole_heights=np.empty(0),
        saved_planes=None if planes is None else checked(planes, (max(len(planes), 1), width)),
    )
    return DensityFit(entry["method"], snapshot)
