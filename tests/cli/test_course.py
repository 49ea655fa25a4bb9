"""`lcviz course`: what it takes, and how it names a mistake. `tests/browser/test_course.py` plays the site."""

import json
import re
from pathlib import Path

import pytest

from lcviz.app.tabs.learn.lessons import LESSONS


def site_of(folder="site"):
    page = Path(folder, "index.html").read_text(encoding="utf-8")
    return json.loads(re.search(r'<script id="site"[^>]*>(.*?)</script>', page)[1])


def test_the_chosen_lessons_come_in_their_order_and_replace_an_earlier_course(lcviz):
    assert lcviz("course site --lessons bandwidth,tent").status == 0
    assert [page["key"] for page in site_of()["pages"]] == ["bandwidth", "tent"]
    assert lcviz("course site --lessons soft-max").status == 0
    (page,) = site_of()["pages"]
    assert [f"runs/{path.name}" for path in Path("site/runs").iterdir()] == list(page["runs"].values())


def test_a_file_gives_the_title_the_questions_and_pages_of_its_own(lcviz):
    Path("a b.svg").write_text("<svg/>")
    Path("my.md").write_text(
        "# Week <3>\nWelcome, for $5 or $6.\n\n## Poles\nlesson: tent\n\nWhy is $y_1<y_2$?\n\n"
        "## Tent\n![a sketch](a%20b.svg)\n```\n## no page\nlesson: none\n```\n"
        "## Again\nlink: http://localhost:5006/?tab=learn&lesson=tent&learn.poles=1,1,1,1,1,1,1,1\n"
    )
    assert lcviz("course site --from my.md --lessons board,tent").status == 0
    site = site_of()
    board, poles, words, again = site["pages"]
    assert [page["key"] for page in site["pages"]] == ["board", "tent", "tent-2", "tent-3"]
    assert "Week &lt;3&gt;" in site["contents"] and "for $5 or $6" in site["contents"] and site["first"] == "contents"
    assert poles["title"] == "Poles" and "<var>y_1&lt;y_2</var>" in poles["html"] and "lesson:" not in poles["html"]
    assert not words["runs"] and "## no page" in words["html"] and Path("site/images/1.svg").exists()
    assert again["defaults"] == {"learn.poles": "1,1,1,1,1,1,1,1"} and board["runs"]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("# T\n\n## A\nlesson: tnet\n", 4, "Did you mean 'tent'"),
        ("## A\nlessson: tent\n", 2, "Did you mean 'lesson:'"),
        ("# T\nlesson: tent\n", 2, "belongs to no page"),
        ("## A\nlesson: tent\n\nlink: ?size=30\n", 4, "already"),
        ("## A\n\n\nlink: ?size=many\n", 4, "size is “many”"),
        ("## A\nlink: ?tab=fit&source=file\n", 2, "made with a file"),
        ("## A\nlink: http://localhost:5006/\n", 2, "Copy link"),
        ("## A\nlink: ?tab=draw\n", 2, "no points"),
        ("## A\ntext\n# Title\n", 3, "Only the first heading"),
        ("## A\n\none\ntwo ![x](https://example.org/x.png)\n", 4, "no file"),
        ("## A\n\n$\\frac{1}{2$\n", 3, "braces"),
        ("## A\n\n$\\gama$\n", 3, "Did you mean \\gamma?"),
        ("## A\n\n$\\left( x$\n", 3, "\\right is missing"),
        ("## A\n\n$\\begin{matrix}x\\end{cases}$\n", 3, "\\end{cases} closes nothing"),
        ("## A\n\n$}x{$\n", 3, "} closes nothing"),
        ("## A\n\n$$x\n", 3, "no end"),
        ("## A\n\nSee [the notes](notes.pdf).\n", 3, "no file 'notes.pdf'"),
        ("## A\n\n## Small $\\gamma$\n", 3, "cannot hold a formula"),
        ("##\n", 1, "no title"),
        ("words alone\n", 1, "no heading"),
        ("## A\ncaf\udce9\n", 2, "not UTF-8"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_nothing_is_written(lcviz, text, line, words):
    Path("my.md").write_bytes(text.encode(errors="surrogateescape"))
    refusal = lcviz("course site --from my.md").refusal
    assert f"my.md, line {line}:" in refusal and words in refusal
    assert not Path("site").exists()


def test_a_formula_may_break_its_lines_and_define_commands(lcviz):
    Path("my.md").write_text(r"## A" "\n" r"$$\newcommand{\own}{\mathbb R}\begin{matrix}\own\\xyz\,\end{matrix}$$")
    assert lcviz("course site --from my.md --lessons none").status == 0


def test_a_folder_with_other_files_and_an_unknown_lesson_are_refused(lcviz):
    Path("index.html").write_text("mine")
    assert "other files" in lcviz("course . --lessons tent").refusal
    assert "The lessons are log-concave" in lcviz("course site --lessons 42").refusal
    assert "no page" in lcviz("course site --lessons none").refusal


@pytest.mark.slow
def test_the_whole_course_is_under_40_mb(lcviz):
    assert lcviz("course site").status == 0
    assert [page["key"] for page in site_of()["pages"]] == list(LESSONS)
    assert sum(path.stat().st_size for path in Path("site").rglob("*")) < 40e6


def test_a_handout_is_copied_and_other_links_stay(lcviz):
    Path("my notes.pdf").write_text("notes")
    others = ["https://example.org/a.pdf", "../index.html", "?lesson=tent", "mailto:a@example.org"]
    Path("my.md").write_text("## A\n" + " ".join(f"[it]({each})" for each in ["my%20notes.pdf#page=2", *others]))
    assert lcviz("course site --from my.md --lessons none").status == 0
    assert re.findall('href="(.*?)"', site_of()["pages"][0]["html"]) == ["files/1/my%20notes.pdf#page=2", *others]
    assert Path("site/files/1/my notes.pdf").read_text() == "notes"


def test_a_rebuild_removes_its_own_old_files_and_no_others(lcviz):
    for name in ("Lösung #1.pdf", "a.svg"):
        Path(name).write_text("secret")
    Path("my.md").write_text("## A\n[it](L%C3%B6sung%20%231.pdf) ![it](a.svg)")
    assert lcviz("course site --from my.md --lessons none").status == 0
    Path("my.md").write_text("## A\nNo handout.")
    Path("site/.nojekyll").touch()
    (mine := Path("site/files/1/mine.pdf")).write_text("mine")
    assert "'files/1/mine.pdf'" in lcviz("course site --from my.md --lessons none").refusal
    mine.rename("mine.pdf")
    assert lcviz("course site --from my.md --lessons none").status == 0
    assert {path.name for path in Path("site").iterdir()} == {".nojekyll", "fonts", "icon.svg", "index.html", "katex"}


def test_titles_are_plain_and_a_reference_link_works_on_every_page(lcviz):
    Path("my.md").write_text("## The *first* `page`\nSee [it].\n\n## B\nSee [it].\n\n[it]: https://example.org/\n")
    assert "https://" in lcviz("course site --from my.md --lessons none --app example.org").refusal
    assert lcviz("course site --from my.md --lessons none").status == 0
    assert [page["title"] for page in site_of()["pages"]] == ["The first page", "B"]
    assert all('href="https://example.org/"' in page["html"] for page in site_of()["pages"])
