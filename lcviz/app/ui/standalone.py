"""Web pages in one file, which need no server and no network."""

import base64
import json
import re
from collections.abc import Iterable
from pathlib import Path
from string import Template, punctuation
from urllib.parse import quote

from lcviz import palette
from lcviz.app import APP, BROWSER
from lcviz.app.host.resources import bokeh_scripts
from lcviz.app.wire.packing import pack
from lcviz.app.wire.records import Options
from lcviz.text import as_html

# Scripts that stay nearly plain text compress far better than in base64. A < could end the element that holds them.
_SAFE_IN_A_URL = " " + "".join(set(punctuation) - set("%#<"))


def picture_html(options: Options, records: Iterable[bytes]) -> str:
    """The place of a run's picture."""
    return f'<div class="run" data-records="{base64.b64encode(b"".join([pack(options), *records])).decode()}"></div>'


def slides_page(title: str, picture: str) -> bytes:
    """`picture` is from `picture_html`. The page plays it with the app's own scripts."""
    return _filled(
        "slides.html",
        title=as_html(title),
        body=picture,
        support=support_check(),
        bokeh="".join(f"<script>{code}</script>" for code in bokeh_scripts()),
        imports=import_map("slides.js"),
    )


def report_document(title: str, body: str) -> bytes:
    """A page without scripts. `body` is HTML, with the user's text escaped."""
    colours = palette.HUES | palette.GREYS | {"accent": palette.BLUE, "error": palette.ERROR}
    colours |= {f"cluster-{number}": colour for number, colour in enumerate(palette.CLUSTERS)}
    variables = " ".join(f"--{name}: {colour};" for name, colour in colours.items())
    return _filled("report.html", title=as_html(title), body=body, colours=variables)


def _filled(template: str, **fields: str) -> bytes:
    text = (BROWSER / "pages" / template).read_text(encoding="utf-8")
    return Template(text).substitute(styles=style_sheet(), **fields).encode()


def style_sheet() -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in sorted((BROWSER / "styles").glob("*.css")))


def support_check() -> str:
    return (BROWSER / "page" / "support.js").read_text(encoding="utf-8")


def import_map(script: str) -> str:
    """JSON with which a page can import "lcviz/browser/" + `script` and all that it imports, without a request."""
    addresses = {
        name: f"data:text/javascript;charset=utf-8,{quote(source, _SAFE_IN_A_URL)}"
        for name, source in linked_modules(BROWSER / script).items()
    }
    return json.dumps({"imports": addresses})


def linked_modules(path: Path, found: dict[str, str] | None = None) -> dict[str, str]:
    """The sources of all that a module imports, and then its own. Each gets a name, in place of its relative paths."""
    modules = {} if found is None else found

    def name_of(module: Path) -> str:
        return f"lcviz/{module.resolve().relative_to(APP.resolve()).as_posix()}"

    def rename(match: re.Match[str]) -> str:
        linked_modules(path.parent / match[1], modules)
        return f'from "{name_of(path.parent / match[1])}";'

    if name_of(path) not in modules:
        source = re.sub(r'from "(\.[^"]+)";', rename, path.read_text(encoding="utf-8"))
        modules[name_of(path)] = f"{source}//# sourceURL={name_of(path)}"  # The name in a stack trace
    return modules
