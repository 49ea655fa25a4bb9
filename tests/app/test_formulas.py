"""The course's check of TeX gives the verdict that KaTeX itself gives."""

import html
import json
import re
import subprocess

import pytest

from lcviz.app.course.formulas import check_formula
from lcviz.app.host.resources import katex_path
from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.app.tabs.learn.parts import words_of
from lcviz_core.errors import InputError
from tests.browser.harness import needed

GOOD = [
    r"x^2_i + {x^2}^3 + x^{a^b} + f''(x) + x^\alpha + x_\text{max}",
    r"^2 \frac12 \sqrt[3]x \sqrt{x} 50\% [0,1) \{x\}",
    r"\left\{ x \middle| y \right. \left[ 0, 1 \right) \left\lVert x \right\rVert^2",
    r"\begin{cases} x^2 & x_1 > 0 \\ 0 & \text{if $x_1 \le 0$} \end{cases}",
    r"\begin{array}{c|c} a & b \\ \hline c & d \end{array}",
    r"\begin {pmatrix} a & b \end {pmatrix}^\top",
    r"\textcolor{#ff0000}{x^2} \text{a\_b \textbf{c}} \verb|a_{^|",
    r"\sum\limits_{\substack{i < n \\ j < m}}^n \operatorname*{arg\,max}_x \underbrace{a+b}_{c}",
    r"\xrightarrow[n \to \infty]{d} \binom nk \hat\beta_0 \kern-1em \rule{1em}{2pt}",
    r"\newcommand{\norm}[1]{\lVert #1 \rVert} \norm{x}",
    "x % a comment with { and ^\n+ y",
]
BAD = {
    "x^": "missing after ^",
    "{x_}": "missing after _",
    "x^_2": "missing after ^",
    "x^2^3": "two superscripts",
    "x_i^2_j": "two subscripts",
    r"\frac{1}": r"missing after \frac",
    r"\sqrt[3]": r"missing after \sqrt",
    r"\sqrt[3{x}": "] is missing",
    r"\hat": r"missing after \hat",
    "a & b": r"write \&",
    "#x": r"write \#",
    r"\text{a_b}": r"write \_",
    r"\text{$x}": "$ is missing",
    r"\(x\)": "Leave it out",
    "x \\": "ends in a backslash",
    r"\left{ x \right}": r"\left needs a bracket",
    r"\left( x \right": r"\right needs a bracket",
    r"\begin{matirx} x \end{matirx}": r"Did you mean \begin{matrix}?",
    r"\begin{cases} x^ & y \end{cases}": "missing after ^",
    r"\mathbbb R": r"Did you mean \mathbb?",
    r"\def\own{x} {\own": "} is missing",
}
KATEX_ACCEPTS = """const katex = require(process.argv[1]);
const accepts = (tex) => {
    try { return Boolean(katex.renderToString(tex, { displayMode: true, strict: false })); } catch { return false; }
};
console.log(JSON.stringify(JSON.parse(require("fs").readFileSync(0)).map(accepts)));"""


def test_good_formulas_pass_and_so_do_the_lessons():
    words = "".join(map(words_of, LESSONS))
    in_lessons = re.findall(r'<(?:var|div class="formula")>(.*?)</', words)
    assert len(in_lessons) > len(LESSONS)
    for tex in [*GOOD, *map(html.unescape, in_lessons)]:
        check_formula(tex)


@pytest.mark.parametrize(("tex", "words"), BAD.items())
def test_a_mistake_is_named(tex, words):
    with pytest.raises(InputError, match=re.escape(words)):
        check_formula(tex)


def test_katex_agrees():
    command = [needed("Node.js", "node"), "-e", KATEX_ACCEPTS, katex_path() / "katex.min.js"]
    formulas = [*GOOD, *BAD]
    output = subprocess.run(command, input=json.dumps(formulas), capture_output=True, text=True, check=True).stdout
    assert [tex for tex, is_accepted in zip(formulas, json.loads(output), strict=True) if is_accepted] == GOOD
