import io
import json
import pickle
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lcviz import LogConcaveDensity, LogConcaveMixture, load
from lcviz.data.pca import principal_components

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
    with pytest.raises(ValueError, match=r"format 5.*Upgrade"):
        load(rewritten(content, header=json.dumps({"format": "lcviz", "version": 5})))


@pytest.mark.parametrize("name", ["density", "mixture"])
def test_files_of_format_1_open_for_ever(name):
    """Never write these files again: they stand for what users have saved."""
    model, expected = load(SAVED / f"{name}-1.npz"), json.loads((SAVED / "values-1.json").read_text())
    points = model.projection_.apply(expected["rows"])
    np.testing.assert_allclose(model.score_samples(points), expected[name], rtol=1e-10)
    assert list(model.feature_names_in_) == ["PC1", "PC2"]


RELEASED = SAVED / "2ba2b6f"


def assert_gives_the_released_values(model, path):
    values, name = json.loads((path.parent / "values.json").read_text()), path.stem
    rows = np.array(values["rows"])
    points = rows[:, : model.n_features_in_] if model.projection_ is None else model.projection_.apply(rows)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for member, expected in values[name].items():
            if member == "sample":
                found = model.sample(3, 0)
                found = found[0] if isinstance(found, tuple) else found
            elif member == "smoothed":
                found = model.smoothed().score_samples(points)
            else:
                found = getattr(model, member) if member.endswith("_") else getattr(model, member)(points)
            # The planes of an unfinished fit, and the nodes of a smoothed one, are evaluated in float32.
            tolerance = 1e-5 if "interrupted" in name or "smoothed" in name + member else 1e-9
            np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance, err_msg=member)


@pytest.mark.parametrize(
    "path",
    [path for path in sorted(SAVED.glob("*/*")) if path.stem not in ("values", "unfitted")],
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_what_an_earlier_release_saved_or_pickled_gives_the_same_values(path):
    """Never write these files again."""
    model = load(path) if path.suffix == ".npz" else pickle.loads(path.read_bytes())
    assert_gives_the_released_values(model, path)
    assert_gives_the_released_values(pickle.loads(pickle.dumps(model)), path)


def test_older_mixtures_answer_the_newer_questions_or_say_why_not():
    first, second = load(SAVED / "mixture-1.npz"), load(SAVED / "5660d19" / "mixture-strays-known.npz")
    for model in (first, second):
        assert model.separations()[0, 1] > 0.5 and "apart" in model.summary() and model.means_.shape == (2, 2)
    assert first in first.levels()
    assert not hasattr(first, "labels_")
    assert second.labels_[[0, 40, 50]].tolist() == [1, 1, 0]
    assert second in second.levels() and second.stability().min() > 0.8


def test_an_old_pickle_loads_before_lcviz_is_imported():
    script = """
import pathlib, pickle, sys
for path in sys.argv[1:]:
    assert pickle.loads(pathlib.Path(path).read_bytes()).sample(1, 0) is not None
    for name in [name for name in sys.modules if name.startswith("lcviz")]:
        del sys.modules[name]
"""
    paths = [RELEASED / f"{name}.pickle" for name in ("sparse", "mixture-2d", "smoothed")]
    subprocess.run([sys.executable, "-c", script, *paths], check=True)


def test_old_pickles_of_unfitted_estimators_can_be_fitted():
    density, mixture = pickle.loads((RELEASED / "unfitted.pickle").read_bytes())
    assert density.get_params() == LogConcaveDensity("sparse", gamma=0.01, init="best").get_params()
    assert len(mixture.fit(TABLE).weights_) == 3


def test_a_pickle_names_only_the_class_that_was_pickled_and_keeps_other_attributes():
    class Recording(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(name if module.startswith("lcviz") else "")
            return super().find_class(module, name)

    density = LogConcaveDensity().fit(TABLE)
    for model in (density, LogConcaveMixture(2).fit(TABLE), density.smoothed(), density.marginal([1, 0])):
        named = {""}
        copy = Recording(io.BytesIO(pickle.dumps(model))).load()
        assert named == {"", type(model).__name__}
        np.testing.assert_array_equal(copy.score_samples(TABLE.to_numpy()), model.score_samples(TABLE.to_numpy()))
    density.remark = "mine"
    assert pickle.loads(pickle.dumps(density)).remark == "mine"


def test_a_lack_of_memory_is_not_called_damage_nor_a_damaged_shape_a_lack_of_memory(monkeypatch):
    content = saved_bytes(LogConcaveDensity().fit(TABLE))
    huge = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as intact, zipfile.ZipFile(huge, "w") as damaged:
        for name in intact.namelist():
            damaged.writestr(name, intact.read(name).replace(b"(60, 2), }" + b" " * 13, b"(600000000000000, 2), }"))
    with pytest.raises(ValueError, match="damaged"):
        load(io.BytesIO(huge.getvalue()))

    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(np, "isfinite", exhausted)
    with pytest.raises(MemoryError):
        load(io.BytesIO(content))
