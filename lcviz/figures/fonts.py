"""matplotlib's own font lacks many scripts, and it does not look for another as a browser does."""

import warnings
from typing import Any

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text


def add_fallbacks(figure: Any) -> None:
    """Give the figure's texts installed fonts for the letters that theirs lacks."""
    texts = figure.findobj(Text)
    letters = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    missing = _lacking(letters, FontProperties())
    families = list(FontProperties().get_family())
    regular = {font.name for font in fontManager.ttflist if (font.weight, font.style) == (400, "normal")}
    for family in sorted(name for name in regular if not name.startswith("Last Resort")):  # That one draws the boxes.
        if missing and (rest := _lacking(missing, FontProperties(family=[family]))) != missing:
            missing = rest
            families.append(family)
    for text in texts:
        text.set_fontfamily(families)
    if missing:
        warnings.warn(
            f"matplotlib finds no font with “{''.join(sorted(missing))[:10]}”, and draws boxes. Save the figure as "
            ".svg; or install a font such as Noto, and delete the list of fonts in matplotlib's cache.",
            stacklevel=2,
        )


def _lacking(letters: set[str], font: FontProperties) -> set[str]:
    known = get_font(findfont(font)).get_charmap()
    return {letter for letter in letters if ord(letter) not in known}
