"""The manual's Python examples and commands run and print what it shows, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lcviz import LogConcaveDensity
from lcviz.cli import main
from lcviz.cli.arguments import parse

ROOT = Path(__file__).parent.parent
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
}
PLACEHOLDERS = {"FILE": "table.csv", "MODEL": "model.npz", "COL": "site", "COMMAND": "fit"}
# These serve until they are stopped, or take minutes. They have tests of their own, so here they are only parsed.
LONG_COMMANDS = ("serve", "class", "course")
LONG_CALLS = ("lcviz.explore(", "Client(")
PAGES_THAT_MAKE_THEIR_FILES = ("docs/samples.md", "docs/tutorial-clusters.md", "docs/tutorial-density.md")


def examples_in(text):
    """Each block of Python, and the output that the page shows under it, or an empty string."""
    pattern = r"^```(?:python|py)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    return re.findall(pattern, text, re.DOTALL | re.MULTILINE)


def lines_of(text):
    return [line.rstrip() for line in text.strip().splitlines()]


def commands_in(text):
    """The arguments of each command, in a block or in a sentence."""
    parts = re.split(r"^```.*\n", text, flags=re.MULTILINE)
    lines = re.findall(r"^lcviz (.+)", "".join(parts[1::2]), re.MULTILINE)
    lines += re.findall(r"`lcviz\s+([^`]+)`", "".join(parts[::2]))
    return [
        [PLACEHOLDERS.get(word, word) for word in shlex.split(line, comments=True)] for line in dict.fromkeys(lines)
    ]


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    """A clone's sample table, and small stand-ins for the files that a reader brings."""
    monkeypatch.chdir(tmp_path)
    Path("assets").mkdir()
    shutil.copy(ROOT / "assets/two-groups.csv", "assets")
    table = pd.read_csv("assets/two-groups.csv")[["site", "length", "mass"]].dropna().head(120)
    table.to_csv("table.csv", index=False)
    table.assign(digit=np.where(table["site"] == "coast", 5, 6)).to_csv("digits.csv", index=False)
    LogConcaveDensity().fit(table[["length"]]).save("model.npz")


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if examples_in(text)])
def test_the_examples_run(page, readers_folder, capsys):
    names = {}
    everything = ""
    for block, shown in examples_in(PAGES[page]):
        code = compile(block, page, "exec")
        if not any(call in block for call in LONG_CALLS):
            exec(code, names)
        printed = capsys.readouterr().out
        if shown:
            assert lines_of(printed) == lines_of(shown)
        everything += printed
    assert everything and not re.search(r"\bnan\b", everything)


@pytest.mark.parametrize("page", [page for page in PAGES if page.startswith("docs/tutorial-")])
def test_a_tutorial_shows_all_that_it_prints(page):
    assert all(shown for block, shown in examples_in(PAGES[page]) if "print(" in block)


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if commands_in(text)])
def test_the_commands_run(page, readers_folder, capsys):
    if page in PAGES_THAT_MAKE_THEIR_FILES:
        first_block, _ = examples_in(PAGES[page])[0]
        exec(first_block, {})
    for command in commands_in(PAGES[page]):
        if len(command) == 1 or "--help" in command:  # A sentence may name a command without its arguments.
            with pytest.raises(SystemExit) as ending:
                main([command[0], "--help"])
            assert ending.value.code == 0
        elif command[0] in LONG_COMMANDS:
            assert parse(command).command == command[0]
        else:
            assert main(command) == 0, (command, capsys.readouterr().err)


def test_links_and_pictures_exist():
    for page, text in PAGES.items():
        for target in re.findall(r"\]\((?!http)([^)#]+)", text):
            assert ((ROOT / page).parent / target).exists(), f"{page} links to {target}"
