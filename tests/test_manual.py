"""The manual's Python examples and commands run and print what it shows, and its links lead somewhere."""

import re
import shlex
import shutil
from contextlib import closing
from functools import partial
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import distributed
import numpy as np
import pandas as pd
import pytest

import lcviz
from lcviz import LogConcaveDensity
from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.cli import main
from tests.browser.harness import running_server

ROOT = Path(__file__).parent.parent
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
}
PLACEHOLDERS = {"FILE": "table.csv", "MODEL": "model.npz", "COL": "site", "COMMAND": "fit"}
# These commands serve until they are stopped, so they run in a process of their own.
SERVERS = ("serve", "class")
# A later option overrides an earlier one, so an example never opens a browser or listens beyond this computer.
PRIVATELY = ("--address", "127.0.0.1", "--no-show")
PAGES_THAT_MAKE_THEIR_FILES = ("docs/samples.md", "docs/tutorial-clusters.md", "docs/tutorial-density.md")


def examples_in(text):
    """Each block of Python, and the output that the page shows under it, or an empty string."""
    pattern = r"^```(?:python|py)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    return re.findall(pattern, text, re.DOTALL | re.MULTILINE)


def shown_outputs(text):
    """What the page shows under a block of commands, by the arguments of the block's first command."""
    pattern = r"^```sh\nlcviz ([^\n]*)\n[^`]*```\n\n```text\n(.*?)^```"
    return {tuple(shlex.split(line)): shown for line, shown in re.findall(pattern, text, re.DOTALL | re.MULTILINE)}


def page_at(url):
    with build_opener(ProxyHandler({})).open(url, timeout=120) as response:
        return response.read().decode()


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
def test_the_examples_run(page, readers_folder, capsys, monkeypatch):
    # The app opens no browser, and Dask's cluster is one worker inside this process.
    monkeypatch.setattr(lcviz, "explore", partial(lcviz.explore, block=False, show=False))
    in_process = partial(distributed.Client, processes=False, n_workers=1, dashboard_address=None, protocol="inproc://")
    monkeypatch.setattr(distributed, "Client", in_process)
    names = {}
    everything = ""
    for block, shown in examples_in(PAGES[page]):
        exec(compile(block, page, "exec"), names)
        if "lcviz.explore(" in block:
            with closing(names["app"]) as app:
                assert "lcviz" in page_at(app.url)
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
        elif command[0] == "course":  # All the lessons would take minutes.
            assert main([*command, "--lessons", "log-concave"]) == 0
            assert Path(command[1], "index.html").exists()
        elif command[0] not in SERVERS:
            capsys.readouterr()
            assert main(command) == 0, (command, capsys.readouterr().err)
            if shown := shown_outputs(PAGES[page]).get(tuple(command)):
                assert lines_of(capsys.readouterr().out) == lines_of(shown)


@pytest.mark.parametrize(
    "command",
    sorted({tuple(each) for text in PAGES.values() for each in commands_in(text) if each[0] in SERVERS}),
    ids=" ".join,
)
def test_the_servers_start(command, tmp_path):
    with running_server(tmp_path / "log", *PRIVATELY, command=("lcviz", *command)) as server:
        assert ('type="password"' in page_at(server.url)) == (command[0] == "class")


def test_the_example_of_a_course_builds(readers_folder):
    outline = re.search(r"```markdown\n(.*?)```", PAGES["docs/course.md"], re.DOTALL)[1]
    Path("week.md").write_text(outline, encoding="utf-8")
    assert main(["course", "site", "--from", "week.md"]) == 0
    assert "Homework" in Path("site/index.html").read_text(encoding="utf-8")


def test_the_page_on_teaching_lists_every_lesson():
    assert [name for name in LESSONS if f"`{name}`" not in PAGES["docs/teaching.md"]] == []


def test_links_and_pictures_exist():
    for page, text in PAGES.items():
        for target in re.findall(r"\]\((?!http)([^)#]+)", text):
            assert ((ROOT / page).parent / target).exists(), f"{page} links to {target}"
