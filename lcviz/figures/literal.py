"""Users' names and titles stay text in a figure: HoloViews, Bokeh and matplotlib each give some of them a meaning."""

import unicodedata
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, count
from typing import Any

import holoviews as hv
from holoviews.core.util import dimension_sanitizer, label_sanitizer

# HoloViews takes a style's value for a dimension if one has that name, and keeps a polygon's holes under "holes".
_RESERVED = ("solid", "dashed", "dashdot", "dotted", "bottom", "bilinear", "holes")


def new_dimension(name: str, others: Sequence[hv.Dimension]) -> hv.Dimension:
    """Called `name`, with a number if HoloViews would refuse it or take it for another, as it takes "a b" for "a_b"."""
    taken = {*_RESERVED, "", *(dimension_sanitizer(other.name) for other in others)}

    name = _spellable(name)
    candidates = chain([name], (f"{name} ({number})" for number in count(2)))
    allowed = filter(dimension_sanitizer.allowable, candidates)
    return hv.Dimension(next(each for each in allowed if dimension_sanitizer(each) not in taken))


def new_label(label: str, others: Sequence[str], dimensions: Sequence[hv.Dimension]) -> str:
    """An element's label. Trailing spaces keep HoloViews from refusing it, or taking it for another or an axis."""
    label = _spellable(label)
    while label and (label in others or label in dimensions or not label_sanitizer.allowable(label)):
        label += " "
    return label


def _spellable(name: str) -> str:
    """HoloViews makes an identifier from the letters' names in Unicode, and fails on a letter that has none."""
    nameless = {letter for letter in name if not letter.isspace() and unicodedata.name(letter, None) is None}
    return "".join("\ufffd" if letter in nameless else letter for letter in name)


def without_fields(title: str) -> str:
    """HoloViews calls `str.format` on a title."""
    return title.replace("{", "{{").replace("}", "}}")


def without_math(text: str) -> str:
    """matplotlib typesets what stands between two dollar signs. It also puts control characters into an SVG."""
    return _spellable(text).replace("$", r"\$")


def keep_text_plain(plot: Any, element: Any) -> None:
    """A hook for matplotlib, for an element's entry in the legend and its own texts.

    The legend is made after this, by an overlay that may be the user's own, and so cannot be given an option.
    """
    axes = plot.handles["axis"]
    if element.label:
        axes.legend = partial(_legend_with_plain_entry, axes.legend, element.label)
    if isinstance(element, hv.Labels):
        for text in plot.handles["artist"]:
            text.set_parse_math(False)


def _legend_with_plain_entry(make_legend: Callable[..., Any], label: str, *arguments: Any, **options: Any) -> Any:
    legend = make_legend(*arguments, **options)
    for text in legend.get_texts():
        if text.get_text() == label:
            text.set_parse_math(False)
    return legend
