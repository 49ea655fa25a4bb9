"""Runs the examples of docs/gallery.md, and saves each picture that the page shows."""

import re
from pathlib import Path

from lcviz.figures.rendering import figure_bytes

PAGE = Path(__file__).parents[1] / "docs" / "gallery.md"
_EXAMPLE = re.compile(r"```python\n(.*?)\n```\n(?:\n!\[[^\n]*\]\(([^\n]*)\))?", re.DOTALL)


def pictures() -> dict[Path, object]:
    """An example that a picture follows ends in its expression."""
    names: dict[str, object] = {}
    found = {}
    for code, target in _EXAMPLE.findall(PAGE.read_text(encoding="utf-8")):
        statements, _, last = code.rpartition("\n")
        exec(statements if target else code, names)
        if target:
            found[(PAGE.parent / target).resolve()] = eval(last, names)
    return found


if __name__ == "__main__":
    for path, picture in pictures().items():
        path.parent.mkdir(exist_ok=True)
        laid_out = picture.opts(fig_inches=3.6, hspace=0.65, sublabel_format="", backend="matplotlib")
        path.write_bytes(figure_bytes(laid_out, ".png", 110))
