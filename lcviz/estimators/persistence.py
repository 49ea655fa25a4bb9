"""Saved models: a `.npz` of plain arrays and one JSON header, with no pickle. `docs/library.md` gives the format."""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np

from lcviz.data.atomic import write_whole
from lcviz.data.projection import Projection
from lcviz.estimators.density import LogConcaveDensity, from_snapshot, sample_of, tent_of
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz_core.checks import MAX_DIMENSION
from lcviz_core.density.tent import Tent
from lcviz_core.geometry.whitening import Whitening
from lcviz_core.mixture.em import MixtureSnapshot
from lcviz_core.sample import WeightedSample
from lcviz_core.snapshots import Snapshot, TentSnapshot

FORMAT_VERSION = 1
_TENT_FIELDS = ("poles", "heights", "simplices", "neighbours", "determinants")
_PROJECTION_FIELDS = ("centre", "scale", "components", "explained")

Model = LogConcaveDensity | LogConcaveMixture
Target = str | os.PathLike[str] | BinaryIO


def save(model: Model, target: Target, projection: Projection | None = None) -> None:
    header: dict[str, Any] = {"format": "lcviz", "version": FORMAT_VERSION, "params": _plain_params(model)}
    arrays: dict[str, Any]
    if isinstance(model, LogConcaveMixture):
        mixture = model._fitted
        parts, arrays = model.components_, {"weights": mixture.weights, "start_labels": mixture.start_labels}
        header["mixture"] = {"notes": mixture.notes} | _summary(model)
    else:
        parts, arrays = [model], {}
    arrays["points"] = sample_of(parts[0]).original
    header["densities"] = [_add_density(part, f"density{k}.", arrays) for k, part in enumerate(parts)]
    header["columns"] = list(model.feature_names_in_) if hasattr(model, "feature_names_in_") else None
    if (projection := projection or model.projection_) is not None:
        header["projected_from"] = projection.columns
        arrays |= {f"projection.{name}": getattr(projection, name) for name in _PROJECTION_FIELDS}

    content = io.BytesIO()
    np.savez_compressed(content, header=np.array(json.dumps(header)), **arrays)
    if isinstance(target, str | os.PathLike):
        write_whole(Path(target), content.getvalue())
    else:
        target.write(content.getvalue())


def load(path: Target) -> Model:
    """The density or mixture that `save` wrote to a path or a binary file. It gives the very same values."""
    try:
        with np.load(path, allow_pickle=False) as archive:
            header = json.loads(str(archive["header"]))
            if header["format"] != "lcviz":
                raise KeyError("format")
            if header["version"] <= FORMAT_VERSION:
                return _read_model(header, {name: archive[name] for name in archive.files})
    except (FileNotFoundError, PermissionError, IsADirectoryError):
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OSError,
        EOFError,
        RuntimeError,
        MemoryError,
        zipfile.BadZipFile,
        zlib.error,
        SyntaxError,
        TokenError,
    ) as error:
        raise ValueError("This is not a model that lcviz saved, or it is damaged. Fit and save it again.") from error
    raise ValueError(
        f"This model is in format {header['version']}, and this lcviz reads up to {FORMAT_VERSION}. Upgrade lcviz."
    )


def _plain_params(model: Model) -> dict[str, Any]:
    """A generator or an array of labels has done its work, and is left out."""
    params = {
        name: value.item() if isinstance(value, np.generic) else value for name, value in model.get_params().items()
    }
    return {name: value for name, value in params.items() if isinstance(value, str | Integral | Real | None)}


def _summary(model: Model) -> dict[str, Any]:
    return {"log_likelihood": model.log_likelihood_, "iterations": model.n_iter_, "converged": bool(model.converged_)}


def _add_density(density: LogConcaveDensity, prefix: str, arrays: dict[str, Any]) -> dict[str, Any]:
    tent, sample = tent_of(density), sample_of(density)
    arrays |= {prefix + name: getattr(tent, name) for name in _TENT_FIELDS}
    arrays |= {prefix + "centre": tent.whitening.centre, prefix + "matrix": tent.whitening.matrix}
    arrays[prefix + "weights"] = sample.weights
    sizes = {"total_weight": sample.total_weight, "nominal_size": sample.nominal_size}
    return {"method": density.method_, "pieces": density.n_pieces_} | sizes | _summary(density)


def _read_model(header: dict[str, Any], arrays: Mapping[str, Any]) -> Model:
    fits = [_read_density(entry, f"density{k}.", arrays) for k, entry in enumerate(header["densities"])]
    model: Model
    if "mixture" in header:
        entry = header["mixture"]
        snapshot = MixtureSnapshot(
            iteration=entry["iterations"],
            phase="done",
            log_likelihood=entry["log_likelihood"],
            weights=_checked(arrays["weights"], (len(fits),)),
            converged=entry["converged"],
            components=tuple(fits),
            start_labels=arrays["start_labels"],
            notes=tuple(entry["notes"]),
        )
        model = LogConcaveMixture(**header["params"])
        model._adopt(snapshot, header["columns"])
    else:
        model = from_snapshot(fits[0], header["densities"][0]["method"], header["columns"], **header["params"])
    if "projected_from" in header:
        columns, dimension = tuple(header["projected_from"]), model.n_features_in_
        shapes = ((len(columns),), (len(columns),), (dimension, len(columns)), (dimension,))
        parts = (
            _checked(arrays[f"projection.{name}"], shape)
            for name, shape in zip(_PROJECTION_FIELDS, shapes, strict=True)
        )
        model.projection_ = Projection(columns, *parts)
    return model


def _read_density(entry: dict[str, Any], prefix: str, arrays: Mapping[str, Any]) -> Snapshot:
    size, dimension = arrays["points"].shape
    vertices, pieces = len(arrays[prefix + "poles"]), len(arrays[prefix + "simplices"])
    if not (pieces and 1 <= dimension <= MAX_DIMENSION):
        raise ValueError("no simplices")
    whitening = Whitening(
        _checked(arrays[prefix + "centre"], (dimension,)), _checked(arrays[prefix + "matrix"], (dimension,) * 2)
    )
    tent = Tent(
        whitening,
        _checked(arrays[prefix + "poles"], (vertices, dimension)),
        _checked(arrays[prefix + "heights"], (vertices,)),
        _checked(arrays[prefix + "simplices"], (pieces, dimension + 1), range(vertices)),
        _checked(arrays[prefix + "neighbours"], (pieces, dimension + 1), range(-1, pieces)),
        _checked(arrays[prefix + "determinants"], (pieces,)),
    )
    points, weights = _checked(arrays["points"], (size, dimension)), _checked(arrays[prefix + "weights"], (size,))
    return TentSnapshot(
        iteration=entry["iterations"],
        phase="done",
        objective=entry["log_likelihood"],
        n_pieces=entry["pieces"],
        converged=entry["converged"],
        sample=WeightedSample(
            points, whitening.apply(points), weights, entry["total_weight"], whitening, entry["nominal_size"]
        ),
        known_tent=tent,
        pole_heights=np.empty(0),
    )


def _checked(array: Any, shape: tuple[int, ...], indices: range | None = None) -> Any:
    """The kernels trust their shapes and indices, so a file must earn that trust here."""
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError(f"expected finite values of shape {shape}")
    if indices is not None and not indices.start <= array.min() <= array.max() < indices.stop:
        raise ValueError("an index is out of range")
    return np.array(array, float if indices is None else np.int32, order="C")
