"""Every still picture, as a HoloViews object with styles for both Bokeh and matplotlib.

The functions take arrays, geometry and functions of points. HoloViews is slow to import, so callers import these
modules on first use. Only `rendering.py` is quick to import.
"""
