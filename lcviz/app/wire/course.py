"""What the static site's script is given in place of a server."""

from typing import NotRequired, TypedDict

from lcviz.app.wire.components import Field, Slot, Way
from lcviz.app.wire.records import Options


class SiteControl(TypedDict):
    """Settings go by their names in a link, and values as they are written there."""

    field: Field
    setting: str
    values: NotRequired[list[str]]  # Of a choice's options; or those that a button goes through


class SitePage(TypedDict):
    key: str
    title: str
    chapter: str
    html: str
    controls: list[SiteControl]
    defaults: dict[str, str]
    inputs: list[str]  # The settings that choose the run
    grip: str  # The setting of the handles, if there are any
    runs: dict[str, str]  # The file for the inputs' values, joined by spaces. A page of words alone has none.
    slots: list[Slot]


class Site(TypedDict):
    title: str
    contents: str  # HTML
    first: str  # The key of the page that the site opens on
    app: str  # The address of the full app
    pages: list[SitePage]


class Recording(TypedDict):
    """The first record in a run's file."""

    options: Options
    links: list[Way]  # Into the full app
    startsAtEnd: bool
