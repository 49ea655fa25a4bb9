"""Model files of formats 1 to 3, as the header and arrays of the present format.

A release wrote an older model again without the parts that it lacked. So each step looks at what a file has, and not
at its version.
"""

import math
import re
from typing import Any

import numpy as np

from lcviz.data.archive import Arrays, Header, checked
from lcviz.data.formulas import GUARDED
from lcviz.data.projection import Projection
from lcviz.data.stored import add_projection


def upgrade_model(header: Header, arrays: Arrays) -> None:
    """In place."""
    if header["version"] >= 4:
        return
    if "axes" in header:
        _upgrade_derived_density(header, arrays)
        return
    header["params"] = upgraded_params(header["params"])
    header.setdefault("cluster_names", [])
    densities = header.pop("densities")
    for place in range(len(densities)):
        if "points" in arrays:  # Format 1 has one array of points for all densities.
            arrays[f"density{place}.points"] = arrays["points"]
    if "mixture" in header:
        header["mixture"] = {"background_weight": 0.0, "score": None, "count_scores": []} | header["mixture"]
        header["mixture"]["densities"] = densities
        _upgrade_rows(header["mixture"], arrays)
        _upgrade_clusters(header["mixture"], arrays)
    elif densities:
        header["density"] = densities[0]
    _upgrade_columns(header, arrays)


def upgraded_params(params: dict[str, Any]) -> dict[str, Any]:
    """The Gaussian start is gone. It found the same partitions as the automatic one."""
    is_gaussian = isinstance(params.get("init"), str) and params["init"] == "gaussian"
    return params | {"init": "auto"} if is_gaussian else params


def upgraded_projection(entry: Header) -> Header:
    """Format 1 has only the columns. Before format 4, the reader took no value as missing unless it was told to."""
    return {
        "columns": entry["projected_from"],
        "transforms": entry.get("transforms", []),
        "numbers": entry.get("component_numbers"),
        "spectrum": entry.get("spectrum", []),
        "contrasts": entry.get("contrasts", []),
        "piles": [],
        "reading": {"missing": entry.get("missing", [])},
        "codes": [],
    }


def _upgrade_derived_density(header: Header, arrays: Arrays) -> None:
    """The pickle of a marginal or a smoothed density had its tent's arrays, and perhaps its kernel's."""
    is_smoothed = "kernel_covariance" in arrays
    places = {"points": "points", "kernel_covariance": "tree.kernel_covariance"}
    arrays |= {places.get(name, "tree.inner." + name): arrays[name] for name in list(arrays)}
    kind = {"kind": "smoothed", "nodes_per_kernel": 3000} if is_smoothed else {"kind": "marginal"}
    header["tree"] = kind | {"axes": header["axes"], "of": {"kind": "tent"}}
    header |= {"clusters": 0, "params": {}, "projection": None, "cluster_names": []}


def _upgrade_columns(header: Header, arrays: Arrays) -> None:
    """Codes for missing values now belong to the projection."""
    if "projected_from" in header:
        header["projection"] = upgraded_projection(header)
        if header["version"] < 3:
            header["projection"]["columns"] = _unguarded(header["projected_from"])
    elif header.get("missing"):
        identity = add_projection(Projection.only_transforming(tuple(header["columns"])), "projection.", arrays)
        header["projection"] = identity | {"reading": {"missing": header["missing"]}}
    else:
        header["projection"] = None
        if header["version"] < 3 and header["columns"]:
            header["columns"] = _unguarded(header["columns"])


def _unguarded(names: list[str]) -> list[str]:
    """The reader once left on the apostrophe that keeps a spreadsheet from running a name such as -log(p)."""
    return [re.sub(GUARDED, r"\1", name) for name in names]


def _upgrade_rows(mixture: Header, arrays: Arrays) -> None:
    if "rows" not in mixture:
        # Format 1 has all the rows in each component, with that one's weights. It does not have their order.
        count = len(mixture["densities"])
        mixture["rows"] = mixture["densities"][0] | {"seed": 0}
        arrays |= {f"rows.{name}": arrays[f"density0.{name}"] for name in ("points", "centre", "matrix")}
        arrays["rows.weights"] = sum(arrays["weights"][k] * arrays[f"density{k}.weights"] for k in range(count))
        arrays["rows.positions"] = arrays["rows.labels"] = np.full(len(arrays["start_labels"]), -1, np.int8)
        arrays["rows.known_shares"] = np.empty((0, len(arrays["rows.weights"])))
    elif "rows.known" in arrays:  # Format 2 has one known label for each distinct point.
        known = checked(arrays["rows.known"], arrays["rows.weights"].shape, range(-1, len(mixture["densities"])))
        arrays["rows.labels"] = np.append(known, -1)[arrays["rows.positions"]]
        arrays["rows.known_shares"] = (known == np.arange(known.max() + 1)[:, None]).astype(float)


def _upgrade_clusters(mixture: Header, arrays: Arrays) -> None:
    """Earlier formats stored each cluster's density for new rows, from which the assignment followed."""
    mixture["smoothings"] = []
    if "predictive_weights" not in arrays:
        return
    count = len(mixture["densities"])
    arrays |= {name.replace("predictive", "cluster"): arrays[name] for name in arrays if name.startswith("predictive")}
    mixture["clusters"] = mixture.get("predictive") or [_parts_of_format_2(k, arrays) for k in range(count)]
    if "temperatures" in arrays:
        mixture["smoothings"] = [_take_out_tent(k, parts, arrays) for k, parts in enumerate(mixture["clusters"])]
    else:  # In format 2 the smoothed tents also assign rows, so they stay among the parts.
        arrays["temperatures"] = np.ones((count, count))


def _parts_of_format_2(cluster: int, arrays: Arrays) -> list[Header]:
    """It has one component, a tail that shares the component's arrays, and perhaps a smoothed tent."""
    prefix = f"cluster{cluster}."
    parts: list[Header] = [{"kind": "component"}, {"kind": "tail", "freedom": 4}]
    if prefix + "tent.poles" in arrays:
        parts.append({"kind": "tent", "nodes_per_kernel": 60})
    for name in [name.removeprefix(prefix) for name in arrays if name.startswith(prefix)]:
        places = ["part2."] if name.startswith("tent.") else ["part0.", "part1."]
        arrays |= {prefix + place + name.removeprefix("tent."): arrays[prefix + name] for place in places}
    return parts


def _take_out_tent(cluster: int, parts: list[Header], arrays: Arrays) -> tuple[float, float] | None:
    """The share of a cluster's smoothed tent, and the bandwidth by which it was shrunk from the cluster's own."""
    if parts[-1]["kind"] != "tent":
        return None
    parts.pop()
    *others, share = arrays[f"cluster{cluster}.shares"]
    arrays[f"cluster{cluster}.shares"] = np.array(others) / sum(others)
    shrunk = arrays[f"cluster{cluster}.part{len(parts)}.poles"]
    shrinkage = np.ptp(shrunk[:, 0]) / np.ptp(arrays[f"density{cluster}.poles"][:, 0])
    return share, math.sqrt(max(1 - shrinkage**2, 0))
