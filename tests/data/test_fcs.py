"""FCS files, written here byte by byte."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lcviz
from lcviz.analysis.opening import first_analysis
from lcviz.analysis.view.account import account
from lcviz.cli import main
from lcviz.data.errors import TableError
from lcviz.data.stored import add_table, read_stored_table
from tests.data.files import notes, read

DETECTORS = ("FSC-A", "SSC-A", "FITC-A", "PE-A", "Time")
EVENTS = np.random.default_rng(0).lognormal([11, 10, 7, 6, 3], 0.5, (200, 5)).astype(np.float32)
SPILLOVER = np.array([[1, 0.2], [0.05, 1]])


def fcs(events=EVENTS, detectors=DETECTORS, version="3.1", kind="<f4", **keywords):
    data = events.astype(kind).tobytes()
    start = 2048
    end = start + len(data) - 1
    text = {"BEGINDATA": start, "ENDDATA": end, "MODE": "L", "NEXTDATA": 0, "PAR": len(detectors), "TOT": len(events)}
    text["BYTEORD"] = "1,2,3,4" if kind[0] == "<" else "4,3,2,1"
    text["DATATYPE"] = "F" if "f" in kind else "I"
    for number, detector in enumerate(detectors, 1):
        text |= {f"P{number}N": detector, f"P{number}B": 8 * int(kind[-1]), f"P{number}E": "0,0"}
        text[f"P{number}R"] = 262144 if "f" in kind else 1024
    segment = ("/" + "".join(f"${key}/{value}/" for key, value in (text | keywords).items())).encode()
    offsets = "".join(f"{offset:8}" for offset in (58, 57 + len(segment), start, end, 0, 0))
    return (f"FCS{version}    {offsets}".encode() + segment).ljust(start) + data


def values(table):
    return np.column_stack([column.numbers for column in table.columns.values()])


def cofactors(table):
    return {name: column.cofactor for name, column in table.columns.items() if column.cofactor}


@pytest.mark.parametrize("version", ["2.0", "3.0", "3.1"])
@pytest.mark.parametrize("kind", ["<f4", ">f4"])
def test_events_come_with_their_markers_and_a_clock(version, kind):
    table = read(fcs(version=version, kind=kind, P3S="CD4"))
    assert_allclose(values(table), EVENTS)
    assert table.names("measurement") == ("FSC-A", "SSC-A", "CD4", "PE-A")
    assert table.names("time") == ("Time",)
    assert cofactors(table) == {"CD4": 150, "PE-A": 150}


def test_a_marker_on_two_channels_has_its_detectors():
    assert read(fcs(P3S="CD4", P4S="CD4")).names("measurement")[2:] == ("CD4 (FITC-A)", "CD4 (PE-A)")


def test_logarithmic_channels_come_on_their_linear_scale(tmp_path):
    channels = np.array([[100, 0], [200, 256], [300, 512]])
    (tmp_path / "a.fcs").write_bytes(fcs(channels, ("FSC-H", "FL1-H"), "2.0", ">u2", P2E="4,0"))
    assert_allclose(lcviz.read_table(tmp_path / "a.fcs"), [[100, 1], [200, 10], [300, 100]])


@pytest.mark.parametrize("keyword", ["SPILLOVER", "SPILL"])
def test_the_files_own_compensation_can_be_switched_off(keyword):
    observed = EVENTS.copy()
    observed[:, 2:4] = EVENTS[:, 2:4] @ SPILLOVER
    content = fcs(observed, **{keyword: "2,FITC-A,PE-A," + ",".join(map(str, SPILLOVER.ravel()))})
    assert_allclose(values(read(content)), EVENTS, rtol=1e-5)
    assert "Compensated" in notes(read(content))
    assert_allclose(values(read(content, compensate=False)), observed)


def test_a_damaged_matrix_costs_only_the_compensation():
    content = fcs(SPILLOVER="2,FITC-A,APC-A,1,0.1,0.1,1")
    with pytest.raises(TableError, match="spillover matrix is damaged"):
        read(content)
    assert_allclose(values(read(content, compensate=False)), EVENTS)


def test_the_cofactor_suits_the_instrument_and_can_be_set():
    mass = fcs(detectors=("Event_length", "Center", "Nd142Di", "Sm154Di", "Time"))
    assert cofactors(read(mass)) == {"Nd142Di": 5, "Sm154Di": 5}
    assert cofactors(read(fcs(), cofactor=500)) == {"FITC-A": 500, "PE-A": 500}
    with pytest.raises(TableError, match="above 0"):
        read(fcs(), cofactor=0)


@pytest.mark.parametrize(
    "content", [fcs()[9:], fcs()[:6], fcs()[:30], fcs()[:200], fcs()[:-100], fcs(TOT=300), fcs(PAR="x")], ids=len
)
def test_a_damaged_file_is_refused_as_such(content):
    with pytest.raises(TableError, match="FCS file is damaged"):
        read(content, "a.fcs")


@pytest.mark.parametrize(("options", "cofactor"), [({}, 150), ({"cofactor": 400}, 400)])
def test_a_clustering_takes_asinh_of_the_fluorescence_channels_also_when_saved(options, cofactor):
    analysis = first_analysis(read(fcs(), **options))
    projection = analysis.dataset.projection
    assert projection.transforms == (None, None, ("asinh", cofactor), ("asinh", cofactor))
    assert f"cofactor of {cofactor}" in " ".join(account(projection))
    arrays = {}
    assert cofactors(read_stored_table(add_table(analysis.table, arrays), arrays)) == cofactors(analysis.table)


def test_a_model_fitted_without_compensation_scores_without_it(tmp_path):
    path = tmp_path / "a.fcs"
    path.write_bytes(fcs(SPILLOVER="2,FITC-A,PE-A,1,0.2,0.05,1"))
    model = str(tmp_path / "model.npz")
    main(["fit", str(path), "--columns", "PE-A", "--no-compensation", "-o", model])
    main(["score", model, str(path), "-o", str(tmp_path / "scores.csv")])
    assert_allclose(lcviz.read_table(tmp_path / "scores.csv")["PE-A"], EVENTS[:, 3], rtol=1e-6)
