"""Clocks, angles, quoted class codes and dates."""

import csv

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lcviz
from lcviz.data.matching import dataset_for
from lcviz.data.selection import Selection
from tests.data.files import FRAME, NAMES, hard, notes, read


def beside_a_measurement(name, values, **options):
    other = np.random.default_rng(1).normal(size=len(values)).round(3)
    return read(pd.DataFrame({name: values, "other": other}).to_csv(index=False), **options)


def test_a_clock_with_a_pause_is_no_measurement():
    table = hard("paused-time.csv")
    assert table.names("time") == ("Time",)
    assert len(table.names("measurement")) == 6
    assert "clock" in notes(table)


@pytest.mark.parametrize("name", ["Time", "time (s)", "TIME [ms]", "time_s", "Elapsed time", "Zeit", "t (s)", "t_ms"])
@pytest.mark.parametrize("recordings", [1, 2])
def test_clocks_by_their_names(name, recordings):
    ticks = np.tile(np.random.default_rng(0).exponential(size=300).cumsum().round(1), recordings)
    assert beside_a_measurement(name, ticks).names("time") == (name,)


@pytest.mark.parametrize("name", ["time", "reaction_time", "length"])
@pytest.mark.parametrize("family", ["normal", "exponential", "lognormal"])
def test_a_sorted_measurement_stays_one(name, family):
    values = np.sort(getattr(np.random.default_rng(0), family)(size=200)).round(3) + 50
    assert beside_a_measurement(name, values).names("measurement") == (name, "other")


def test_times_that_do_not_rise_are_measurements_and_so_is_a_clock_alone():
    assert not beside_a_measurement("time", np.random.default_rng(0).uniform(size=50)).names("time")
    assert read("time\n" + "\n".join(map(str, np.arange(40) / 4))).names("measurement") == ("time",)


def test_directions_round_north_are_one_cloud():
    table = hard("directions.csv")
    numbers = table.columns["direction_deg"].numbers
    assert np.ptp(numbers) < 180
    assert_array_equal(numbers % 360, table.frame["direction_deg"])
    assert "unwrapped" in notes(table)
    assert hard("directions.csv", keep_codes=True).columns["direction_deg"].numbers.max() == 359


@pytest.mark.parametrize(
    ("name", "start", "length"), [("WindDir", 0, 360), ("psi", -180, 360), ("phase", -np.pi, 2 * np.pi)]
)
def test_angles_are_unwrapped_only_where_the_circle_closes(name, start, length):
    spread = np.random.default_rng(0).normal(0, length / 15, 200)
    across = beside_a_measurement(name, start + spread % length).columns[name].numbers
    assert_allclose(across - across.mean(), spread - spread.mean(), atol=1e-9)
    inside = start + length / 2 + spread
    assert_array_equal(beside_a_measurement(name, inside).columns[name].numbers, inside)


def test_an_angle_without_such_a_name_is_pointed_out():
    angles = np.random.default_rng(0).normal(0, 20, 200).round() % 360
    table = beside_a_measurement("a", angles)
    assert_array_equal(table.columns["a"].numbers, angles)
    assert "looks like an angle" in notes(table)


def test_a_saved_model_puts_new_angles_where_its_own_lay(tmp_path):
    with pytest.warns(UserWarning, match="unwrapped"):
        analysis = lcviz.analyse(hard("directions.csv").frame, components=None, clusters=1)
    analysis.save(tmp_path / "wind.lcviz")
    lcviz.load(tmp_path / "wind.lcviz").model.save(tmp_path / "wind.npz")
    new = read("direction_deg,speed\n350,5.5\n10,6.5\n")
    assert dataset_for(lcviz.load(tmp_path / "wind.npz"), new, Selection()).points[:, 0].tolist() == [-10, 10]


def test_quoted_digits_among_bare_numbers_are_classes():
    frame = FRAME.assign(Type=list("123567") * 4)
    assert read(frame.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC)).names("category") == ("Type",)
    for quoting in (csv.QUOTE_ALL, csv.QUOTE_MINIMAL):
        assert read(frame.to_csv(index=False, quoting=quoting)).names("measurement") == (*NAMES, "Type")


@pytest.mark.parametrize(
    ("shown_as", "value"), [("DTDATE9", 86_400 * 366), ("YEAR4", 366), ("YYMON7", 366), ("QTR1", 366), ("DATE9", 366)]
)
def test_sas_dates_are_dates(shown_as, value, tmp_path):
    frame = pd.DataFrame({"a": FRAME["mass"], "seen": value + np.arange(24.0)})
    pyreadstat.write_xport(frame, str(tmp_path / "a.xpt"), variable_format={"seen": shown_as})
    table = read((tmp_path / "a.xpt").read_bytes())
    assert table.names("measurement") == ("a",)
    assert table.frame["seen"].iloc[0].startswith("1961-01-01")
