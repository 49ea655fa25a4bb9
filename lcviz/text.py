"""Text stays text: column names, labels and file names pass through here on their way to the page."""

import html
import re

_ZERO_WIDTH = "\u2060"


def as_html(text: object) -> str:
    """For anything that is parsed as HTML."""
    return html.escape(str(text))


def as_label(text: object) -> str:
    """For Bokeh's axes, titles and legends, which typeset anything between TeX delimiters or that looks like MathML."""
    return re.sub(r"[$\\<]", lambda mark: mark[0] + _ZERO_WIDTH, str(text))


def signed(number: float, style: str = ",.2f") -> str:
    """A number with a true minus sign, and none before a zero."""
    return format(float(number), f"z{style}").replace("-", "−")


def shortened(text: str, length: int) -> str:
    """Cut short with an ellipsis. A unit in brackets at the end is kept, if there is room for it."""
    if len(text) <= length:
        return text
    unit = re.search(r" ?[(\[][^()\[\]]*[)\]]$", text)
    ending = unit[0] if unit and len(unit[0]) < length / 2 else ""
    return text[: length - len(ending) - 1].rstrip() + "…" + ending
