"""Set up a virtual environment in this folder, then open the app or run the tests. It needs only Python.

python3 run.py app [--port N] [--address A] [--no-show]
python3 run.py test [options of pytest]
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
COMMANDS = {"app": (".", ["lcviz", "serve"]), "test": (".[dev]", ["pytest"])}


def install(requirement: str) -> None:
    """Does nothing if this was installed from the present pyproject.toml."""
    digest = hashlib.sha256(requirement.encode() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()[:16]
    stamp = ENVIRONMENT / f"installed-{digest}"
    if stamp.exists():
        return
    print(f"Installing lcviz into {ENVIRONMENT}. This is done once.", flush=True)
    if not PYTHON.exists():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    arguments = ["pip", "install", "--quiet", "--editable", requirement]
    # uv is several times as fast. It ignores pip's settings, such as a mirror, so pip may succeed where it fails.
    uv = shutil.which("uv")
    if not uv or subprocess.call([uv, *arguments, "--python", PYTHON], cwd=ROOT):
        subprocess.run([PYTHON, "-m", "ensurepip"], check=True, stdout=subprocess.DEVNULL)  # `uv venv` has no pip.
        subprocess.run([PYTHON, "-m", *arguments], check=True, cwd=ROOT)
    stamp.touch()


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is run by whatever Python the user has)
        sys.exit("lcviz needs Python 3.11 or newer.")
    if (platform.system(), platform.machine()) == ("Darwin", "x86_64") and sys.version_info >= (3, 14):
        sys.exit("On an Intel Mac lcviz needs Python 3.11 to 3.13, because numba is not built for later ones there.")
    if len(sys.argv) < 2 or sys.argv[1] not in COMMANDS:
        sys.exit(__doc__)
    requirement, command = COMMANDS[sys.argv[1]]
    if sys.argv[1:] in (["app", "--help"], ["app", "-h"]):
        print(__doc__)
        return 0
    try:
        install(requirement)
        return subprocess.call([PYTHON, "-m", *command, *sys.argv[2:]], cwd=ROOT)
    except subprocess.CalledProcessError:
        sys.exit("The set-up failed, as shown above. On Debian and Ubuntu it needs the package python3-venv.")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
