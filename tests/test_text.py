import re

import pytest

from lcviz.text import as_html, as_label, shortened

HOSTILE = [
    "<img src=x onerror=alert(1)>",
    "[a](b) ![c](d) <http://e>",
    "$$x$$ \\(y\\) \\[z\\]",
    "# *a*\n\n    b",
    "<math>%{x}</math>",
]


@pytest.mark.parametrize("text", HOSTILE)
def test_nothing_is_left_that_would_be_read_as_markup(text):
    assert not re.search(r"[<>\"]", as_html(text))
    assert not re.search(r"\$\$|\\[(\[]|<math", as_label(text))
    assert as_label(text).replace("\u2060", "") == text


def test_a_shortened_name_keeps_its_unit():
    assert shortened("Distance to the nearest store (km)", 22) == "Distance to the… (km)"
    assert (shortened("x" * 30, 10), shortened("mass (g)", 10)) == ("x" * 9 + "…", "mass (g)")
