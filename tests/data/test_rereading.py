"""Correcting the reading keeps the user's choices."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lcviz.analysis.defaults import default_choices
from lcviz.analysis.rereading import carried_over
from tests.data.files import read

FRAME = pd.DataFrame(np.random.default_rng(0).lognormal(size=(24, 3)).round(2), columns=["größe", "mass", "age"])
FRAME = FRAME.assign(kind=["a", "b"] * 12, lead=["n.d.", "n.d.", "0.7", "n.d.", "1.2", "n.d."] * 4)
TEXT = FRAME.to_csv(index=False)


def carried(before, after, **chosen):
    choices = default_choices(before)
    return carried_over(replace(choices, selection=replace(choices.selection, **chosen)), before, after).selection


def test_a_column_that_becomes_numbers_joins_the_ticks_and_resets_nothing():
    after = read(TEXT, missing=("n.d.",))
    selection = carried(read(TEXT), after, columns=("mass", "größe"), log=("mass",), labels="kind", components=None)
    assert selection.columns == ("mass", "größe", "lead")
    assert (selection.log, selection.labels, selection.components) == (("mass",), "kind", None)


def test_a_column_that_ceases_to_be_numbers_loses_only_its_own_choices():
    selection = carried(read(TEXT, missing=("n.d.",)), read(TEXT), log=("mass", "lead"), labels="kind")
    assert selection.columns == ("größe", "mass", "age")
    assert (selection.log, selection.labels) == (("mass",), "kind")


def test_choices_follow_a_column_that_another_encoding_renames():
    garbled = read(TEXT, encoding="windows-1252")
    name = next(iter(garbled.columns))
    selection = carried(garbled, read(TEXT), columns=(name, "age"), log=(name,))
    assert (selection.columns, selection.log) == (("größe", "age"), ("größe",))
