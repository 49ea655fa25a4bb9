"""What goes wrong on Windows and macOS. Each cause is simulated, so that the tests run anywhere."""

import errno
import io
import os
import platform
import runpy
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path
from types import SimpleNamespace

import joblib
import numpy as np
import pandas as pd
import pytest
from packaging.requirements import Requirement

from lcviz import LogConcaveDensity, LogConcaveMixture, cli
from lcviz.data import atomic

ROOT = Path(__file__).parents[2]
GREEK = "α,β\n" + pd.DataFrame(np.random.default_rng(0).normal(size=(40, 2))).to_csv(index=False, header=False)


@pytest.fixture
def model(lcviz):
    Path("greek.csv").write_text(GREEK, encoding="utf-8")
    assert lcviz("fit greek.csv -o m.npz").status == 0


@pytest.mark.parametrize("code_page", ["cp1252", "cp1253", "cp932"])
def test_redirected_data_is_utf_8_under_a_legacy_code_page(code_page, model, lcviz, monkeypatch):
    with monkeypatch.context() as patch, open("out.csv", "w", encoding=code_page, newline="\r\n") as redirected:
        patch.setattr(sys, "stdout", redirected)
        assert cli.main(["sample", "m.npz", "-n", "5"]) == 0
    assert Path("out.csv").read_bytes().startswith("α,β\r\n".encode())
    assert lcviz("score m.npz out.csv").out.startswith("α,β,log_density,tail_probability\n")


@pytest.mark.parametrize(
    ("code", "status", "said"),
    [(errno.EINVAL, 141, ""), (errno.EPIPE, 141, ""), (errno.ENOSPC, 2, "Cannot write to standard output")],
)
def test_a_closed_pipe_or_a_full_disk_gives_no_traceback(code, status, said, model, monkeypatch, capsys):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(code, "Failed")

    monkeypatch.setattr(cli, "_quit_now", sys.exit)
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as caught:
        patch.setattr(sys, "stdout", Failing())
        cli.main(["sample", "m.npz"])
    error = capsys.readouterr().err
    assert (caught.value.code, said in error, len(error.splitlines())) == (status, True, bool(said))


def test_an_output_that_is_open_in_excel_is_refused_before_the_fit(people, lcviz, monkeypatch):
    def locked(path, *arguments, **options):
        if path.name == "out.xlsx":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(path, *arguments, **options)

    Path("out.xlsx").write_bytes(b"old")
    real_open = Path.open
    monkeypatch.setattr(Path, "open", locked)
    monkeypatch.setattr(atomic, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(LogConcaveDensity, "fit", lambda *_, **__: pytest.fail("The fit began."))
    assert "open in another program" in lcviz("fit people.csv -o out.xlsx").refusal
    assert sorted(path.name for path in Path().iterdir()) == ["out.xlsx", "people.csv"]


def test_an_output_that_is_opened_during_the_fit_costs_no_result(people, lcviz, monkeypatch):
    def locked(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    Path("out.csv").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", locked)
    status, out, err = lcviz("fit people.csv --columns age -o out.csv")
    assert status == 2 and "Log-likelihood" in out and "The result is in 'out-2.csv'" in err
    assert Path("out.csv").read_bytes() == b"old"
    assert pd.read_csv("out-2.csv")["log_density"].notna().sum() == 80


@pytest.mark.parametrize(("machine", "allowed"), [("x86_64", ["0.62.1"]), ("arm64", ["0.62.1", "0.68.0"])])
def test_a_mac_gets_a_numba_that_has_a_wheel(machine, allowed):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    versions = ["0.62.1", "0.68.0"]
    for needed in map(Requirement, project["dependencies"]):
        applies = not needed.marker or needed.marker.evaluate({"sys_platform": "darwin", "platform_machine": machine})
        if needed.name == "numba" and applies:
            versions = list(needed.specifier.filter(versions))
    assert versions == allowed


def test_an_intel_mac_with_too_new_a_python_is_told_before_pip_runs(monkeypatch):
    main = runpy.run_path(str(ROOT / "run.py"))["main"]
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    monkeypatch.setitem(main.__globals__, "sys", SimpleNamespace(version_info=(3, 14), exit=sys.exit, argv=[]))
    with pytest.raises(SystemExit, match="Intel Mac"):
        main()


@pytest.mark.parametrize(
    ("uv", "uv_status", "installers"), [(None, 0, ["pip"]), ("uv", 0, ["uv"]), ("uv", 2, ["uv", "pip"])]
)
def test_pip_installs_where_uv_is_missing_or_fails(uv, uv_status, installers, monkeypatch, tmp_path):
    install, commands = runpy.run_path(str(ROOT / "run.py"))["install"], []
    processes = SimpleNamespace(
        call=lambda command, **_: commands.append(command) or uv_status,
        run=lambda command, **_: commands.append(command),
        DEVNULL=None,
    )
    monkeypatch.setitem(install.__globals__, "subprocess", processes)
    monkeypatch.setitem(install.__globals__, "shutil", SimpleNamespace(which=lambda _: uv))
    monkeypatch.setitem(install.__globals__, "ENVIRONMENT", tmp_path)
    install(".", compiles=False)
    assert ["uv" if command[0] == "uv" else "pip" for command in commands if "install" in command] == installers


def test_the_solver_can_be_compiled_before_the_package_is_installed():
    # With -S, Python does not run the hooks of an editable install, so only the libraries can be found.
    variables = os.environ | {"PYTHONPATH": sysconfig.get_path("purelib")}
    program = runpy.run_path(str(ROOT / "run.py"))["COMPILE"] + "assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-S", "-c", program], cwd=ROOT, env=variables, check=True)


@pytest.mark.parametrize("backend", ["multiprocessing", "threading"])
def test_any_backend_of_joblib_gives_the_same_fit(backend):
    points = np.random.default_rng(0).normal(size=(120, 2)) + 6 * (np.arange(120) % 2)[:, None]
    alone = LogConcaveMixture(2, n_init=2, random_state=0).fit(points)
    with joblib.parallel_config(backend=backend):
        shared = LogConcaveMixture(2, n_init=2, random_state=0, n_jobs=2).fit(points)
    np.testing.assert_array_equal(shared.predict_proba(points), alone.predict_proba(points))
