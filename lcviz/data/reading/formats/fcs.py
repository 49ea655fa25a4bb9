"""Flow and mass cytometry: FCS 2.0 to 3.1."""

import io
import math
import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from lcviz.data.errors import TableError, listed
from lcviz.data.limits import check_shape
from lcviz.data.options import ReadOptions
from lcviz.data.reading.columns.assembly import assemble
from lcviz.data.table import Reading, Role, Table
from lcviz_core.arrays import Floats

FCS_FORMAT = "FCS file"
COMPENSATED = "Compensated"  # The first word of the note that a spillover matrix was applied

_FLOW_COFACTOR = 150.0
_MASS_COFACTOR = 5.0
_USUAL_RANGE = 2**18  # Of the digital instruments for which 150 is customary
_CLOCK = re.compile(r"time.*|hdr-t.*", re.IGNORECASE)
_SCATTER = re.compile(r"[a-z]?[fsb]sc?(?![a-z]).*|.*scatter.*|(pulse[ _]?)?width", re.IGNORECASE)
_ISOTOPE = re.compile(r"\(?[A-Z][a-z]?[0-9]{2,3}\)?D[id]$")
_BOOKKEEPING = re.compile(
    r"(event|cell)[ _]?(#|num(ber)?|count)|file[ _]?num(ber)?|sample[ _]?id|hdr-.*", re.IGNORECASE
)


def is_fcs(content: bytes) -> bool:
    return bool(re.match(rb"FCS[1-3]\.[0-9]( {4}|\Z)", content))


def read_fcs(content: bytes, name: str, options: ReadOptions) -> Table:
    """The first data set's events, on their linear scale."""
    if options.cofactor is not None and not 0 < options.cofactor < math.inf:
        raise TableError(f"The cofactor must be a number above 0, not {options.cofactor:g}.")
    data, events = _load(content)
    detectors = [label.strip() for label in data.pnn_labels]
    names = _names(detectors, [label.strip() for label in data.pns_labels])
    notes = ["The file holds several data sets, and the first was read."] if int(data.text.get("nextdata", 0)) else []
    if options.compensate and (spillover := data.text.get("spillover") or data.text.get("spill")):
        notes += _compensate(events, detectors, spillover)
    roles = [_role(detector) for detector in detectors]
    cells = [pa.array(np.ascontiguousarray(channel)) for channel in events.T]
    reading = Reading(FCS_FORMAT, ReadOptions(compensate=options.compensate), warnings=tuple(notes))
    # An instrument has no codes for missing values.
    table = assemble(name, names, cells, replace(options, keep_codes=True), reading, declared=dict(enumerate(roles)))
    channels = _fluorescence(detectors, roles)
    cofactor = options.cofactor or _usual_cofactor(detectors, [_top(data, place) for place in channels])
    columns = {
        own: replace(column, cofactor=cofactor) if place in channels else column
        for place, (own, column) in enumerate(table.columns.items())
    }
    assert table.reading is not None
    settled = replace(table.reading.options, cofactor=cofactor)
    return replace(table, columns=columns, reading=replace(table.reading, options=settled))


def _load(content: bytes) -> tuple[Any, Floats]:
    from flowio import FlowData

    try:
        # Many instruments misstate where the data end. The count of events is checked instead.
        data = FlowData(
            io.BytesIO(content), ignore_offset_error=True, ignore_offset_discrepancy=True, nextdata_offset=0
        )
        check_shape(data.event_count, data.channel_count)
        if data.events is None:
            raise TableError("This FCS file's integers are not of 8, 16 or 32 bits. Export it again as FCS 3.1 or CSV.")
        events = data.as_array()
        if events.shape != (data.event_count, len(data.pnn_labels)):
            raise ValueError("the events do not match their count")
    except (TableError, MemoryError):
        raise
    except Exception as error:  # FlowIO raises errors of every kind.
        raise TableError(
            "This FCS file is damaged or cut short, and cannot be read. Export it again from the cytometer's software."
        ) from error
    return data, events


def _names(detectors: list[str], markers: list[str]) -> list[str]:
    """The marker if there is one, with its detector if two channels share it."""
    counts = Counter(marker or detector for detector, marker in zip(detectors, markers, strict=True))
    names = []
    for number, (detector, marker) in enumerate(zip(detectors, markers, strict=True), 1):
        name = marker or detector or f"P{number}"
        names.append(f"{marker} ({detector})" if marker and counts[marker] > 1 else name)
    return names


def _role(detector: str) -> Role:
    if _CLOCK.fullmatch(detector):
        return "time"
    return "identifier" if _BOOKKEEPING.fullmatch(detector) else "measurement"


def _fluorescence(detectors: list[str], roles: list[Role]) -> list[int]:
    """The places of the channels that measure a dye, or a metal in mass cytometry."""
    if metals := [place for place, detector in enumerate(detectors) if _ISOTOPE.search(detector)]:
        return metals
    return [
        place
        for place, detector in enumerate(detectors)
        if roles[place] == "measurement" and not _SCATTER.fullmatch(detector) and not detector.endswith("-W")
    ]


def _top(data: Any, place: int) -> float:
    """The largest value that a channel can have on its linear scale."""
    channel = data.channels[place + 1]
    decades, lowest = channel["pne"]
    return float(lowest * 10**decades if decades > 0 else channel["pnr"])


def _usual_cofactor(detectors: list[str], tops: list[float]) -> float:
    """Older instruments end at 10,000 or 1,024, where 150 would leave most events on the linear part."""
    if any(map(_ISOTOPE.search, detectors)):
        return _MASS_COFACTOR
    return _MASS_COFACTOR if tops and max(tops) < _USUAL_RANGE / 10 else _FLOW_COFACTOR


def _compensate(events: Floats, detectors: list[str], spillover: str) -> list[str]:
    """In place, with a note. The keyword has a count, that many detectors, and their matrix row by row."""
    size, *fields = (field.strip() for field in spillover.split(","))
    try:
        count = int(size)
        places = [detectors.index(name) if name in detectors else int(name) - 1 for name in fields[:count]]
        if len(fields) == count:  # MACSQuant lists the detectors alone if there is no matrix.
            return []
        matrix = np.array(fields[count:], dtype=float).reshape(count, count)
        if np.array_equal(matrix, np.eye(count)):
            return []
        events[:, places] = np.linalg.solve(matrix.T, events[:, places].T).T
    except (ValueError, IndexError) as error:
        raise TableError(
            "This FCS file's spillover matrix is damaged, or does not match its channels. It can be read without "
            "compensation.",
            option="compensate",
        ) from error
    return [
        f"{COMPENSATED} {listed(detectors[place] for place in places)} with the file's own spillover matrix. To leave "
        'that out, give --no-compensation, or untick "Compensate" in the app\'s preview.'
    ]
