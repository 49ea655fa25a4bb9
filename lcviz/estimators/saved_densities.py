"""Any density as a tree of plain entries and named arrays, and back."""

import numpy as np

from lcviz.data.archive import Arrays, Header, checked, checked_mask
from lcviz.estimators.saved_arrays import read_tent, read_whitening, tent_arrays, whitening_arrays
from lcviz_core import MAX_DIMENSION
from lcviz_core.density.closed_form import Density, FiniteMixture, PowerProduct, StudentT, UniformBox
from lcviz_core.density.conditional import Conditional
from lcviz_core.density.kernels import Kernels
from lcviz_core.density.log_scale import LogScale, OnLogScale
from lcviz_core.density.marginal import Marginal
from lcviz_core.density.smoothing import Smoothed
from lcviz_core.density.tent import Tent


def add_density(density: Density, prefix: str, arrays: Arrays) -> Header:
    def add(**own: np.ndarray) -> None:
        arrays.update({prefix + name: values for name, values in own.items()})

    def inner(part: Density, name: str = "inner") -> Header:
        return add_density(part, f"{prefix}{name}.", arrays)

    if isinstance(density, PowerProduct | StudentT | Kernels):
        arrays |= whitening_arrays(density.whitening, prefix)
    match density:
        case Tent():
            arrays |= tent_arrays(density, prefix)
            return {"kind": "tent"}
        case Marginal():
            return {"kind": "marginal", "axes": density.axes, "of": inner(density.tent)}
        case Smoothed():
            add(kernel_covariance=density.kernel_covariance)
            entry = {"kind": "smoothed", "axes": density.axes, "nodes_per_kernel": density.nodes_per_kernel}
            return entry | {"of": inner(density.tent)}
        case PowerProduct():
            add(skews=density.skews, powers=density.powers)
            return {"kind": "component"}
        case StudentT():
            return {"kind": "tail", "freedom": density.freedom}
        case Kernels():
            add(centres=density.centres, weights=density.weights)
            return {"kind": "kernels"}
        case UniformBox():
            add(low=density.low, high=density.high)
            return {"kind": "box"}
        case FiniteMixture():
            add(weights=density.weights)
            return {"kind": "sum", "parts": [inner(part, str(place)) for place, part in enumerate(density.parts)]}
        case OnLogScale():
            add(**density.scale._asdict())
            return {"kind": "log scale", "of": inner(density.scaled)}
        case Conditional():
            add(values=density.values)
            return {"kind": "conditional", "given": density.given, "of": inner(density.joint)}
    raise TypeError(f"A {type(density).__name__} cannot be saved.")


def read_density(entry: Header, prefix: str, arrays: Arrays) -> Density:
    def own(name: str, *shape: int) -> np.ndarray:
        return checked(arrays[prefix + name], shape)

    def size_of(name: str) -> int:
        return len(arrays[prefix + name])

    if "of" in entry:
        return _read_around(read_density(entry["of"], prefix + "inner.", arrays), entry, prefix, arrays)
    if entry["kind"] == "tent":
        return read_tent(arrays, prefix)
    if entry["kind"] == "sum":
        parts = tuple(read_density(each, f"{prefix}{place}.", arrays) for place, each in enumerate(entry["parts"]))
        if len({part.dimension for part in parts}) != 1:
            raise ValueError("the parts do not match")
        return FiniteMixture(own("weights", len(parts)), parts)
    if entry["kind"] == "box":
        return UniformBox(own("low", min(size_of("low"), MAX_DIMENSION)), own("high", size_of("low")))
    dimension = size_of("centre")
    whitening = read_whitening(arrays, prefix, dimension)
    if entry["kind"] == "tail":
        return StudentT(whitening, float(entry["freedom"]))
    if entry["kind"] == "kernels":
        count = max(size_of("weights"), 1)
        return Kernels(whitening, own("centres", count, dimension), own("weights", count))
    return PowerProduct(whitening, own("skews", dimension), own("powers", dimension))


def _read_around(inner: Density, entry: Header, prefix: str, arrays: Arrays) -> Density:
    """A density that is made of one other."""
    dimension = inner.dimension
    if entry["kind"] == "log scale":
        floors, reaches = (checked(arrays[prefix + name], (dimension,)) for name in ("floors", "reaches"))
        return OnLogScale(inner, LogScale(checked_mask(arrays[prefix + "is_logged"], dimension), floors, reaches))
    if entry["kind"] == "conditional":
        given = _axes(entry["given"], dimension, most=dimension - 1)
        return Conditional(inner, given, checked(arrays[prefix + "values"], (len(given),)))
    if not isinstance(inner, Tent):
        raise ValueError("not a tent")
    axes = _axes(entry["axes"], dimension, most=dimension)
    if entry["kind"] == "marginal":
        return Marginal(inner, axes)
    kernel = checked(arrays[prefix + "kernel_covariance"], (dimension, dimension))
    np.linalg.cholesky(kernel)  # Raises a ValueError now, rather than at the first score.
    return Smoothed(inner, kernel, axes, min(int(entry["nodes_per_kernel"]), Smoothed.nodes_per_kernel))


def _axes(listed: list[int], dimension: int, most: int) -> tuple[int, ...]:
    axes = tuple(map(int, listed))
    if not 1 <= len(axes) == len(set(axes) & set(range(dimension))) <= most:
        raise ValueError("not a set of coordinates")
    return axes
