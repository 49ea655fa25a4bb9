"""`panel serve lcviz` runs this once for every browser tab."""

from lcviz.app.page import open_page

open_page().servable()
