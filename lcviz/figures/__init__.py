"""Fits and analyses as HoloViews objects, which carry their styles for both Bokeh and matplotlib."""
