"""The saved format: a `.npz` of plain arrays and one JSON header, with no pickle. `docs/library.md` describes it."""

import inspect
import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from tokenize import TokenError
from typing import Any, BinaryIO, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from lcviz.data.projection import Projection
from lcviz.data.transforms import KINDS, Transform
from lcviz.estimators.saved_arrays import (
    Arrays,
    Header,
    add_class,
    add_predictive,
    add_sample,
    checked,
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
from lcviz_core.errors import InputError
from lcviz_core.inference.classes import ClassDensity
from lcviz_core.mixture.snapshot import FittedRows, MixtureSnapshot
from lcviz_core.solvers.snapshots import Snapshot, TentSnapshot
from lcviz_core.solvers.table import automatic_solver

FORMAT_VERSION = 3
DAMAGED = "This is not a model that lcviz saved, or it is damaged. Fit and save it again."
_PROJECTION_FIELDS = ("centre", "scale", "components", "explained")
# What NumPy, zipfile and json raise on bytes that are not what they claim to be.
_SIGNS_OF_DAMAGE = (
    *(ValueError, LookupError, TypeError, AttributeError, OSError, EOFError, RuntimeError, SyntaxError),
    *(zipfile.BadZipFile, zlib.error, TokenError),
)

Target = str | os.PathLike[str] | BinaryIO
Content = TypeVar("Content")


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
        header["projected_from"] = model.projection.columns
        header |= {"transforms": model.projection.transforms, "component_numbers": model.projection.numbers}
        arrays |= {f"projection.{name}": getattr(model.projection, name) for name in _PROJECTION_FIELDS}
    return _write_archive(header, arrays, compress)


def read(source: Target) -> SavedModel:
    return _read_archive(source, _read_model)


def write_derived(density: Marginal | Smoothed, names: Sequence[str] | None, points: Floats) -> bytes:
    """A marginal or a smoothed density, for its pickle."""
    arrays = {"points": points, **tent_arrays(density.tent, "")}
    if isinstance(density, Smoothed):
        arrays["kernel_covariance"] = density.kernel_covariance
    return _write_archive({"axes": density.axes, "columns": None if names is None else list(names)}, arrays, False)


def read_derived(content: bytes) -> tuple[Marginal | Smoothed, list[str] | None, Floats]:
    def parse(header: Header, arrays: Arrays) -> tuple[Marginal | Smoothed, list[str] | None, Floats]:
        tent, axes, kernel = read_tent(arrays, ""), tuple(header["axes"]), arrays.get("kernel_covariance")
        density = Marginal(tent, axes) if kernel is None else Smoothed(tent, kernel, axes)
        return density, header["columns"], arrays["points"]

    return _read_archive(io.BytesIO(content), parse)


def _write_archive(header: Header, arrays: Arrays, compress: bool) -> bytes:
    content, text = io.BytesIO(), json.dumps({"format": "lcviz", "version": FORMAT_VERSION} | header)
    (np.savez_compressed if compress else np.savez)(content, header=np.array(text), **arrays)
    return content.getvalue()


def _read_archive(source: Target, parse: Callable[[Header, Arrays], Content]) -> Content:
    try:
        with np.load(source, allow_pickle=False) as archive:
            _check_sizes(archive.zip)
            header = json.loads(str(archive["header"]))
            if header["format"] != "lcviz":
                raise KeyError("format")
            if header["version"] <= FORMAT_VERSION:
                return parse(header, {name: archive[name] for name in archive.files})
    except (FileNotFoundError, PermissionError, IsADirectoryError):
        raise
    except _SIGNS_OF_DAMAGE as error:
        raise InputError(DAMAGED) from error
    raise InputError(
        f"This model is in format {header['version']}, and this lcviz reads up to {FORMAT_VERSION}. Upgrade lcviz."
    )


def _check_sizes(archive: zipfile.ZipFile) -> None:
    """NumPy allocates what an array's header claims, so a damaged shape would look like a lack of memory."""
    for member in archive.infolist():
        with archive.open(member) as file:
            is_first_version = np.lib.format.read_magic(file) == (1, 0)
            read_header = (
                np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
            )
            shape, _, dtype = read_header(file)
        if math.prod(shape) * dtype.itemsize > member.file_size:
            raise ValueError(f"{member.filename} is shorter than its shape")


def _summary(snapshot: Snapshot | MixtureSnapshot, log_likelihood: float) -> Header:
    return {"log_likelihood": log_likelihood, "iterations": snapshot.iteration, "converged": bool(snapshot.converged)}


def _add_density(fit: DensityFit, prefix: str, arrays: Arrays) -> Header:
    snapshot = fit.snapshot
    sizes = add_sample(snapshot.sample, prefix, arrays)
    arrays |= tent_arrays(snapshot.tent(), prefix)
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
    projection = None
    if "projected_from" in header:
        columns = tuple(header["projected_from"])
        shapes = ((len(columns),), (len(columns),), (dimension, len(columns)), (dimension,))
        fields = zip(_PROJECTION_FIELDS, shapes, strict=True)
        projection = Projection(columns, *(checked(arrays[f"projection.{name}"], shape) for name, shape in fields))
        projection = _with_later_fields(projection, header)
    return SavedModel(fit, header["params"], header["columns"], projection)


def _with_later_fields(projection: Projection, header: Header) -> Projection:
    """Those that format 1 lacks."""
    transforms = tuple(each and Transform(each[0], float(each[1])) for each in header.get("transforms", ()))
    numbers = None if (listed := header.get("component_numbers")) is None else tuple(map(int, listed))
    if len(transforms) not in (0, len(projection.columns)) or any(
        each and each.kind not in KINDS for each in transforms
    ):
        raise ValueError("the transforms do not match the columns")
    return replace(projection, transforms=transforms, numbers=numbers)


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
    snapshot = TentSnapshot(
        iteration=entry["iterations"],
        phase="done",
        objective=entry["log_likelihood"],
        n_pieces=entry["pieces"],
        converged=entry["converged"],
        sample=read_sample(entry, prefix, arrays),
        known_tent=read_tent(arrays, prefix),
        pole_heights=np.empty(0),
    )
    return DensityFit(entry["method"], snapshot)
