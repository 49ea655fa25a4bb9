"""A lecturer's Markdown file: which lessons the course has, with what questions, and the pages of their own."""

import difflib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from lcviz.app.course.formulas import check_formula
from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.text import as_html
from lcviz_core.errors import InputError

_DIRECTIVE = re.compile(r"\s*(lesson|link)\s*:\s*(.*?)\s*", re.IGNORECASE)
_NEAR_MISS = re.compile(r"\s*(\w+)\s*:\s*\S+\s*")


@dataclass
class Section:
    """One page. A lesson is a link too: `lesson=tent`."""

    title: str
    place: str = ""  # The file and the line, for an error
    arguments: dict[str, str] | None = None  # Of its link
    html: str = ""

    @property
    def lesson(self) -> str | None:
        return (self.arguments or {}).get("lesson")

    def mistake(self, words: str) -> InputError:
        return InputError(f"{self.place}: {words}" if self.place else words)


@dataclass
class Outline:
    title: str = ""
    html: str = ""  # Above the contents
    sections: list[Section] = field(default_factory=list)
    files: dict[str, Path] = field(default_factory=dict)  # Images and handouts, by their addresses in the site


def lesson_section(key: str, place: str = "") -> Section:
    section = Section("", place, {"lesson": key})
    if key not in LESSONS:
        guesses = difflib.get_close_matches(key.lower(), LESSONS, 1)
        advice = f"Did you mean {guesses[0]!r}?" if guesses else f"The lessons are {', '.join(LESSONS)}."
        raise section.mistake(f"There is no lesson {key!r}. {advice}")
    return section


def read_outline(path: Path) -> Outline:
    """`#` gives the course's title, and each `##` begins a page, in which one line may give a lesson or a link."""
    lines, outline = _lines_of(path), Outline()
    references: dict[str, Any] = {}  # A link's address may be given on any page, as `[name]: address`.
    tokens = _parser().parse("\n".join(lines), references)
    headings = [
        (token, tokens[i + 1].children or [])
        for i, token in enumerate(tokens)
        if token.tag in ("h1", "h2") and token.map and token.nesting == 1 and not token.level
    ]
    prose = {
        line
        for token in tokens
        if token.type == "paragraph_open" and token.map and not token.level
        for line in range(*token.map)
    }
    spans = [token.map or [0, 0] for token, _ in headings]
    starts, ends = [0, *(span[1] for span in spans)], [*(span[0] for span in spans), len(lines)]
    for heading, start, end in zip([None, *headings], starts, ends, strict=True):
        title = heading[1] if heading else []
        section = Section("".join(map(_plain_text, title)), f"{path}, line {start}")
        is_page = heading is not None and heading[0].tag == "h2"
        if any(part.type.startswith("math_") for part in title):
            raise section.mistake("A title cannot hold a formula. Write it in words, or with letters such as γ.")
        if heading and not is_page:
            if outline.title or outline.sections:
                raise section.mistake("Only the first heading can be the course's title. Begin a page with ##.")
            outline.title = section.title
        for number in sorted(prose.intersection(range(start, end))):
            if _take_directive(section, lines[number], f"{path}, line {number + 1}", is_page):
                lines[number] = ""
        # The empty lines in front keep the numbers of the others.
        section.html = _rendered("\n".join([""] * start + lines[start:end]), path, outline.files, references)
        if not is_page:
            outline.html += section.html
        elif not section.title and not section.lesson:
            raise section.mistake("This page has no title. Write one after the ##.")
        else:
            outline.sections.append(section)
    if not (outline.sections or outline.title):
        raise InputError(f"{path}, line 1: There is no heading. Begin the course with #, and each page with ##.")
    return outline


def _plain_text(token: Token) -> str:
    """Titles also stand in menus, so they go without emphasis."""
    return " " if token.type == "softbreak" else token.content


def _lines_of(path: Path) -> list[str]:
    try:
        content = path.read_bytes()
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot open {str(path)!r}: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: This is not UTF-8. Save the file as plain text in UTF-8.") from None
    return re.split(r"\r\n?|\n", text)


def _take_directive(section: Section, line: str, place: str, is_page: bool) -> bool:
    here = Section("", place)
    if not (match := _DIRECTIVE.fullmatch(line)):
        word = near[1] if (near := _NEAR_MISS.fullmatch(line)) else ""
        if guesses := difflib.get_close_matches(word.lower(), ["lesson", "link"], 1, 0.75):
            raise here.mistake(f"'{word}:' means nothing here. Did you mean '{guesses[0]}:'?")
        return False
    if not is_page:
        raise here.mistake("This belongs to no page. Put a heading above it, such as '## My page'.")
    if section.arguments is not None:
        raise here.mistake("This page has a lesson or a link already. Begin another with ##.")
    kind, value = match[1].lower(), match[2].strip("<>`")
    arguments = {"lesson": value} if kind == "lesson" else dict(parse_qsl(value.partition("?")[2].partition("#")[0]))
    if not arguments:
        raise here.mistake("This is no link of the app. Set up the picture there, press Copy link, and paste that.")
    if arguments.get("tab") == "learn":
        arguments.setdefault("lesson", next(iter(LESSONS)))
    elif "tab" in arguments:
        arguments.pop("lesson", None)
    if "lesson" in arguments:
        lesson_section(arguments["lesson"], place)
    section.arguments, section.place = arguments, place
    return True


def _parser() -> MarkdownIt:
    """Formulas come out as the lessons' own words have them."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    parser.use(dollarmath_plugin, allow_space=False, allow_digits=False, double_inline=True)
    for name, tags in (
        ("inline", "<var>{}</var>"),
        ("inline_double", '<span class="formula">{}</span>'),
        ("block", '<div class="formula">{}</div>'),
    ):

        def render(_: Any, tokens: list[Token], index: int, *__: Any, tags: str = tags) -> str:
            return tags.format(as_html(tokens[index].content))

        parser.add_render_rule(f"math_{name}", render)
    return parser


def _rendered(text: str, path: Path, files: dict[str, Path], references: dict[str, Any]) -> str:
    parser, line = _parser(), 0
    tokens = parser.parse(text, references)
    for token in tokens:
        line = token.map[0] + 1 if token.map else line
        for part in [token, *(token.children or ())]:
            line += part.type in ("softbreak", "hardbreak")
            here, source = Section("", f"{path}, line {line}"), str(part.attrGet("src"))
            if part.type.startswith("math_"):
                _check_formula(part.content, here)
            if part.type == "text" and "$$" in part.content:
                raise here.mistake("This formula has no end. Close it with $$.")
            if part.type == "image" and not source.startswith("data:"):
                if urlsplit(source).netloc or not (file := path.parent / unquote(source)).is_file():
                    raise here.mistake(f"There is no file {source!r}. Save the image beside {path.name}, and name it.")
                files[address := f"images/{len(files) + 1}{file.suffix}"] = file
                part.attrSet("src", quote(address))
            if part.type == "link_open" and _is_beside(target := urlsplit(str(part.attrGet("href")))):
                if not (file := path.parent / unquote(target.path)).is_file():
                    raise here.mistake(
                        f"There is no file {target.path!r}. Save it beside {path.name}, or give its URL."
                    )
                files[address := f"files/{len(files) + 1}/{file.name}"] = file
                part.attrSet("href", target._replace(path=quote(address)).geturl())
    return str(parser.renderer.render(tokens, parser.options, {}))


def _check_formula(tex: str, here: Section) -> None:
    try:
        check_formula(tex)
    except InputError as error:
        raise here.mistake(str(error)) from None


def _is_beside(target: SplitResult) -> bool:
    """Whether a link names a file. Folders and pages above the site are the lecturer's own to keep."""
    return not (target.scheme or target.netloc or target.path.startswith(("/", "../"))) and bool(
        Path(target.path).suffix
    )
