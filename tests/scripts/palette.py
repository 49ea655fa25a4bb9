"""`python -m tests.scripts.palette` writes the browser's copy of `lcviz/palette.py`."""

import json

from lcviz import palette
from lcviz.app import BROWSER

TARGET = BROWSER / "draw" / "palette.js"
NAMES = ("HUES", "CLUSTERS", "GREYS", "ERROR", "DENSITY_SCALE", "VALUE_SCALE", "DIFFERENCE_SCALE")


def script():
    constants = "".join(f"export const {name} = {json.dumps(getattr(palette, name))};\n" for name in NAMES)
    return f"// Written by `python -m tests.scripts.palette` from lcviz/palette.py.\n{constants}"


if __name__ == "__main__":
    TARGET.write_text(script(), encoding="utf-8", newline="\n")
