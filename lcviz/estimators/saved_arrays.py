"""The parts of a saved model as named arrays, and back. The kernels check no shapes or indices, so this does."""

import math

import numpy as np

from lcviz.data.archive import Arrays, Header, checked, checked_mask
from lcviz_core import MAX_DIMENSION
from lcviz_core.arrays import Bools, Floats
from lcviz_core.density.closed_form import Density, FiniteMixture, PowerProduct, StudentT
from lcviz_core.density.sample import WeightedSample, merge_ties
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent
from lcviz_core.geometry.whitening import Whitening
from lcviz_core.inference import classes

_TENT_FIELDS = ("poles", "heights", "simplices", "neighbours", "determinants")


def tent_arrays(tent: Tent, prefix: str) -> Arrays:
    return {prefix + name: getattr(tent, name) for name in _TENT_FIELDS} | whitening_arrays(tent.whitening, prefix)


def read_tent(arrays: Arrays, prefix: str) -> Tent:
    (vertices, dimension), pieces = arrays[prefix + "poles"].shape, len(arrays[prefix + "simplices"])
    return Tent(
        read_whitening(arrays, prefix, dimension),
        checked(arrays[prefix + "poles"], (vertices, dimension)),
        checked(arrays[prefix + "heights"], (vertices,)),
        checked(arrays[prefix + "simplices"], (pieces, dimension + 1), range(vertices)),
        checked(arrays[prefix + "neighbours"], (pieces, dimension + 1), range(-1, pieces)),
        checked(arrays[prefix + "determinants"], (pieces,)),
    )


def add_sample(sample: WeightedSample, prefix: str, arrays: Arrays, among: Floats | None = None) -> Header:
    """Adds its arrays, and returns its scalars. If its points are `among` others that are saved, a mask names them."""
    is_used = None if among is None else _mask_of(sample.original, among)
    arrays |= {prefix + "points": sample.original} if is_used is None else {prefix + "is_used": is_used}
    arrays |= {prefix + "weights": sample.weights} | whitening_arrays(sample.whitening, prefix)
    return {"total_weight": sample.total_weight, "nominal_size": sample.nominal_size}


def read_sample(entry: Header, prefix: str, arrays: Arrays, among: Floats | None = None) -> WeightedSample:
    if among is not None and prefix + "is_used" in arrays:
        points = among[checked_mask(arrays[prefix + "is_used"], len(among))]
    else:
        points = arrays[prefix + "points"]
    size, dimension = points.shape
    weights = checked(arrays[prefix + "weights"], (size,))
    whitening = read_whitening(arrays, prefix, dimension)
    if size <= dimension or weights.min() < 0 or not weights.any():
        raise ValueError("not a sample")
    points = checked(points, (size, dimension))
    total, nominal_size = float(entry["total_weight"]), float(entry["nominal_size"])
    return WeightedSample(points, whitening.apply(points), weights, total, whitening, nominal_size)


def _mask_of(points: Floats, among: Floats) -> Bools | None:
    """None unless it selects exactly these points, in their order."""
    positions = merge_ties(np.vstack([among, points]))[1]
    is_used = np.isin(positions[: len(among)], positions[len(among) :])
    return is_used if np.array_equal(among[is_used], points) else None


def add_cluster(density: Density, prefix: str, arrays: Arrays) -> list[Header]:
    """The density by which one cluster is given its rows: a weighted sum of components, tails and smoothed tents."""
    assert isinstance(density, FiniteMixture)
    arrays[prefix + "shares"], entries = density.weights, list[Header]()
    for place, part in enumerate(density.parts):
        name = f"{prefix}part{place}."
        if isinstance(part, Smoothed):
            arrays |= {name + "kernel_covariance": part.kernel_covariance} | tent_arrays(part.tent, name)
            entries.append({"kind": "tent", "nodes_per_kernel": part.nodes_per_kernel})
        elif isinstance(part, StudentT):
            arrays |= whitening_arrays(part.whitening, name)
            entries.append({"kind": "tail", "freedom": part.freedom})
        elif isinstance(part, PowerProduct):
            arrays |= {name + "skews": part.skews, name + "powers": part.powers} | whitening_arrays(
                part.whitening, name
            )
            entries.append({"kind": "component"})
    return entries


def read_cluster(entries: list[Header], prefix: str, arrays: Arrays, dimension: int) -> FiniteMixture:
    parts: list[Density] = []
    for place, entry in enumerate(entries):
        name = f"{prefix}part{place}."
        whitening = read_whitening(arrays, name, dimension)
        if entry["kind"] == "tent":
            kernel = checked(arrays[name + "kernel_covariance"], (dimension, dimension))
            parts.append(
                Smoothed(read_tent(arrays, name), kernel, tuple(range(dimension)), int(entry["nodes_per_kernel"]))
            )
        elif entry["kind"] == "tail":
            parts.append(StudentT(whitening, float(entry["freedom"])))
        else:
            parts.append(
                PowerProduct(whitening, *(checked(arrays[name + key], (dimension,)) for key in ("skews", "powers")))
            )
    return FiniteMixture(checked(arrays[prefix + "shares"], (len(parts),)), tuple(parts))


def add_class(fit: classes.ClassDensity, prefix: str, arrays: Arrays) -> Header:
    """A smoothed tent, or the whitening of a normal density."""
    density, entry = fit.density, {"bandwidth": None if math.isnan(fit.bandwidth) else fit.bandwidth}
    assert not isinstance(density, FiniteMixture)
    if not isinstance(density, Smoothed):
        arrays |= whitening_arrays(density.whitening, prefix)
        return entry
    arrays |= {prefix + "kernel_covariance": density.kernel_covariance} | tent_arrays(density.tent, prefix)
    return entry | {"nodes_per_kernel": density.nodes_per_kernel}


def read_class(entry: Header, prefix: str, arrays: Arrays, dimension: int) -> classes.ClassDensity:
    whitening = read_whitening(arrays, prefix, dimension)
    bandwidth = math.nan if entry["bandwidth"] is None else float(entry["bandwidth"])
    if "nodes_per_kernel" not in entry:
        return classes.ClassDensity(classes.normal(whitening), bandwidth)
    kernel = checked(arrays[prefix + "kernel_covariance"], (dimension, dimension))
    np.linalg.cholesky(kernel)  # Raises a ValueError now, rather than at the first prediction.
    density = Smoothed(read_tent(arrays, prefix), kernel, tuple(range(dimension)), int(entry["nodes_per_kernel"]))
    return classes.ClassDensity(density, bandwidth)


def whitening_arrays(whitening: Whitening, prefix: str) -> Arrays:
    return {prefix + "centre": whitening.centre, prefix + "matrix": whitening.matrix}


def read_whitening(arrays: Arrays, prefix: str, dimension: int) -> Whitening:
    if not 1 <= dimension <= MAX_DIMENSION:
        raise ValueError("too many dimensions")
    return Whitening(
        checked(arrays[prefix + "centre"], (dimension,)), checked(arrays[prefix + "matrix"], (dimension,) * 2)
    )
