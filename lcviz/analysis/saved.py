"""The `.lcviz` file: a table as it was read, the choices about it, and the fit. `docs/files.md` describes it."""

import io
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lcviz.analysis.choices import Choices
from lcviz.analysis.nesting import all_parts, whole
from lcviz.analysis.preparing import Prepared
from lcviz.analysis.value import Analysis, Source
from lcviz.data import stored
from lcviz.data.archive import Arrays, Format, Header, checked
from lcviz.data.errors import TableError
from lcviz.data.limits import MEGABYTE, MOST_FILE_BYTES, MOST_UNPACKED_BYTES, check_file_size
from lcviz.data.plain import from_plain, to_plain

if TYPE_CHECKING:
    from lcviz.estimators.base import Estimator
    from lcviz.estimators.mixture import LogConcaveMixture

SUFFIX = ".lcviz"
ANALYSIS = Format(
    "lcviz analysis",
    1,
    "analysis",
    "This analysis is damaged, perhaps by a copy or download that was cut short. Get the file again, or save it again.",
)
# The archive's first member. Its name stands in the file's first bytes, so that even a truncated file is recognised.
_MARKER = "lcviz-analysis"


class Saved(NamedTuple):
    analysis: Analysis
    page: str = ""  # The query of a link with the app's tab and display, if the app saved it


def is_saved_analysis(content: bytes) -> bool:
    return content.startswith(b"PK") and _MARKER.encode() in content[:100]


def model_bytes(model: "Estimator") -> bytes:
    file = io.BytesIO()
    model.save(file)
    return file.getvalue()


def analysis_bytes(analysis: Analysis, mixture: "LogConcaveMixture | None" = None, page: str = "") -> bytes:
    """With its mixture, if that has been fitted; or else with the one that is given, which may have been stopped."""
    source, arrays, own = analysis.source, Arrays(), replace(analysis.choices, parent=None)
    header: Header = {"table": stored.add_table(source.table, arrays), "choices": to_plain(analysis.choices)}
    if source.index is not None:
        header["index"] = stored.add_index(source.index, arrays)
    if analysis.applied is not None:
        arrays["applied"] = np.frombuffer(model_bytes(analysis.applied), np.uint8)
    header["projections"] = []
    for place, each in enumerate(_parts_of(analysis)):
        projection, draws = source.results.get(each.prepared_key) or (None, None)
        header["projections"].append(projection and stored.add_projection(projection, f"part{place}.", arrays))
        if draws is not None:
            arrays[f"part{place}.draws"] = draws
        if fitted := source.results.get(each.mixture_key) or (mixture if each.choices == own else None):
            arrays[f"part{place}.mixture"] = np.frombuffer(model_bytes(fitted), np.uint8)
    content = ANALYSIS.write(header | {"page": page}, arrays, marker=_MARKER)
    if len(content) > MOST_FILE_BYTES or sum(array.nbytes for array in arrays.values()) > MOST_UNPACKED_BYTES:
        raise TableError(
            f"The analysis would be too large to open again: the limit is {MOST_FILE_BYTES // MEGABYTE} MB. "
            "Save its table and its model instead, or load a file with fewer columns."
        )
    return content


def read_analysis(content: bytes, file_name: str | None = None) -> Saved:
    check_file_size(len(content))
    return ANALYSIS.read(io.BytesIO(content), partial(_parse, file_name), is_limited=True)


def _parse(file_name: str | None, header: Header, arrays: Arrays) -> Saved:
    from lcviz.estimators.mixture import snapshot_of  # Here, so that opening a table needs no scikit-learn

    table = stored.read_stored_table(header["table"], arrays)
    index = stored.read_index(header["index"], arrays) if "index" in header else None
    if index is not None and len(index) != len(table.frame):
        raise ValueError("the index does not match the table")
    applied = _mixture_in(arrays["applied"]) if "applied" in arrays else None
    analysis = Analysis(Source(table, file_name, index), from_plain(Choices, header["choices"]), applied)
    saved = analysis.source.results.saved
    for place, (each, entry) in enumerate(zip(_parts_of(analysis), header["projections"], strict=True)):
        prefix = f"part{place}."
        projection = None if entry is None else stored.read_projection(entry, prefix, arrays)
        draws = arrays.get(prefix + "draws")
        if projection is not None or draws is not None:
            saved[each.prepared_key] = Prepared(projection, None if draws is None else checked(draws, draws.shape))
        if prefix + "mixture" in arrays:
            saved[each.mixture_key] = mixture = _mixture_in(arrays[prefix + "mixture"])
            rows, points = snapshot_of(mixture).rows, each.dataset.points
            if rows is None or (len(rows.positions), mixture.n_features_in_) != checked(points, points.shape).shape:
                raise ValueError("the mixture does not match the table")
    return Saved(analysis, str(header["page"]))


def _parts_of(analysis: Analysis) -> list[Analysis]:
    """The whole table first. None is fitted while a saved model assigns the rows."""
    parts = all_parts(whole(analysis.choices)) if analysis.applied is None else ()
    return [replace(analysis, choices=choices) for _, choices in parts]


def _mixture_in(array: np.ndarray) -> "LogConcaveMixture":
    """How many processes work here is not for a file to say."""
    from lcviz.estimators.loading import load_model
    from lcviz.estimators.mixture import LogConcaveMixture

    model = load_model(io.BytesIO(array.tobytes()), is_limited=True)
    if not isinstance(model, LogConcaveMixture):
        raise ValueError("not a mixture")
    return model.set_params(n_jobs=None, progress=False)
