"""The `.lcviz` file: a table as it was read, the choices about it, and the fit. `docs/formats.md` describes it."""

import io
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lcviz.analysis.choices import Choices
from lcviz.analysis.nesting import all_parts, closed, whole
from lcviz.analysis.preparing import Prepared
from lcviz.analysis.value import Analysis
from lcviz.data import stored
from lcviz.data.archive import Arrays, Format, Header, Target, checked
from lcviz.data.limits import check_shape
from lcviz.data.plain import from_plain, to_plain
from lcviz.migrations.analyses import old_table_bytes, upgrade_analysis
from lcviz_core.arrays import Floats

if TYPE_CHECKING:
    from lcviz.estimators.base import Estimator
    from lcviz.estimators.mixture import LogConcaveMixture

SUFFIX = ".lcviz"
ANALYSIS = Format(
    "lcviz analysis",
    2,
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
    # Imported here, so that opening a table needs no scikit-learn.
    from lcviz.analysis.leaves import looked_up
    from lcviz.estimators.base import bytes_beside_table

    analysis = replace(analysis, choices=looked_up(analysis))
    arrays = Arrays()
    header: Header = {
        "table": stored.add_table(analysis.table, arrays),
        "choices": to_plain(analysis.choices),
        "page": page,
        "projections": [],
    }
    if analysis.applied is not None:
        arrays["applied"] = np.frombuffer(model_bytes(analysis.applied), np.uint8)
    for place, part in enumerate(_parts_of(analysis)):
        prefix = f"part{place}."
        is_open = part.choices == closed(analysis.choices)
        fitted = analysis.results.get(part.mixture_key) or (mixture if is_open else None)
        if fitted is not None:
            arrays[prefix + "mixture"] = np.frombuffer(bytes_beside_table(fitted), np.uint8)
        projection = part.dataset.projection if fitted is not None or part.has_dataset else None
        header["projections"].append(projection and stored.add_projection(projection, prefix, arrays))
        # Other draws follow from the projection's model of the gaps. These were read from a file that has none.
        if (prepared := analysis.results.get(part.prepared_key)) is not None and prepared.draws is not None:
            arrays[prefix + "draws"] = prepared.draws
    return ANALYSIS.write(header, arrays, marker=_MARKER)


def read_analysis(file: Target, file_name: str | None = None) -> Saved:
    return ANALYSIS.read(file, partial(_parse, file_name), old_table_bytes)


def _parse(file_name: str | None, header: Header, arrays: Arrays) -> Saved:
    is_format_1 = header["version"] == 1
    upgrade_analysis(header, arrays)
    check_shape(header["table"]["rows"], len(header["table"]["columns"]))
    table = replace(stored.read_stored_table(header["table"], arrays), file_name=file_name)
    applied = _mixture_in(arrays["applied"]) if "applied" in arrays else None
    analysis = Analysis(table, from_plain(Choices, header["choices"]), applied)
    saved = analysis.results.saved
    for place, (part, entry) in enumerate(zip(_parts_of(analysis), header["projections"], strict=True)):
        prefix = f"part{place}."
        projection = None if entry is None else stored.read_projection(entry, prefix, arrays)
        draws = arrays.get(prefix + "draws")
        if projection is not None or draws is not None:
            saved[part.prepared_key] = Prepared(projection, None if draws is None else checked(draws, draws.shape))
        if prefix + "mixture" in arrays:
            points = checked(part.dataset.points, part.dataset.points.shape)
            saved[part.mixture_key] = mixture = _mixture_in(arrays[prefix + "mixture"], points)
            if (len(mixture.outliers_), mixture.n_features_in_) != points.shape:
                raise ValueError("the mixture does not match the table")
    if is_format_1 and whole(analysis.choices).parts:  # It did not tell an opened cluster from a selection.
        from lcviz.analysis.leaves import looked_up

        analysis = replace(analysis, choices=looked_up(analysis, recognises=True))
    return Saved(analysis, str(header["page"]))


def _parts_of(analysis: Analysis) -> list[Analysis]:
    """The whole table first. None is fitted while a saved model assigns the rows."""
    parts = all_parts(whole(analysis.choices)) if analysis.applied is None else ()
    return [replace(analysis, choices=choices) for _, choices in parts]


def _mixture_in(array: np.ndarray, table_points: Floats | None = None) -> "LogConcaveMixture":
    """How many processes work here is not for a file to say."""
    from lcviz.estimators.loading import load_model
    from lcviz.estimators.mixture import LogConcaveMixture

    model = load_model(io.BytesIO(array.tobytes()), table_points)
    if not isinstance(model, LogConcaveMixture):
        raise ValueError("not a mixture")
    return model.set_params(n_jobs=None, progress=False)
