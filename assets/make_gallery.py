"""Runs the examples of the gallery and of two tutorials, and saves each picture that they show."""

import re
import tempfile
from contextlib import chdir
from pathlib import Path

import holoviews as hv

from lcviz.figures.rendering import figure_bytes

DOCS = Path(__file__).resolve().parents[1] / "docs"
PAGES = ("gallery.md", "tutorial-density.md", "samples.md")
_EXAMPLE = re.compile(r"```python\n(.*?)\n```\n(?:\n!\[[^\n]*\]\(([^\n]*)\))?", re.DOTALL)


def pictures() -> dict[Path, object]:
    """The examples write files, so they run in a temporary folder."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return {path: picture for page in PAGES for path, picture in _pictures_of(DOCS / page).items()}


def _pictures_of(page: Path) -> dict[Path, object]:
    """An example that a picture follows ends in its expression."""
    names: dict[str, object] = {}
    found = {}
    for code, target in _EXAMPLE.findall(page.read_text(encoding="utf-8")):
        statements, _, last = code.rpartition("\n")
        exec(statements if target else code, names)
        if target:
            found[(page.parent / target).resolve()] = eval(last, names)
    return found


if __name__ == "__main__":
    for path, picture in pictures().items():
        path.parent.mkdir(exist_ok=True)
        if isinstance(picture, hv.Layout):
            picture.opts(fig_inches=3.6, hspace=0.65, sublabel_format="", backend="matplotlib")
        path.write_bytes(figure_bytes(picture, ".png", 110))
