"""The mathematics of lcviz: arrays in, arrays out. Nothing here is public; use `lcviz`."""

from lcviz_core import sources  # noqa: F401 (it reads the source before any other module is imported)

MAX_DIMENSION = 6
