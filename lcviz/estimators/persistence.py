"""The saved format: a `.npz` of plain arrays and one JSON header, with no pickle. `docs/library.md` describes it."""

import inspect
import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from tokenize import TokenError
from typing import Any, BinaryIO, NamedTuple, TypeVar

import numpy as np

from lcviz.data.projection import Projection
from lcviz_core import MAX_DIMENSION
from lcviz_core.arrays import Floats
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.sample import WeightedSample
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent
from lcviz_core.errors import InputError
from lcviz_core.geometry.whitening import Whitening
from lcviz_core.mixture.em import MixtureSnapshot
from lcviz_core.solvers.snapshots import Snapshot, TentSnapshot
from lcviz_core.solvers.table import automatic_solver

FORMAT_VERSION = 1
DAMAGED = "This is not a model that lcviz saved, or it is damaged. Fit and save it again."
_TENT_FIELDS = ("poles", "heights", "simplices", "neighbours", "determinants")
_PROJECTION_FIELDS = ("centre", "scale", "components", "explained")
# What NumPy, zipfile and json raise on bytes that are not what they claim to be.
_SIGNS_OF_DAMAGE = (
    *(ValueError, LookupError, TypeError, AttributeError, OSError, EOFError, RuntimeError, SyntaxError),
    *(zipfile.BadZipFile, zlib.error, TokenError),
)

Target = str | os.PathLike[str] | BinaryIO
Header = dict[str, Any]
Arrays = dict[str, Any]
Content = TypeVar("Content")


class DensityFit(NamedTuple):
    method: str
    snapshot: Snapshot


class SavedModel(NamedTuple):
    fit: DensityFit | MixtureSnapshot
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
        mixture = model.fit
        method = automatic_solver(mixture.components[0].sample.dimension).name
        densities = [DensityFit(method, component) for component in mixture.components]
        arrays |= {"weights": mixture.weights, "start_labels": mixture.start_labels}
        header["mixture"] = {"notes": mixture.notes} | _summary(mixture, mixture.log_likelihood)
    else:
        densities = [model.fit]
    arrays["points"] = densities[0].snapshot.sample.original
    header["densities"] = [_add_density(fit, f"density{k}.", arrays) for k, fit in enumerate(densities)]
    if model.projection is not None:
        header["projected_from"] = model.projection.columns
        arrays |= {f"projection.{name}": getattr(model.projection, name) for name in _PROJECTION_FIELDS}
    return _write_archive(header, arrays, compress)


def read(source: Target) -> SavedModel:
    return _read_archive(source, _read_model)


def write_derived(density: Marginal | Smoothed, names: Sequence[str] | None, points: Floats) -> bytes:
    """A marginal or a smoothed density, for its pickle."""
    arrays = {"points": points, **_tent_arrays(density.tent, "")}
    if isinstance(density, Smoothed):
        arrays["kernel_covariance"] = density.kernel_covariance
    return _write_archive({"axes": density.axes, "columns": None if names is None else list(names)}, arrays, False)


def read_derived(content: bytes) -> tuple[Marginal | Smoothed, list[str] | None, Floats]:
    def parse(header: Header, arrays: Arrays) -> tuple[Marginal | Smoothed, list[str] | None, Floats]:
        tent, axes, kernel = _read_tent(arrays, ""), tuple(header["axes"]), arrays.get("kernel_covariance")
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


def _tent_arrays(tent: Tent, prefix: str) -> Arrays:
    arrays = {name: getattr(tent, name) for name in _TENT_FIELDS}
    arrays |= {"centre": tent.whitening.centre, "matrix": tent.whitening.matrix}
    return {prefix + name: array for name, array in arrays.items()}


def _add_density(fit: DensityFit, prefix: str, arrays: Arrays) -> Header:
    snapshot, sample = fit.snapshot, fit.snapshot.sample
    arrays |= _tent_arrays(snapshot.tent(), prefix) | {prefix + "weights": sample.weights}
    sizes = {"pieces": snapshot.n_pieces, "total_weight": sample.total_weight, "nominal_size": sample.nominal_size}
    return {"method": fit.method} | sizes | _summary(snapshot, snapshot.log_likelihood())


def _read_model(header: Header, arrays: Arrays) -> SavedModel:
    densities = [_read_density(entry, f"density{k}.", arrays) for k, entry in enumerate(header["densities"])]
    dimension = densities[0].snapshot.sample.dimension
    fit = _read_mixture(header["mixture"], densities, arrays) if "mixture" in header else densities[0]
    if header["columns"] is not None and len(header["columns"]) != dimension:
        raise ValueError("the names do not match the columns")
    projection = None
    if "projected_from" in header:
        columns = tuple(header["projected_from"])
        shapes = ((len(columns),), (len(columns),), (dimension, len(columns)), (dimension,))
        fields = zip(_PROJECTION_FIELDS, shapes, strict=True)
        projection = Projection(columns, *(_checked(arrays[f"projection.{name}"], shape) for name, shape in fields))
    return SavedModel(fit, header["params"], header["columns"], projection)


def _read_mixture(entry: Header, densities: list[DensityFit], arrays: Arrays) -> MixtureSnapshot:
    return MixtureSnapshot(
        iteration=entry["iterations"],
        phase="done",
        log_likelihood=entry["log_likelihood"],
        weights=_checked(arrays["weights"], (len(densities),)),
        converged=entry["converged"],
        components=tuple(density.snapshot for density in densities),
        start_labels=arrays["start_labels"],
        notes=tuple(entry["notes"]),
    )


def _read_tent(arrays: Mapping[str, Any], prefix: str) -> Tent:
    (vertices, dimension), pieces = arrays[prefix + "poles"].shape, len(arrays[prefix + "simplices"])
    if not (pieces and 1 <= dimension <= MAX_DIMENSION):
        raise ValueError("no simplices")
    centre, matrix = (
        _checked(arrays[prefix + "centre"], (dimension,)),
        _checked(arrays[prefix + "matrix"], (dimension,) * 2),
    )
    return Tent(
        Whitening(centre, matrix),
        _checked(arrays[prefix + "poles"], (vertices, dimension)),
        _checked(arrays[prefix + "heights"], (vertices,)),
        _checked(arrays[prefix + "simplices"], (pieces, dimension + 1), range(vertices)),
        _checked(arrays[prefix + "neighbours"], (pieces, dimension + 1), range(-1, pieces)),
        _checked(arrays[prefix + "determinants"], (pieces,)),
    )


def _read_density(entry: Header, prefix: str, arrays: Arrays) -> DensityFit:
    tent, size = _read_tent(arrays, prefix), len(arrays["points"])
    points, weights = _checked(arrays["points"], (size, tent.dimension)), _checked(arrays[prefix + "weights"], (size,))
    sizes = entry["total_weight"], tent.whitening, entry["nominal_size"]
    snapshot = TentSnapshot(
        iteration=entry["iterations"],
        phase="done",
        objective=entry["log_likelihood"],
        n_pieces=entry["pieces"],
        converged=entry["converged"],
        sample=WeightedSample(points, tent.whitening.apply(points), weights, *sizes),
        known_tent=tent,
        pole_heights=np.empty(0),
    )
    return DensityFit(entry["method"], snapshot)


def _checked(array: Any, shape: tuple[int, ...], indices: range | None = None) -> Any:
    """The kernels do not check shapes or indices, so those from a file are checked here."""
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError(f"expected finite values of shape {shape}")
    if indices is not None and not indices.start <= array.min() <= array.max() < indices.stop:
        raise ValueError("an index is out of range")
    return np.array(array, float if indices is None else np.int32, order="C")
