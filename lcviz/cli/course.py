"""`lcviz course`: the lessons as a static site."""

import sys
import warnings
from argparse import Namespace

from tqdm import tqdm

from lcviz.app.course.folder import earlier_files, write_files
from lcviz.app.course.outline import Outline, lesson_section, read_outline
from lcviz.app.course.site import iter_files, plan_pages
from lcviz.app.tabs.learn.lessons import LESSONS
from lcviz.cli.report import Report, tell
from lcviz.data.errors import counted
from lcviz_core.errors import InputError, OutlierWarning


def run(arguments: Namespace) -> Report:
    """The chosen lessons come first, but for those that the file places. If neither names any, all do."""
    outline = read_outline(arguments.outline) if arguments.outline else Outline()
    placed = {section.lesson for section in outline.sections} - {None}
    keys = [] if placed else list(LESSONS)
    if arguments.lessons is not None:
        keys = [key.strip() for key in arguments.lessons.split(",") if key.strip() not in ("", "none")]
    sections = [*(lesson_section(key) for key in dict.fromkeys(keys) if key not in placed), *outline.sections]
    if not sections:
        raise InputError("The course would have no page. Choose some with --lessons, or add your own with --from.")
    if not arguments.app.lower().startswith(("http://", "https://")):
        raise InputError(f"--app is {arguments.app!r}, but must be a whole address. Begin it with http:// or https://.")
    earlier_files(arguments.folder)  # A folder that cannot be used is refused before the long wait.
    planned = plan_pages(sections)
    total = sum(len(recorders) for _, recorders in planned)
    tell(f"recording {counted(total, 'run')}")
    files: dict[str, bytes] = {}
    warnings.simplefilter("ignore", OutlierWarning)  # A lesson has heavy tails on purpose.
    with tqdm(total=total, unit="run", leave=False, disable=not sys.stderr.isatty()) as progress:
        for name, content in iter_files(outline, planned, arguments.app):
            files[name] = content
            progress.update(name.startswith("runs/"))
    write_files(arguments.folder, files)
    size = sum(map(len, files.values())) / 1e6
    return Report(f"Wrote {counted(len(planned), 'page')}, {size:.1f} MB. Open {arguments.folder / 'index.html'}\n")
