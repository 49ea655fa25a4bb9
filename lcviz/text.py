"""Text stays text: column names, labels and file names pass through here on their way to the page."""

import html
import re

_ZERO_WIDTH = "\u2060"
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")


def as_html(text: object) -> str:
    """For HTML panes, hover templates and anything else that is parsed as HTML."""
    return html.escape(as_label(text))


def as_markdown(text: object) -> str:
    """For Markdown panes, alerts and Material typography, where escaping HTML alone would leave links and images."""
    return _PUNCTUATION.sub(lambda mark: f"&#{ord(mark[0])};", " ".join(as_label(text).split()))


def as_label(text: object) -> str:
    """For Bokeh's axes, titles and legends, which typeset anything between TeX delimiters or that looks like MathML."""
    return re.sub(r"[$\\<]", lambda mark: mark[0] + _ZERO_WIDTH, str(text))


def as_plotly(text: object) -> str:
    """For Plotly's titles and hover text, which take a few tags, links among them, and `%{...}` fields."""
    return html.escape(as_label(text), quote=False).replace("%{", f"%{_ZERO_WIDTH}{{")
