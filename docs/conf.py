"""Builds the manual from the pages just as they are on GitHub, and fails on a broken link:

    sphinx-build -W -E -q -c docs . build/site

The site holds the README, every page and notebook under docs/, the files that they link to, and the API reference.
"""

import json
import re
import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

ROOT = Path(__file__).parent.parent

project = html_title = "lcviz"
copyright = "The lcviz authors"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
source_suffix = {".md": "markdown", ".ipynb": "markdown", ".rst": "restructuredtext"}
include_patterns = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs/**", "assets/**", "tests/**"]
exclude_patterns = ["**/.*"]
# Pages outside docs/ are reached by links alone, and a listing need not be valid in its language.
suppress_warnings = ["toc.not_included", "misc.highlighting_failure"]

myst_heading_anchors = 6
myst_enable_extensions = ["html_image", "linkify"]
myst_linkify_fuzzy_links = False
autodoc_default_options = {"members": True, "inherited-members": "BaseException"}
autodoc_typehints = "none"
default_role = "code"
smartquotes = False  # Docstrings quote the values of arguments.
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_copy_source = False


def setup(app: Sphinx) -> None:
    app.connect("source-read", _adapt)
    app.connect("autodoc-skip-member", _is_foreign)
    app.connect("autodoc-process-docstring", _escape_attributes, priority=900)
    app.connect("build-finished", _add_index)


def _adapt(app: Sphinx, name: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(name))
    text = _notebook_page(source[0], path.name) if path.suffix == ".ipynb" else source[0]
    # GitHub can show a folder and a site cannot, so a link to one becomes plain text.
    text = re.sub(r"\[([^]]+)\]\(([\w./-]+)\)", lambda to: to[1] if (path.parent / to[2]).is_dir() else to[0], text)
    source[0] = text + _menu(text, app.env.found_docs) if name == root_doc else text


def _menu(readme: str, names: set[str]) -> str:
    """The pages in the order of the README's table, then any others."""
    pages = sorted(name for name in names if name.startswith("docs/"))
    pages.sort(key=lambda page: (f"({page}.md)" not in readme, readme.rfind(f"({page}.md)"), page == "docs/api"))
    return "\n".join(["", "```{toctree}", ":hidden:", *pages, "CHANGELOG", "CONTRIBUTING", "```"])


def _notebook_page(text: str, name: str) -> str:
    title, *rest = (
        "".join(cell["source"]) if cell["cell_type"] == "markdown" else f"```python\n{''.join(cell['source'])}\n```"
        for cell in json.loads(text)["cells"]
    )
    return "\n\n".join([title, f"{{download}}`Download this notebook <{name}>`, and run it to see the results.", *rest])


def _is_foreign(app: Sphinx, what: str, name: str, member: Any, *_: Any) -> bool | None:
    """Leave out what scikit-learn's base classes add."""
    module = getattr(getattr(member, "fget", member), "__module__", None) or ""
    return True if not module.startswith("lcviz") or name.endswith("_request") else None


def _escape_attributes(app: Sphinx, what: str, name: str, member: Any, options: Any, lines: list[str]) -> None:
    """In reStructuredText a bare name such as weights_ would be a link."""
    lines[:] = [
        re.sub(r"(?<![`\w.])(\w+)_(?=[\s,):]|$)", r"\1\\_", line) if line[:1] == ":" else line for line in lines
    ]


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None and (start := Path(app.outdir) / f"{root_doc}.html").exists():
        shutil.copy(start, start.with_name("index.html"))
