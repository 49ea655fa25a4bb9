"""Set up a virtual environment in this folder, then open the app or run the tests. It needs only Python.

python3 run.py app [--port N] [--address A] [--no-show]
python3 run.py test [--all] [options of pytest]

The versions are those of constraints.txt. With LCVIZ_UNPINNED=1 they are the newest that pyproject.toml allows.
"""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PYTEST = ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadgroup", "--no-loadscope-reorder"]
COMMANDS = {"app": (".", ["lcviz", "serve"]), "test": (".[dev]", PYTEST)}
# It runs before the folder core/ has been installed under its name.
COMPILE = """
import importlib.util, sys
spec = importlib.util.spec_from_file_location("lcviz_core", "core/__init__.py")
sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[spec.name])
importlib.import_module("lcviz_core.warmup").warm_up(2)
"""


def is_intel_mac() -> bool:
    return (platform.system(), platform.machine()) == ("Darwin", "x86_64")


def install(requirement: str, compiles: bool) -> None:
    """Does nothing if this was installed from the present pyproject.toml and constraints.txt.

    If it `compiles`, the solver is compiled while the app's libraries are installed, so the first page need not wait.
    """
    # The pinned numba is not built for Intel Macs, and other packages may have to stay behind with it.
    is_pinned = not (os.environ.get("LCVIZ_UNPINNED") or is_intel_mac())
    versions = ["--constraint", "constraints.txt"] if is_pinned else ["--upgrade"]
    arguments = ["--editable", requirement, *versions]
    files = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(str(arguments).encode() + files).hexdigest()[:16]}"
    if stamp.exists():
        return
    print(f"Installing lcviz into {ENVIRONMENT}. This is done once.", flush=True)
    if not PYTHON.exists():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    if compiles:
        pip_install(["numba", "scipy", *versions])
        # If this fails, the app compiles the solver itself, and reports the error.
        with subprocess.Popen([PYTHON, "-c", COMPILE], cwd=ROOT, stderr=subprocess.DEVNULL):
            pip_install(arguments)
    else:
        pip_install(arguments)
    stamp.touch()


def pip_install(wanted: list[str]) -> None:
    arguments = ["pip", "install", "--quiet", *wanted]
    # uv is several times as fast. It ignores pip's settings, such as a mirror, so pip may succeed where it fails.
    uv = shutil.which("uv")
    if not uv or subprocess.call([uv, *arguments, "--python", PYTHON], cwd=ROOT):
        subprocess.run([PYTHON, "-m", "ensurepip"], check=True, stdout=subprocess.DEVNULL)  # `uv venv` has no pip.
        subprocess.run([PYTHON, "-m", *arguments], check=True, cwd=ROOT)


def variables_for_tests() -> dict[str, str]:
    # Idle threads of OpenMP and BLAS spin, and take cores from the tests beside them.
    variables = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **os.environ}
    # The tests start many processes, and without stored bytecode each would compile the same modules again.
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    return variables


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is run by whatever Python the user has)
        sys.exit("lcviz needs Python 3.11 or newer.")
    if is_intel_mac() and sys.version_info >= (3, 14):
        sys.exit("On an Intel Mac lcviz needs Python 3.11 to 3.13, because numba is not built for later ones there.")
    if len(sys.argv) < 2 or sys.argv[1] not in COMMANDS:
        sys.exit(__doc__)
    requirement, command = COMMANDS[sys.argv[1]]
    if sys.argv[1:] in (["app", "--help"], ["app", "-h"]):
        print(__doc__)
        return 0
    try:
        install(requirement, compiles=sys.argv[1] == "app")
        variables = variables_for_tests() if sys.argv[1] == "test" else None
        return subprocess.call([PYTHON, "-m", *command, *sys.argv[2:]], cwd=ROOT, env=variables)
    except subprocess.CalledProcessError:
        sys.exit("The set-up failed, as shown above. On Debian and Ubuntu it needs the package python3-venv.")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
