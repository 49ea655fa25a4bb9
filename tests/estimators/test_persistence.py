import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lcviz import LogConcaveDensity, LogConcaveMixture, load
from lcviz.data.projection import principal_components

SAVED = Path(__file__).parent / "saved"
TABLE = pd.DataFrame(
    np.random.default_rng(0).gamma(2, size=(60, 2)) + np.repeat([0, 8], 30)[:, None], columns=["größe", "b"]
)


def saved_bytes(model, **options):
    file = io.BytesIO()
    model.save(file, **options)
    return file.getvalue()


def rewritten(content, **changes):
    file = io.BytesIO()
    np.savez(file, **{**np.load(io.BytesIO(content)), **changes})
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    ("model", "columns"),
    [
        (LogConcaveDensity(), 1),
        (LogConcaveDensity(preset="quick"), 2),
        (LogConcaveDensity("triangulated"), 2),
        (LogConcaveMixture(), 2),
    ],
)
def test_a_loaded_model_gives_identical_values(model, columns, tmp_path):
    table = TABLE.iloc[:, :columns]
    model.fit(table, sample_weight=np.arange(60) % 3 + 1).save(tmp_path / "model.npz")
    loaded = load(tmp_path / "model.npz")
    assert loaded.get_params() == model.get_params()
    assert list(loaded.feature_names_in_) == list(table.columns)
    assert (loaded.log_likelihood_, loaded.n_iter_, loaded.converged_) == (model.log_likelihood_, model.n_iter_, True)
    np.testing.assert_array_equal(loaded.score_samples(table + 0.1), model.score_samples(table + 0.1))
    for before, after in zip(*(getattr(each, "components_", [each]) for each in (model, loaded)), strict=True):
        np.testing.assert_array_equal(after.sample(5, 0), before.sample(5, 0))
        np.testing.assert_array_equal(after.smoothed().score_samples(table), before.smoothed().score_samples(table))


def test_the_projection_travels_with_the_model():
    projection = principal_components(TABLE.to_numpy(), tuple(TABLE), 1)
    loaded = load(io.BytesIO(saved_bytes(LogConcaveDensity().fit(projection.apply(TABLE)), projection=projection)))
    again = load(io.BytesIO(saved_bytes(loaded))).projection_
    assert again.columns == projection.columns
    np.testing.assert_array_equal(again.apply(TABLE), projection.apply(TABLE))


def test_damaged_foreign_and_newer_files_are_refused():
    content = saved_bytes(LogConcaveDensity().fit(TABLE))
    simplices = np.load(io.BytesIO(content))["density0.simplices"]
    broken = [io.BytesIO(part) for part in (b"", b"a,b\n1,2\n", content[:-40], content[:900] + b"oops" + content[904:])]
    broken += [
        rewritten(content, **{"density0.simplices": simplices + 1}),
        rewritten(content, header=np.array([{}], object)),
    ]
    for file in broken:
        with pytest.raises(ValueError, match="damaged"):
            load(file)
    with pytest.raises(ValueError, match=r"format 2.*Upgrade"):
        load(rewritten(content, header=json.dumps({"format": "lcviz", "version": 2})))


@pytest.mark.parametrize("name", ["density", "mixture"])
def test_files_of_format_1_open_for_ever(name):
    """Never write these files again: they stand for what users have saved."""
    model, expected = load(SAVED / f"{name}-1.npz"), json.loads((SAVED / "values-1.json").read_text())
    points = model.projection_.apply(expected["rows"])
    np.testing.assert_allclose(model.score_samples(points), expected[name], rtol=1e-10)
    assert list(model.feature_names_in_) == ["PC1", "PC2"]
