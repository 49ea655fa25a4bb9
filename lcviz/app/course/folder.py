"""The folder that is published. It holds one course and nothing else, so that a removed handout is really gone."""

import re
from pathlib import Path
from urllib.parse import unquote

from lcviz.app import BROWSER
from lcviz.app.host.resources import katex_path
from lcviz.data.errors import counted
from lcviz_core.errors import InputError

MARK = '<meta name="generator" content="lcviz course">'
INDEX = "index.html"
_ADDRESS = re.compile(r'"((?:runs|images|files)/[^"\\#?]+)')


def fixed_files() -> dict[str, Path]:
    """Those that every course has, by their names in the folder."""
    katex = {f"katex/{name}": katex_path() / name for name in ("katex.min.js", "katex.min.css")}
    fonts = {f"fonts/{path.name}": path for path in (BROWSER / "fonts").iterdir()}
    return katex | fonts | {"icon.svg": BROWSER / "icon.svg"}


def earlier_files(folder: Path) -> set[str]:
    """The files of the course that is in the folder now. Any other file is refused, and so is never deleted."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{str(folder)!r} is a file. Name a folder for the site.")
    index = folder / INDEX
    page = index.read_text(encoding="utf-8", errors="replace") if index.is_file() else ""
    written = {INDEX, *fixed_files(), *map(unquote, _ADDRESS.findall(page))} if MARK in page else set()
    found = {
        name
        for path in folder.rglob("*")
        if path.is_symlink() or not path.is_dir()
        if (name := path.relative_to(folder).as_posix()) in written or not _is_hidden(name)
    }
    if others := sorted(found - written):
        more = f" and {counted(len(others) - 1, 'other file')}" if len(others) > 1 else ""
        raise InputError(
            f"{str(folder)!r} has other files in it, which would be published with the course: {others[0]!r}{more}. "
            "Move them away, or name a new or an empty folder."
        )
    return found


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    """In place of the earlier course. The index names the other files, so it is written before them."""
    try:
        for name in earlier_files(folder) - files.keys():
            (folder / name).unlink()
            for parent in (folder / name).parents:
                if parent == folder or any(parent.iterdir()):
                    break
                parent.rmdir()
        for name in sorted(files, key=lambda name: name != INDEX):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(files[name])
    except OSError as error:
        raise InputError(f"Cannot write to {str(folder)!r}: {error.strerror}.") from None


def _is_hidden(name: str) -> bool:
    """Such as `.git` and `.DS_Store`, which belong to the lecturer's tools."""
    return any(part.startswith(".") for part in name.split("/"))
