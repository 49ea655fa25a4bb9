"""One entry in the table is all that a solver or a setting needs."""

import subprocess
import sys

import pytest

from lcviz import LogConcaveDensity, LogConcaveMixture
from lcviz_core.mixture.settings import SETTINGS
from lcviz_core.solvers.sparse.presets import PRESETS
from lcviz_core.solvers.table import all_settings, automatic_solver

NEW_SOLVER = """
import numpy as np
from lcviz_core.solvers import table
from lcviz_core.solvers.snapshots import TentSnapshot

def solve(sample, random, bend):
    heights = -bend * np.square(sample.points).sum(axis=1)
    only = TentSnapshot(iteration=0, phase="start", objective=0, n_pieces=1, sample=sample, heights=heights)
    yield only.as_last(converged=True)

bend = table.Setting("bend", 0.0, "Bend", "The curvature.", {"Half": 0.5, "None": 0.0}, bounds=(0, 9))
table.SOLVERS["paraboloid"] = table.Solver("paraboloid", "__main__", "a mere guess", 2, (bend,))

from sklearn.base import clone
from lcviz import LogConcaveDensity
from lcviz.app.runtime import menus, precompiling
from lcviz.app.tabs.compare.frames import race_scene
from lcviz.app.runtime.session import Session
from lcviz.cli.arguments import parse

fit = clone(LogConcaveDensity("paraboloid")).fit([0, 1, 4])
assert fit.method_ == "paraboloid" and np.allclose(fit.score_samples([0, 2]), -np.log(4))
assert parse(["fit", "-", "--method", "paraboloid", "--bend", "2"]).bend == 2
assert "paraboloid" in next(race_scene(Session().editor.analysis))["methods"]
assert "solver.bend" in [menu.link_name for menu in menus.MENUS]
assert (2, "paraboloid") in precompiling._all_needs() and (3, "paraboloid") not in precompiling._all_needs()
"""


def test_a_new_entry_reaches_the_estimator_the_command_line_the_race_the_links_and_the_precompiler():
    subprocess.run([sys.executable, "-c", NEW_SOLVER], check=True)


@pytest.mark.parametrize(
    ("estimator", "settings"), [(LogConcaveDensity, all_settings()), (LogConcaveMixture, SETTINGS)]
)
def test_the_constructors_have_every_setting_with_its_default(estimator, settings):
    assert {setting.name: setting.default for setting in settings}.items() <= estimator().get_params().items()


def test_auto_is_the_active_set_on_a_line_and_sparse_above():
    assert [automatic_solver(dimension).name for dimension in range(1, 7)] == ["active-set"] + ["sparse"] * 5


def test_the_menu_of_presets_is_complete_and_unknown_names_are_refused():
    assert set(all_settings()[0].menu.values()) == set(PRESETS)
    with pytest.raises(ValueError, match="not known"):
        LogConcaveDensity("exact").fit([0, 1])
    with pytest.raises(TypeError, match="gama"):
        LogConcaveDensity(gama=0.1)
