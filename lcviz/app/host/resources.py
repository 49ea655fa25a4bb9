"""The scripts that Bokeh and Panel bring. Each is imported on demand, so that a report does not wait for Panel."""

from functools import cache


def bokeh_scripts() -> list[str]:
    """The source of BokehJS, for a page that needs no server."""
    from bokeh.resources import Resources

    return list(Resources(mode="inline", components=["bokeh"]).js_raw)


@cache
def katex_folder() -> str:
    """Its address, relative to the app's."""
    from panel.io.resources import DIST_DIR

    folder = next((DIST_DIR / "bundled" / "katex").glob("katex@*/dist"))
    return f"static/extensions/panel/{folder.relative_to(DIST_DIR).as_posix()}"
