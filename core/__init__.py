"""The mathematics of lcviz: arrays in, arrays out. Nothing here is public; use `lcviz`."""

MAX_DIMENSION = 6
