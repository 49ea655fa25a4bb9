"""Finds mistakes in a lecturer's TeX while the course is built, since the browser would only show them in red.

The commands, their arguments and the environments are read from the script of KaTeX, which draws the formulas.
"""

import difflib
import re
from collections import deque
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from lcviz.app.host.resources import katex_path
from lcviz_core.errors import InputError

# A token is a verbatim text, a comment, the beginning or end of an environment, a command, or one character.
_TOKEN = re.compile(r"\\verb\*?([^A-Za-z*]).*?\1|%.*|\\(?:begin|end)\s*\{[^{}]*\}|\\[A-Za-z]+|\\[\s\S]?|\S")
_DEFINITION = re.compile(r"\\(?:[gex]?def|let|(?:new|renew|provide)command)\s*\{?(\\[A-Za-z]+)")
_SCRIPTS = {"^": "superscript", "_": "subscript"}
_CLOSERS = {"{": "}", "\\left": "\\right", "$": "$", "\\(": "\\)"}
_TEXT_ARGUMENTS = ("text", "hbox")
_LITERAL_ARGUMENTS = ("color", "raw", "size", "url")


class _Signature(NamedTuple):
    arguments: list[str]  # KaTeX's type for each one that is required
    has_option: bool  # Whether an argument in square brackets may come first


def check_formula(tex: str) -> None:
    """Raises an `InputError` that names the first mistake."""
    tokens = [match[0] for match in _TOKEN.finditer(tex) if not match[0].startswith("%")]
    tokens = [re.sub(r"\s+\{", "{", token) for token in tokens]
    defined = _DEFINITION.findall(tex)
    for token in tokens:
        if re.fullmatch(r"\\[A-Za-z]+", token):
            _check_name(token, _commands().union(defined))
        elif token.startswith("\\begin{"):
            _check_name(token, {f"\\begin{{{name}}}" for name in _signatures() if not name.startswith("\\")})
    if defined:  # A command of the lecturer's own may stand for anything, so only the braces are certain.
        tokens = [token for token in tokens if token in ("{", "}")]
    _Parser(tokens).read_until("")


def _check_name(name: str, known: Collection[str]) -> None:
    if name not in known:
        guesses = difflib.get_close_matches(name, known, 1)
        advice = f"Did you mean {guesses[0]}?" if guesses else "Use only the commands that KaTeX has."
        raise InputError(f"Formulas cannot use {name}. {advice}")


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self._tokens = deque(tokens)
        self._awaited: list[str] = []

    def read_until(self, closer: str, is_text: bool = False) -> None:
        """Read a group and its closer. The empty closer stands for the end of the formula."""
        self._awaited.append(closer)
        scripts: set[str] = set()  # Those that the latest symbol has
        while (token := self._take()) != closer:
            if _is_closer(token):
                problem = f"{closer} is missing" if token in self._awaited else f"{token} closes nothing"
                raise InputError(f"The braces or brackets of this formula do not match: {problem}.")
            if token == "&" and closer.startswith("\\end{"):
                scripts.clear()
            elif token not in _SCRIPTS or is_text:
                scripts.clear()
                self._read_symbol(token, is_text)
            elif token in scripts:
                raise InputError(f"A symbol has two {_SCRIPTS[token]}s. Join them in braces, as in x{token}{{ab}}.")
            else:
                scripts.add(token)
                self._read_argument(token, "original", is_text)
        self._awaited.pop()

    def _take(self) -> str:
        return self._tokens.popleft() if self._tokens else ""

    def _read_symbol(self, token: str, is_text: bool) -> None:
        if token in ("&", "#") or (token in _SCRIPTS and is_text) or (token in ("$", "\\(") and not is_text):
            advice = "Leave it out." if token == "\\(" else f"For the sign itself, write \\{token}."
            raise InputError(f"{token} cannot stand at this place in a formula. {advice}")
        if token == "\\":
            raise InputError("This formula ends in a backslash. Remove it, or add its command.")
        if token == "\\left":
            self._read_delimiter(token)
            self.read_until("\\right")
            self._read_delimiter("\\right")
        elif token in _CLOSERS:
            self.read_until(_CLOSERS[token], is_text and token == "{")
        elif token.startswith("\\begin{"):
            self.read_until(token.replace("begin", "end", 1))
        elif token.startswith("\\") and token in _signatures():
            signature = _signatures()[token]
            if signature.has_option and self._tokens and self._tokens[0] == "[":
                self._take()
                self.read_until("]")
            for kind in signature.arguments:
                self._read_argument(token, kind, is_text)

    def _read_delimiter(self, command: str) -> None:
        token = self._take()
        if not (token in tuple("()[]<>|/.") or token.startswith("\\") or not token.isascii()):
            raise InputError(f"{command} needs a bracket after it, as in \\left( x \\right) or \\left\\{{ x \\right.")

    def _read_argument(self, owner: str, kind: str, is_text: bool) -> None:
        token = self._take()
        if _is_closer(token) or token in ("&", *_SCRIPTS):
            raise InputError(f"Something is missing after {owner} in this formula. Add it in braces.")
        if token == "{" and kind in _LITERAL_ARGUMENTS:
            while self._tokens and self._tokens[0] != "}":
                self._take()
        self._read_symbol(token, is_text or kind in _TEXT_ARGUMENTS)


def _is_closer(token: str) -> bool:
    return token in ("", "}", "\\right", "\\)") or token.startswith("\\end{")


@cache
def _script() -> str:
    return (katex_path() / "katex.min.js").read_text(encoding="utf-8")


@cache
def _commands() -> frozenset[str]:
    """KaTeX's script names each of them in a string."""
    return frozenset(re.findall(r'"\\(\\[A-Za-z]+)"', _script()))


@cache
def _signatures() -> dict[str, _Signature]:
    """Of KaTeX's functions, such as \\frac, and of its environments, such as matrix."""
    signatures = {}
    for names, count, rest in re.findall(r"names:\[([^\]]*)\],props:\{numArgs:(\d)([^}]*)\}", _script()):
        has_option = "numOptionalArgs:1" in rest
        kinds = re.findall(r'"(\w+)"', rest)[int(has_option) :] or ["original"] * int(count)
        for name in re.findall(r'"([^"]+)"', names):
            signatures[name.replace("\\\\", "\\")] = _Signature(kinds, has_option)
    return signatures
