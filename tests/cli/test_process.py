"""What only a process of its own can show: imports, Ctrl-C, and the server."""

import signal
import socket
import subprocess
import sys
import time
import urllib.parse
import urllib.request

import pytest

# The fit is replaced by one call that lets go of the interpreter lock and takes hours, as a large kernel does.
ENDLESS_FIT = """
import hashlib, signal, sys
from concurrent.futures import ThreadPoolExecutor
import lcviz.cli.fit
from lcviz.cli import main

def fit(*_, **__):
    print("fitting", flush=True)
    ThreadPoolExecutor().submit(hashlib.pbkdf2_hmac, "sha512", b"a", b"b", 2**31 - 1, 64 * 100)
    hashlib.pbkdf2_hmac("sha512", b"a", b"b", 2**31 - 1, 64 * 100)

signal.signal(signal.SIGINT, signal.default_int_handler)
lcviz.cli.fit.last_step = fit
sys.exit(main(sys.argv[1:]))
"""
# The disk is slow, at the moment at which a hidden file exists: the trial before the fit, or the output after it.
SLOW_DISK = """
import os, pathlib, signal, sys, time
from lcviz.cli import main

def slowed(function, seconds):
    def slow(*arguments, **options):
        function(*arguments, **options)
        if any(pathlib.Path().glob(".*.partial")):
            print("writing", flush=True)
            time.sleep(seconds)
    return slow

if sys.argv[1] == "trial":
    pathlib.Path.touch = slowed(pathlib.Path.touch, 1)
else:
    os.fsync = slowed(os.fsync, 600)
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
sys.exit(main(sys.argv[2:]))
"""
SLOW_IMPORTS = ("sklearn", "scipy.stats", "scipy.optimize", "scipy.sparse")
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", {"numpy", "panel"}),
        ("fit people.csv --columns age", {"panel", "bokeh", "holoviews", "plotly", *SLOW_IMPORTS}),
    ],
)
def test_a_command_imports_only_what_it_needs(line, unwanted, people, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "lcviz", *line.split()]
    imports = subprocess.run(command, cwd=tmp_path, check=True, **PIPES).stderr
    imported = {row.split("|")[-1].strip() for row in imports.splitlines()}
    assert "lcviz.cli.arguments" in imported
    assert not imported & unwanted


@pytest.mark.skipif(sys.platform == "win32", reason="Sends a POSIX signal.")
def test_ctrl_c_ends_a_fit_inside_compiled_code_and_keeps_the_old_output(people, tmp_path):
    (tmp_path / "out.csv").write_text("old")
    command = [sys.executable, "-c", ENDLESS_FIT, "fit", "people.csv", "-o", "out.csv"]
    with subprocess.Popen(command, cwd=tmp_path, **PIPES) as process:
        try:
            assert process.stdout.readline() == "fitting\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60) == ("", "lcviz: interrupted\n")
        finally:
            process.kill()
    assert process.returncode == 130
    assert (tmp_path / "out.csv").read_text() == "old"


@pytest.mark.skipif(sys.platform == "win32", reason="Sends a POSIX signal.")
@pytest.mark.parametrize(
    ("moment", "name"), [("output", "SIGTERM"), ("output", "SIGINT"), ("output", "SIGHUP"), ("trial", "SIGTERM")]
)
def test_a_signal_leaves_no_partial_file(moment, name, people, tmp_path):
    (tmp_path / "out.csv").write_text("old")
    command = [sys.executable, "-c", SLOW_DISK, moment, "fit", "people.csv", "--columns", "age", "-o", "out.csv"]
    with subprocess.Popen(command, cwd=tmp_path, **PIPES) as process:
        try:
            assert process.stdout.readline() == "writing\n"
            process.send_signal(signal.Signals[name])
            assert "Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 128 + signal.Signals[name]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.csv", "people.csv"]
    assert (tmp_path / "out.csv").read_text() == "old"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("localhost", port)) == 0


def test_serve_opens_the_app_from_any_folder(tmp_path):
    command = [sys.executable, "-u", "-m", "lcviz", "serve", "--port", "0", "--no-show"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = next(word for line in process.stdout for word in line.split() if word.startswith("http://localhost"))
            while not is_listening(urllib.parse.urlsplit(url).port):  # The address is printed first.
                assert process.poll() is None
                time.sleep(0.1)
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=120) as page:
                assert b"lcviz" in page.read()
        finally:
            process.kill()


def test_a_port_that_is_taken(lcviz):
    with socket.create_server(("localhost", 0)) as taken:
        assert "Choose another --port" in lcviz(f"serve --no-show --port {taken.getsockname()[1]}").refusal
