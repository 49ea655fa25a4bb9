"""The pictures of the lessons, one a module."""
