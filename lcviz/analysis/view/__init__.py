"""Choosing transforms, columns and directions that show a table's clusters. It sees no labels."""
