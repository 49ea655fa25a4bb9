"""The scripts that Bokeh and Panel bring. Each is imported on demand, so that a report does not wait for Panel."""

from functools import cache
from pathlib import Path


def bokeh_scripts() -> list[str]:
    """The source of BokehJS, for a page that needs no server."""
    from bokeh.resources import Resources

    return list(Resources(mode="inline", components=["bokeh"]).js_raw)


@cache
def katex_path() -> Path:
    from panel.io.resources import DIST_DIR

    return next((DIST_DIR / "bundled" / "katex").glob("katex@*/dist"))


def katex_folder() -> str:
    """Its address, relative to the app's."""
    return f"static/extensions/panel/{'/'.join(katex_path().parts[-4:])}"
